package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

func (c *cli) filterCommand() *cobra.Command {
	return group("filter", "Compile filters, and run them on encrypted tables offline",
		"  quintet filter compile 'age >= 40 and hours > 45'\n  quintet filter run people.csv --op count --where 'age >= 40'",
		c.filterCompileCommand(), c.filterDisasmCommand(), c.filterRunCommand())
}

// filterProgramJSON is what compile and disasm both print.
type filterProgramJSON struct {
	Bytecode string   `json:"bytecode"`
	Consts   []string `json:"consts"`
}

func filterDescribe(program filtervm.Program) filterProgramJSON {
	described := filterProgramJSON{fmt.Sprintf("0x%x", program.Bytecode), []string{}}
	for _, value := range program.Consts {
		described.Consts = append(described.Consts, strconv.FormatUint(value, 10))
	}
	return described
}

type filterFieldJSON struct {
	Index int    `json:"index"`
	Name  string `json:"name"`
	Width int    `json:"width"`
}

type filterCompileJSON struct {
	filterProgramJSON
	Fields      []filterFieldJSON `json:"fields"`
	Comparisons int               `json:"comparisons"`
	Depth       int               `json:"depth"`
	Profile     string            `json:"profile"`
	Rows        int               `json:"rows"`
	Gas         uint64            `json:"job_gas"`
}

func (c *cli) filterCompileCommand() *cobra.Command {
	var path string
	var rows, width int
	var csv csvFlags
	cmd := &cobra.Command{
		Use:   "compile EXPR",
		Short: "Turn an expression into bytecode, and show its depth and gas",
		Long: "Turn an expression into bytecode, and show the depth and job gas of counting the rows that it keeps.\n" +
			"Without --csv, columns are unsigned, and named ones take the free field indices in order. EXPR - reads standard input.",
		Example: "  quintet filter compile 'field[0] > 18 and field[1] < 100000'\n" +
			"  quintet filter compile 'and(gt(0, 18), lt(1, 100000))' --width 32\n" +
			"  quintet filter compile 'sex == \"Female\" and age between 18 and 65' --csv people.csv",
		Args: argCount(1, 1),
		RunE: func(_ *cobra.Command, args []string) (err error) {
			expression := args[0]
			if expression == "-" {
				if expression, err = c.readText("-"); err != nil {
					return err
				}
			}
			var schema filtervm.Schema
			if path == "" {
				schema, err = filterAssumeSchema(expression, width)
			} else {
				schema, err = c.filterReadSchema(path, &csv)
			}
			if err != nil {
				return err
			}
			program, err := filtervm.Compile(expression, schema)
			if path == "" && errors.Is(err, filtervm.ErrInvalidValue) {
				return fmt.Errorf("%w\ncategories, dates and booleans need the table: add --csv FILE", err)
			} else if err != nil {
				return err
			}
			c.filterWarnOfSpelling(filtervm.Job{Op: filtervm.Count, Filter: program}, schema)
			return c.filterPrintCompiled(program, schema, rows)
		},
	}
	cmd.Flags().StringVar(&path, "csv", "", "take the columns' names, kinds and widths from this file")
	cmd.Flags().IntVar(&width, "width", filtervm.MaxWidth, "bits in every column, without --csv")
	cmd.Flags().IntVar(&rows, "rows", fhe.Standard.Slots(), "rows to show the gas for")
	cmd.MarkFlagsMutuallyExclusive("csv", "width")
	csv.bind(cmd)
	csv.bindTyping(cmd)
	return cmd
}

func (c *cli) filterReadSchema(path string, csv *csvFlags) (filtervm.Schema, error) {
	survey, _, err := c.filterSurvey(path, csv)
	if err != nil {
		return nil, err
	}
	return survey.Schema, nil
}

