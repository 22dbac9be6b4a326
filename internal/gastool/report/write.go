package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Write puts the report's files in a directory, and returns their paths.
func (r *Report) Write(dir string) (paths []string, err error) {
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{{"gas.html", r.writePage}, {"gas.csv", r.writeCSV}, {"gas.json", r.writeJSON}, {"gas.svg", r.writePlot}} {
		var data bytes.Buffer
		if err := file.write(&data); err != nil {
			return nil, err
		}
		path := filepath.Join(dir, file.name)
		if err := os.WriteFile(path, data.Bytes(), 0o644); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

func (r *Report) writePlot(w io.Writer) error {
	_, err := io.WriteString(w, r.operationsPlot().svg())
	return err
}

func (r *Report) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

func (r *Report) writeCSV(w io.Writer) error {
	number := func(n uint64) string { return fmt.Sprint(n) }
	optional := func(n uint64) string {
		if n == 0 {
			return ""
		}
		return number(n)
	}
	rows := [][]string{{"kind", "vm", "name", "sweep", "size", "gas", "job_gas", "vm_gas", "ns"}}
	for _, op := range slices.Concat(r.Operations, r.Space) {
		for _, m := range op.Cases {
			rows = append(rows, []string{"operation", op.VM, op.Name, "", fmt.Sprint(m.Size), number(m.Gas), "", "", fmt.Sprint(m.NS)})
		}
	}
	for _, l := range r.Workloads {
		rows = append(rows, []string{"workload", l.VM, l.Series, l.Sweep, fmt.Sprint(l.Size), number(l.Gas), optional(l.JobGas), number(l.VMGas), optional(uint64(l.NS))})
	}
	for _, name := range r.Scenarios.Names() {
		cost := r.Scenarios[name]
		rows = append(rows, []string{"scenario", "", asText(name), "", "", number(cost.Gas), optional(cost.JobGas), "", ""})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// formulaStart finds where a spreadsheet may begin a cell and see a formula: in
// some locales it splits a line at semicolons, whatever the quotes.
var formulaStart = regexp.MustCompile(`;([\s"]*[-=+@])`)

// asText keeps a spreadsheet from reading a user's text as a formula, a number
// or a date, by the apostrophe that marks a cell as text.
func asText(text string) string {
	text = formulaStart.ReplaceAllString(text, ";'$1")
	if first, _ := utf8.DecodeRuneInString(text); !unicode.IsLetter(first) {
		return "'" + text
	}
	return text
}
