package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	gasreport "github.com/quintet-chain/quintet/internal/gastool/report"
	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
	"github.com/quintet-chain/quintet/internal/scenario"
	"github.com/quintet-chain/quintet/internal/source"
)

// testResult is what "test" prints.
type testResult struct {
	Passed   int                     `json:"passed"`
	Failed   int                     `json:"failed"`
	Seconds  float64                 `json:"seconds"`
	Tests    []testJSON              `json:"tests"`
	Sweeps   []gasreport.Sweep       `json:"sweeps,omitempty"`
	Coverage []scenario.FileCoverage `json:"coverage,omitempty"`
	Files    []string                `json:"files,omitempty"`

	strict bool
}

type testJSON struct {
	File    string `json:"file"`
	Name    string `json:"name"`
	Passed  bool   `json:"passed"`
	Failure string `json:"failure,omitempty"`
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
	// Gas has the named steps; a file's first test also has those of the set-up.
	Gas []snapshot.Measure `json:"gas,omitempty"`

	took time.Duration
}

func (r *testResult) add(c *cli, path string, outcome scenario.Outcome) {
	c.warnOfOutcome(path, outcome)
	for i, test := range outcome.Tests {
		if i == 0 {
			test.Measures = slices.Concat(outcome.Setup.Measures, test.Measures)
		}
		r.addTest(path, test, outcome.Setup.Warnings)
	}
	r.Sweeps = append(r.Sweeps, gasreport.Sweeps(path, measuresOf(outcome))...)
}

func (r *testResult) addTest(path string, test scenario.Result, setupWarnings []string) {
	if warnings := slices.Concat(setupWarnings, test.Warnings); r.strict && test.Err == nil && len(warnings) > 0 {
		test.Err = fmt.Errorf("%s (--strict makes this warning a failure)", warnings[0])
	}
	entry := testJSON{File: path, Name: test.Name, Passed: test.Err == nil, Gas: test.Measures, took: test.Took}
	if located, ok := errors.AsType[*source.Error](test.Err); ok {
		entry.Line, entry.Column = located.Line, located.Column
	}
	if entry.Passed {
		r.Passed++
	} else {
		r.Failed, entry.Failure = r.Failed+1, test.Err.Error()
	}
	r.Tests = append(r.Tests, entry)
}

func (c *cli) warnOfOutcome(path string, outcome scenario.Outcome) {
	for _, result := range append([]scenario.Result{outcome.Setup}, outcome.Tests...) {
		for _, warning := range result.Warnings {
			c.warnf("%s: %s", path, warning)
		}
	}
}

func measuresOf(outcome scenario.Outcome) []snapshot.Measure {
	measures := slices.Clone(outcome.Setup.Measures)
	for _, test := range outcome.Tests {
		measures = append(measures, test.Measures...)
	}
	return measures
}

func (r testResult) write(w io.Writer) {
	var previous testJSON
	for _, test := range r.Tests {
		if test.File != previous.File {
			fmt.Fprintln(w, test.File)
			previous.Failure = ""
		}
		test.write(w, test.Failure == previous.Failure)
		previous = test
	}
	for _, sweep := range r.Sweeps {
		fmt.Fprintf(w, "\n%s: %s\n", sweep.File, sweep.Step)
		printAligned(w, sweep.WriteTable)
	}
	if len(r.Coverage) > 0 {
		fmt.Fprintln(w)
		printAligned(w, r.writeCoverage)
	}
	if fmt.Fprintln(w); len(r.Files) > 0 {
		fmt.Fprintln(w, "wrote", strings.Join(r.Files, ", "))
	}
	fmt.Fprintf(w, "%d passed, %d failed in %.2f s\n", r.Passed, r.Failed, r.Seconds)
}

func (t testJSON) write(w io.Writer, repeatsFailure bool) {
	switch {
	case t.Passed:
		fmt.Fprintf(w, "  ok    %s (%d ms)\n", t.Name, t.took.Milliseconds())
	case repeatsFailure:
		fmt.Fprintf(w, "  FAIL  %s, likewise\n", t.Name)
	default:
		fmt.Fprintf(w, "  FAIL  %s\n        %s: %s\n", t.Name, t.File, strings.ReplaceAll(t.Failure, "\n", "\n        "))
	}
	for _, m := range t.Gas {
		if len(m.Point) == 0 {
			fmt.Fprintf(w, "          %s: %s\n", m.Name, m.Cost)
		}
	}
}

func (r testResult) writeCoverage(table io.Writer) {
	share := func(covered, all int) string {
		if all == 0 {
			return "-"
		}
		return fmt.Sprintf("%d%% (%d/%d)", 100*covered/all, covered, all)
	}
	fmt.Fprint(table, "FILE\tLINES\tBRANCHES\tNOT RUN\n")
	total := scenario.FileCoverage{File: "total"}
	for _, f := range r.Coverage {
		total.Lines, total.LinesCovered = total.Lines+f.Lines, total.LinesCovered+f.LinesCovered
		total.Branches, total.BranchesCovered = total.Branches+f.Branches, total.BranchesCovered+f.BranchesCovered
	}
	for _, f := range append(slices.Clip(r.Coverage), total) {
		const shown = 12
		missed := strings.Trim(fmt.Sprint(f.Uncovered[:min(len(f.Uncovered), shown)]), "[]")
		if len(f.Uncovered) > shown {
			missed += " …"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", f.File, share(f.LinesCovered, f.Lines), share(f.BranchesCovered, f.Branches), cmp.Or(missed, "-"))
	}
}
