// Package probe lets a test watch the VMs: what ran, what it cost, and what was
// left undone. Nothing here can change a result or a charge, and a node has no
// probe at all.
package probe

import (
	"sync"

	"github.com/quintet-chain/quintet/gas"
)

// Kind says where a run took place.
type Kind uint8

// The kinds of run.
const (
	Offline   Kind = iota // in a command, without a chain
	Simulated             // on a chain, which kept nothing
	Committed
)

// Site is a statement of a program.
type Site struct {
	Program string // its bytecode
	Line    int32  // only Rholang needs it, whose offsets start anew in each block
	Offset  int32
	// Outcome tells the two ways of a policy's condition from its being tested.
	Outcome Outcome
}

// Outcome is how a condition came out.
type Outcome uint8

// The outcomes. Reached is that of any other statement.
const (
	Reached Outcome = iota
	Jumped
	FellThrough
)

// StoredSite is a statement of the Rholang program of a deploy, which may be an
// earlier one than that which runs it.
type StoredSite struct {
	Deploy       uint64
	Line, Offset int32
}

// Run is what one transaction or offline command did. A nil one is not watched.
type Run struct {
	Kind Kind
	// Gas is all of a transaction's gas, and CallGas that of its calls alone.
	Gas, CallGas uint64
	// Unanswered are the Rholang sends that a contract on their name did not take.
	Unanswered []string

	// These are nil unless coverage is wanted.
	Hits       map[Site]uint64
	StoredHits map[StoredSite]uint64
	Deploys    map[uint64]string // number → bytecode
}

// Covers reports whether the run counts statements.
func (r *Run) Covers() bool { return r != nil && r.Hits != nil }

// DescribeUnanswered is the warning for one of [Run.Unanswered].
func DescribeUnanswered(send string) string {
	return send + " is left waiting, as no contract on that name takes such a message; check its spelling and its number of values"
}

// Statement places a site in its source.
type Statement struct {
	Site
	SourceLine int
}

// Source is a file that was compiled.
type Source struct {
	Path       string
	Statements []Statement
}

// Findings is what a probe has seen.
type Findings struct {
	Runs    []*Run
	Sources []Source
	Meters  []*gas.Meter // of offline runs
}

// Probe collects findings from any goroutine. A nil one collects nothing.
type Probe struct {
	Cover bool

	mu    sync.Mutex
	found Findings
}

func (p *Probe) add(change func(*Findings)) {
	if p != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		change(&p.found)
	}
}

// Begin returns the record for a run.
func (p *Probe) Begin(kind Kind) *Run {
	if p == nil {
		return nil
	}
	run := &Run{Kind: kind}
	if p.Cover {
		run.Hits, run.StoredHits, run.Deploys = map[Site]uint64{}, map[StoredSite]uint64{}, map[uint64]string{}
	}
	p.add(func(f *Findings) { f.Runs = append(f.Runs, run) })
	return run
}

// Meter returns a meter for an offline run, which can be read even if that fails.
func (p *Probe) Meter(limit uint64) *gas.Meter {
	meter := gas.NewMeter(limit)
	p.add(func(f *Findings) { f.Meters = append(f.Meters, meter) })
	return meter
}

// Program is a compiled program that knows its source.
type Program interface{ Statements() []Statement }

// Compiled notes the file that a program came from.
func (p *Probe) Compiled(path string, program Program) {
	if p != nil && p.Cover {
		source := Source{path, program.Statements()}
		p.add(func(f *Findings) { f.Sources = append(f.Sources, source) })
	}
}

// Take returns the findings since the last call. Their runs must have ended.
func (p *Probe) Take() (found Findings) {
	p.add(func(f *Findings) { found, *f = *f, Findings{} })
	return found
}
