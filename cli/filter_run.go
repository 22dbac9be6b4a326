package cli

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/input/csvtable"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

type filterRunJSON struct {
	action.Answer
	Matched int             `json:"matched"`
	Rows    int             `json:"rows"`
	Skipped int             `json:"skipped"`
	Profile string          `json:"profile"`
	Depth   int             `json:"depth"`
	Gas     uint64          `json:"job_gas"`
	Trace   []filtervm.Step `json:"trace,omitempty"`
}

func (c *cli) filterRunCommand() *cobra.Command {
	var flags filterJobFlags
	var csv csvFlags
	var options filtervm.Options
	var run runFlags
	var output answerFlags
	var delta float64
	cmd := &cobra.Command{
		Use:   "run CSV",
		Short: "Encrypt a table, evaluate a job on the ciphertexts and decrypt the answer",
		Example: "  quintet filter run people.csv --op count --where 'age between 18 and 65'\n" +
			"  quintet filter run people.csv --op sum --field income --where 'sex == \"Female\"' --round 1000\n" +
			"  quintet filter run people.csv --op avg --field income --group-by sex\n" +
			"  quintet filter run people.csv --op weighted-sum --weights age=2,hours=5",
		Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output.overwrites(c, args[0]) {
				return fmt.Errorf("--csv names the file for the answer, and would overwrite the table %s", args[0])
			}
			if err := flags.spendOffline(delta); err != nil {
				return err
			}
			job, input, skipped, err := c.filterPrepare(args[0], &csv, &flags)
			if err != nil {
				return err
			}
			trace := filterTrace()
			options.Meter, options.Tracer, options.Progress = c.probe.Meter(cmp.Or(run.gas, gas.Unlimited)), trace.tracer(run), c.progress("evaluating")
			answer, err := filtervm.Run(cmd.Context(), job, input, options)
			steps := trace.finish(c, err)
			if err != nil {
				return jobspec.Named(err)
			}
			shown := newAnswer(job, input.Schema, answer.Value, answer.Empty, answer.Groups, answer.Margins)
			result := filterRunJSON{shown.Answer, answer.Kept, input.Rows, skipped, answer.Profile, answer.Depth, answer.Gas, steps}
			if !c.json {
				c.notef("%d of %d rows match (%s profile, depth %d, job gas %d)", result.Matched, result.Rows, result.Profile, result.Depth, result.Gas)
			}
			if job.Budget != 0 {
				c.notef("only the answer has noise; on a sum or a mean it grows with the column's width, so try the --type that you will publish")
			}
			human, err := output.deliver(c, shown)
			if err != nil {
				return err
			}
			return c.print(result, human)
		},
	}
	flags.register(cmd)
	cmd.Flags().Float64Var(&delta, "delta", defaultDelta, "the δ that goes with --epsilon")
	output.bind(cmd)
	csv.bind(cmd)
	csv.bindTyping(cmd)
	cmd.Flags().StringVar(&options.Profile, "profile", "", "standard, large or deep (default: the cheapest that fits)")
	cmd.Flags().IntVar(&options.Workers, "workers", 0, "threads to evaluate on (default: one for each core)")
	run.bindRun(cmd, 0, "the most gas to use, job gas included (default: no limit)")
	return cmd
}

func filterTrace() *traceLog[filtervm.Step] {
	return &traceLog[filtervm.Step]{
		header: fmt.Sprintf("%6s %9s  %-16s %-20s %-12s bool", "offset", "gas", "instruction", "values", "constants"),
		columns: func(s filtervm.Step) string {
			return fmt.Sprintf("%6d %9d  %-16s %-20s %-12s", s.Offset, s.GasUsed, s.Text, strings.Join(s.Values, " "), strings.Join(s.Consts, " "))
		},
		stack: func(s filtervm.Step) []string { return s.Stack },
	}
}

func (c *cli) filterSurvey(path string, csv *csvFlags) (*csvtable.Survey, *csvtable.Sheet, error) {
	sheet, err := c.openCSV(path, csv)
	if err != nil {
		return nil, nil, err
	}
	survey, err := sheet.Survey(csv.types)
	return survey, sheet, c.reportCSV(sheet, csv, err)
}

// filterPrepare compiles a job against a file, and checks the cells it reads.
func (c *cli) filterPrepare(path string, csv *csvFlags, flags *filterJobFlags) (job filtervm.Job, input filtervm.Table, skipped int, err error) {
	survey, sheet, err := c.filterSurvey(path, csv)
	if err != nil {
		return job, input, 0, err
	}
	for job, err = flags.job(c, survey.Schema, filtervm.JobVersion); err != nil; job, err = flags.job(c, survey.Schema, filtervm.JobVersion) {
		if declaration := filterRetype(survey, err); declaration != "" {
			csv.types = append(csv.types, declaration)
			if survey, err = sheet.Survey(csv.types); err == nil {
				continue
			}
		}
		return job, input, 0, survey.Explain(err)
	}
	plan, err := filtervm.NewPlan(job, survey.Schema, filtervm.PlanOptions{})
	if err != nil {
		return job, input, 0, err
	}
	fields := plan.Columns()
	used, err := survey.Table(fields, csv.skipBad)
	if err := c.reportCSV(sheet, csv, err); err != nil {
		return job, input, 0, err
	}
	input = filtervm.Table{Schema: survey.Schema, Rows: used.Rows}
	input.Batches = func(size int) iter.Seq2[[][]uint64, error] {
		return func(yield func([][]uint64, error) bool) {
			byField := make([][]uint64, len(survey.Schema))
			for batch, err := range used.Batches(size) {
				for i, cells := range batch {
					byField[fields[i]] = cells
				}
				if !yield(byField, err) {
					return
				}
			}
		}
	}
	return job, input, used.Skipped, nil
}

// filterRetype returns the type that a job leaves no doubt about, for a column
// whose inferred type it fails on: a date with a time of day, or numbers to group by.
func filterRetype(survey *csvtable.Survey, err error) (declaration string) {
	wrong, ok := errors.AsType[*filtervm.TypeError](err)
	if !ok || survey.Declares(wrong.Column.Name) {
		return ""
	}
	timed := wrong.Column.Kind == filtervm.Date && wrong.Want == filtervm.Timestamp
	if timed || errors.Is(err, filtervm.ErrNotGroupable) || errors.Is(err, filtervm.ErrTooManySummedBits) {
		return wrong.Column.Name + "=" + wrong.Want.String()
	}
	return ""
}
