package cli

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/fault"
)

// filterJobFlags describe a job, for every command that runs or opens one.
type filterJobFlags struct {
	op, where, field          string
	bytecode                  string
	consts, weights           []string
	divisor                   uint64
	clampMin, clampMax, round string
}

func (f *filterJobFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.op, "op", "", "what to compute: count, sum, avg, weighted-sum, min or max")
	flags.StringVar(&f.where, "where", "", "the rows to keep, such as 'age >= 40 and sex == \"Female\"'; all by default")
	flags.StringVar(&f.bytecode, "bytecode", "", "the filter as hex bytecode, instead of --where")
	flags.StringSliceVar(&f.consts, "consts", nil, "the constants of --bytecode")
	flags.StringVar(&f.field, "field", "", "the column for sum, avg, min and max, by name or index")
	flags.StringSliceVar(&f.weights, "weights", nil, "for weighted-sum: age=2,hours=5, or one number for every column")
	flags.Uint64Var(&f.divisor, "divisor", 0, "for avg: the public number to divide the sum by")
	flags.StringVar(&f.clampMin, "clamp-min", "", "raise the result to at least this")
	flags.StringVar(&f.clampMax, "clamp-max", "", "lower the result to at most this; 0 is no limit")
	flags.StringVar(&f.round, "round", "", "round the result to a multiple of this, after clamping")
	cmd.MarkFlagsMutuallyExclusive("where", "bytecode")
}

// job returns the checked job that the flags describe.
func (f *filterJobFlags) job(c *cli, schema filtervm.Schema) (filtervm.Job, error) {
	job, err := f.aggregate(schema)
	if err != nil {
		return job, err
	}
	if f.bytecode != "" {
		job.Filter, err = filterParseProgram(f.bytecode, f.consts)
	} else if job.Filter, err = filtervm.Compile(f.where, schema); err != nil {
		err = fmt.Errorf("--where: %w", err)
	}
	if err != nil {
		return job, err
	}
	result := job.ResultColumn(schema)
	bucket := filtervm.Column{Decimals: result.Decimals} // dates round to a number of days
	for _, number := range []struct {
		flag, text string
		column     filtervm.Column
		value      *uint64
	}{
		{"--clamp-min", f.clampMin, result, &job.ClampMin},
		{"--clamp-max", f.clampMax, result, &job.ClampMax},
		{"--round", f.round, bucket, &job.Round},
	} {
		if number.text == "" {
			continue
		}
		if *number.value, err = number.column.Parse(number.text); err != nil {
			return job, fmt.Errorf("%s: %w", number.flag, err)
		}
	}
	if f.clampMax != "" && job.ClampMax == 0 {
		c.warnf("--clamp-max %s sets no limit; it does not lower the result to zero", f.clampMax)
	}
	return job, filterNamed(job.Validate(schema))
}

// aggregate returns the part of the job that needs only the columns' names.
func (f *filterJobFlags) aggregate(schema filtervm.Schema) (job filtervm.Job, err error) {
	if f.op == "" {
		return job, errors.New("say what to compute with --op count, sum, avg, weighted-sum, min or max")
	}
	if err := job.Op.UnmarshalText([]byte(f.op)); err != nil {
		return job, fmt.Errorf("--op: %w", err)
	}
	for _, rule := range []struct {
		flag          string
		given, wanted bool
	}{
		{"--field", f.field != "", job.Op.HasField()},
		{"--weights", len(f.weights) > 0, job.Op == filtervm.WeightedSum},
		{"--divisor", f.divisor != 0, job.Op == filtervm.Average},
	} {
		switch {
		case rule.given && !rule.wanted:
			return job, fmt.Errorf("--op %s takes no %s", job.Op, rule.flag)
		case !rule.given && rule.wanted && rule.flag == "--divisor":
			return job, filterNamed(fmt.Errorf("%w: --op avg needs a --divisor above 0, such as the result of --op count", filtervm.ErrCannotDivideByZero))
		case !rule.given && rule.wanted:
			return job, fmt.Errorf("--op %s needs %s", job.Op, rule.flag)
		}
	}
	if len(f.consts) > 0 && f.bytecode == "" {
		return job, errors.New("--consts goes with --bytecode")
	}
	job.Divisor = f.divisor
	if job.Op.HasField() {
		if job.Field, err = filterFindColumn(schema, f.field); err != nil {
			return job, fmt.Errorf("--field: %w", err)
		}
	}
	if job.Weights, err = filterParseWeights(schema, f.weights); err != nil {
		return job, fmt.Errorf("--weights: %w", err)
	}
	return job, nil
}

// filterFindColumn takes a name, or else an index such as 3 or field[3].
func filterFindColumn(schema filtervm.Schema, text string) (int, error) {
	field, unknown := schema.Index(text)
	if unknown == nil {
		return field, nil
	}
	field, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(text, "field["), "]"))
	if err != nil {
		return 0, unknown
	}
	if field < 0 || field >= len(schema) {
		return 0, filterNamed(fmt.Errorf("%w: %d, and the table has %d columns", filtervm.ErrInvalidTargetField, field, len(schema)))
	}
	return field, nil
}

func filterParseWeights(schema filtervm.Schema, items []string) ([]uint64, error) {
	if len(items) == 0 {
		return nil, nil
	}
	byName := strings.Contains(items[0], "=")
	if !byName && len(items) != len(schema) {
		return nil, filterNamed(fmt.Errorf("%w: %d weights for %d columns; give one for each, or name them as in %s=2",
			filtervm.ErrWeightsLengthMismatch, len(items), len(schema), schema[0].Name))
	}
	weights, given := make([]uint64, len(schema)), make([]bool, len(schema))
	for field, item := range items {
		var err error
		cut := strings.LastIndex(item, "=")
		if cut >= 0 != byName {
			return nil, errors.New("name the column of every weight, or of none")
		}
		if byName {
			if field, err = filterFindColumn(schema, strings.TrimSpace(item[:cut])); err != nil {
				return nil, err
			}
		}
		if given[field] {
			return nil, fmt.Errorf("column %q has two weights", schema[field].Name)
		}
		given[field] = true
		if weights[field], err = (filtervm.Column{}).Parse(strings.TrimSpace(item[cut+1:])); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

func filterParseProgram(bytecode string, consts []string) (program filtervm.Program, err error) {
	digits := strings.ReplaceAll(strings.ToLower(strings.Join(strings.Fields(bytecode), "")), "0x", "")
	if program.Bytecode, err = hex.DecodeString(digits); err != nil {
		return program, fmt.Errorf("the bytecode is not pairs of hex digits: %w", err)
	}
	for _, text := range consts {
		value, err := filtervm.Column{}.Parse(strings.TrimSpace(text))
		if err != nil {
			return program, fmt.Errorf("--consts: %w", err)
		}
		program.Consts = append(program.Consts, value)
	}
	return program, nil
}

// filterNamed adds the name by which the documentation lists an error.
func filterNamed(err error) error {
	if named, ok := errors.AsType[*fault.Fault](err); ok {
		return fmt.Errorf("%w (%s)", err, named.Name)
	}
	return err
}