// filterAssumeSchema makes up unsigned columns for the fields of an expression.
func filterAssumeSchema(expression string, width int) (filtervm.Schema, error) {
	if width < 1 || width > filtervm.MaxWidth {
		return nil, fmt.Errorf("--width is %d, not 1 to %d", width, filtervm.MaxWidth)
	}
	names, indices, err := filtervm.Fields(expression)
	if err != nil {
		return nil, err
	}
	schema := make(filtervm.Schema, max(len(names)+len(indices), slices.Max(append(indices, 0))+1))
	for i := range schema {
		schema[i].Width = width
		if len(names) > 0 && !slices.Contains(indices, i) {
			schema[i].Name, names = names[0], names[1:]
		}
	}
	return schema, nil
}

func (c *cli) filterPrintCompiled(program filtervm.Program, schema filtervm.Schema, rows int) error {
	plan, err := filtervm.NewPlan(filtervm.Job{Version: filtervm.JobVersion, Op: filtervm.Count, Filter: program}, schema, filtervm.PlanOptions{})
	if err != nil {
		return err
	}
	result := filterCompileJSON{
		filterProgramJSON: filterDescribe(program), Fields: []filterFieldJSON{},
		Comparisons: plan.Comparisons(), Depth: plan.Depth(), Rows: rows,
	}
	if result.Profile, err = plan.Profile(rows); err != nil {
		return fmt.Errorf("--rows: %w", err)
	}
	if result.Gas, err = plan.Gas(nil, result.Profile, rows); err != nil {
		return err
	}
	var fields []string
	for _, i := range plan.Columns() {
		result.Fields = append(result.Fields, filterFieldJSON{i, schema[i].Name, schema[i].Width})
		fields = append(fields, fmt.Sprintf("%s (%d-bit)", strings.TrimSuffix(fmt.Sprintf("%d = %s", i, schema[i].Name), " = "), schema[i].Width))
	}
	return c.print(result, func(w io.Writer) {
		fmt.Fprintf(w, "bytecode  %s\nconsts    %s\nfields    %s\n", result.Bytecode,
			cmp.Or(strings.Join(result.Consts, ","), "none"), cmp.Or(strings.Join(fields, ", "), "none"))
		fmt.Fprintf(w, "depth     %d\ngas       %d to count %d rows on the %s profile\n", result.Depth, result.Gas, rows, result.Profile)
	})
}

type filterDisasmJSON struct {
	filterProgramJSON
	Text       string `json:"text"`
	Expression string `json:"expression"`
}

func (c *cli) filterDisasmCommand() *cobra.Command {
	var consts []string
	cmd := &cobra.Command{
		Use:     "disasm HEX",
		Short:   "List and check bytecode, and show it as an expression",
		Example: "  quintet filter disasm 0x010000020000100100010200011220 --consts 18,100000",
		Args:    argCount(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			program, err := jobspec.ParseProgram(args[0], consts)
			if err != nil {
				return err
			}
			listing, _ := filtervm.Disassemble(program) // filterDecompile meets the same fault
			expression, err := filterDecompile(program)
			if err != nil {
				if listing != "" && len(program.Bytecode) <= filtervm.MaxCodeBytes {
					c.notef("%s", strings.TrimSuffix(listing, "\n"))
				}
				return jobspec.Named(err)
			}
			return c.print(filterDisasmJSON{filterDescribe(program), listing, expression}, func(w io.Writer) {
				fmt.Fprintf(w, "%s; %s\n", listing, cmp.Or(expression, "keeps every row"))
			})
		},
	}
	cmd.Flags().StringSliceVar(&consts, "consts", nil, "the program's constants, to check and show them too")
	return cmd
}

// filterDecompile writes const[N] for the constants if none were given.
func filterDecompile(program filtervm.Program) (string, error) {
	var placeholders []string
	if len(program.Consts) == 0 {
		for i := range uint64(filtervm.MaxConsts) {
			// Twenty digits each, so that none is part of another number.
			program.Consts = append(program.Consts, math.MaxUint64-i)
			placeholders = append(placeholders, strconv.FormatUint(math.MaxUint64-i, 10), fmt.Sprintf("const[%d]", i))
		}
	}
	expression, err := filtervm.Decompile(program, nil)
	return strings.NewReplacer(placeholders...).Replace(expression), err
}
