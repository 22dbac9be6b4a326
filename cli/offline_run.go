package cli

import (
	"strings"

	"github.com/spf13/cobra"
)

const (
	// offlineGas stops a run offline where a block would stop it on chain.
	offlineGas = 1_000_000_000
	// maxTraced bounds a trace: its steps and the stack items that they show.
	maxTraced = 1_000_000
)

// runFlags are those that every VM's offline run has.
type runFlags struct {
	gas   uint64
	trace bool
}

func (f *runFlags) bindRun(cmd *cobra.Command, defaultGas uint64, gasUsage string) {
	cmd.Flags().Uint64Var(&f.gas, "gas", defaultGas, gasUsage)
	cmd.Flags().BoolVar(&f.trace, "trace", false, "show each instruction and the stack after it, on stderr or in the JSON")
}

// traceLog collects a VM's steps, up to maxTraced.
type traceLog[Step any] struct {
	header string
	// A step's row is its columns, then its stack.
	columns func(Step) string
	stack   func(Step) []string

	steps       []Step
	taken, size int
}

// tracer returns nil without --trace, so that the VM describes no step.
func (t *traceLog[Step]) tracer(flags runFlags) func(Step) {
	if !flags.trace {
		return nil
	}
	return func(step Step) {
		t.taken++
		if t.size += 1 + len(t.stack(step)); t.size <= maxTraced {
			t.steps = append(t.steps, step)
		}
	}
}

// finish prints the steps, unless a JSON result will hold them, and returns them.
func (t *traceLog[Step]) finish(c *cli, failure error) []Step {
	if len(t.steps) > 0 && (failure != nil || !c.json) {
		t.print(c)
	}
	if t.taken > len(t.steps) {
		c.notef("the trace shows the first %d of %d steps", len(t.steps), t.taken)
	}
	return t.steps
}

func (t *traceLog[Step]) print(c *cli) {
	c.notef("%s stack, top last", t.header)
	for _, step := range t.steps {
		c.notef("%s", strings.TrimRight(t.columns(step)+" "+strings.Join(t.stack(step), "  "), " "))
	}
}
