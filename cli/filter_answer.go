package cli

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math/big"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/action"
)

// jobAnswer adds what printing a table needs.
type jobAnswer struct {
	action.Answer
	header     []string
	names      []string // of the groups, in order
	suppressed bool
}

// newAnswer takes a nil value for a job that has groups, or is suppressed as a whole.
func newAnswer(job filtervm.Job, schema filtervm.Schema, value *big.Int, empty bool, groups []filtervm.Group, margins []*big.Int) jobAnswer {
	a := jobAnswer{Answer: action.NewAnswer(job, schema, value, empty, groups, margins), header: []string{job.Op.String()}, suppressed: value == nil && !job.Grouped}
	if job.Op.HasField() {
		a.header[0] += " of " + schema[job.Field].Name
	}
	if job.Grouped {
		a.header = []string{schema[job.GroupBy].Name, a.header[0]}
	}
	if a.Margin != "" {
		a.header = append(a.header, "95% margin")
	}
	for _, group := range groups {
		a.names = append(a.names, group.Name)
	}
	return a
}

// table gives the header and the rows, with stand-ins for a group without a name
// and for a suppressed result.
func (a jobAnswer) table(unnamed, suppressed string) [][]string {
	rows := [][]string{a.header}
	switch {
	case a.suppressed:
		rows = append(rows, []string{suppressed})
	case a.Groups == nil && !a.Empty:
		rows = append(rows, []string{a.Result, a.Margin}[:len(a.header)])
	}
	for _, name := range a.names {
		rows = append(rows, []string{cmp.Or(name, unnamed), *cmp.Or(a.Groups[name], &suppressed), a.Margins[name]}[:len(a.header)])
	}
	return rows
}

func (a jobAnswer) write(w io.Writer) {
	switch {
	case a.suppressed:
		fmt.Fprintln(w, "suppressed: the filter keeps fewer rows than the dataset's k")
	case a.Groups == nil && a.Margin != "":
		fmt.Fprintf(w, "%s ± %s (95%%)\n", a.Result, a.Margin)
	case a.Groups == nil:
		fmt.Fprintln(w, a.Result)
	default:
		printAligned(w, func(w io.Writer) {
			for _, row := range a.table("(missing)", "suppressed") {
				var cells []string
				for _, cell := range row {
					cells = append(cells, strings.Join(strings.Fields(cell), " "))
				}
				fmt.Fprintln(w, strings.Join(cells, "\t"))
			}
		})
	}
}

// csv is the table as a file for a spreadsheet.
func (a jobAnswer) csv() string {
	var text strings.Builder
	out := csv.NewWriter(&text)
	for _, row := range a.table("", "suppressed") {
		var cells []string
		for _, cell := range row {
			cells = append(cells, spreadsheetText(cell))
		}
		_ = out.Write(cells) // a builder never fails
	}
	out.Flush()
	return text.String()
}

var (
	plainNumber = regexp.MustCompile(`^-?\d+(\.\d+)?$`)
	// A spreadsheet may also start a cell after a semicolon, a tab or a line break.
	formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\s\p{Z}"]*[-=+@＝＋－＠])`)
)

// spreadsheetText puts an apostrophe wherever a spreadsheet would see a formula.
func spreadsheetText(cell string) string {
	if plainNumber.MatchString(cell) {
		return cell
	}
	return formulaStart.ReplaceAllString(cell, "$1'$2")
}

// answerFlags say where an answer goes.
type answerFlags struct{ csvPath string }

func (f *answerFlags) bind(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.csvPath, "csv", "", "also write the answer to this CSV file, or only to standard output for -")
}

func (f *answerFlags) overwrites(c *cli, path string) bool {
	input, inputErr := os.Stat(c.path(path))
	output, outputErr := os.Stat(c.path(f.csvPath))
	return f.csvPath != "" && inputErr == nil && outputErr == nil && os.SameFile(input, output)
}

// deliver writes any CSV file, and returns what prints the answer for people.
func (f *answerFlags) deliver(c *cli, a jobAnswer) (human func(io.Writer), err error) {
	if a.Empty {
		c.notef("no row was kept that has a value, so the answer is empty")
	}
	switch {
	case f.csvPath == "-":
		return func(w io.Writer) { fmt.Fprint(w, a.csv()) }, nil
	case f.csvPath != "":
		if err := os.WriteFile(c.path(f.csvPath), []byte(a.csv()), 0o600); err != nil {
			return nil, fmt.Errorf("--csv: %w", err)
		}
	}
	return a.write, nil
}
