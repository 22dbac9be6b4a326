// Package scenario reads and runs contract tests and gas scenarios.
//
// A script is ordinary commands with checks between them, followed by the files
// that it needs, in txtar form:
//
//	rho deploy lock.rho --from alice
//	test waits a day
//	  warp 24h
//	  release: rho deploy release.rho --from alice
//	  expect returned.0 true
//	-- lock.rho --
//
// docs/testing.md has the grammar. The package knows no command: a [Shell] runs them.
package scenario

import (
	"errors"

	"github.com/quintet-chain/quintet/internal/source"
)

// Limits of one script.
const (
	maxScriptBytes = 4 << 20 // without its files; also of a step, once variables are replaced
	maxSteps       = 10_000
	maxSweeps      = 16      // of one test
	maxNames       = 100_000 // of tests and steps, once sweeps repeat them
	maxTitleBytes  = 1000    // with the values of its sweeps
	maxTests       = 10_000  // each point of a sweep is one
	maxRuns        = 1_000_000
	maxNameBytes   = 200
	maxFiles       = 1000
)

// The kinds of mistake that have a place in a script.
var (
	ErrSyntax = errors.New("syntax error")
	ErrFailed = errors.New("a step failed")
)

// Script is a parsed file.
type Script struct {
	// Plain marks a gas scenario file in which every line is NAME: COMMAND.
	Plain bool

	path  string
	text  string // without the files
	setup []step
	tests []test
	files []file
}

type verb uint8

const (
	runCommand verb = iota
	expectValue
	letVariable
	warpClock
	mineBlocks
)

// step is one line that does something.
type step struct {
	verb   verb
	offset int
	name   *word  // nil unless its gas is recorded
	fails  string // the name or number of the code that it must fail with
	words  []word // those after the verb
}

// test is a test, or one point of a sweep.
type test struct {
	name   string
	offset int
	steps  []step
	point  []binding
}

type binding struct{ variable, value string }

// file is one of the archive's.
type file struct {
	name  string
	data  []byte
	after int // the line of its marker
}

func (s *Script) errorAt(kind error, offset int, format string, args ...any) *source.Error {
	return source.Errorf(kind, s.text, offset, format, args...)
}

// Scenario is one line of a plain script.
type Scenario struct {
	Name string
	Args []string
	// Locate places a failure of the command at its line.
	Locate func(error) error
}

// Scenarios lists the lines of a plain script.
func (s *Script) Scenarios() (all []Scenario) {
	for _, st := range s.setup {
		locate := func(err error) error { return s.errorAt(err, st.offset, "%v", err) }
		all = append(all, Scenario{st.name.expand(nil), expandAll(st.words, nil), locate})
	}
	return all
}
