package vil

import "fmt"

// Step is the state after one instruction. A subroutine's steps come before
// that of the B or FOLD that called it.
type Step struct {
	Offset  int      `json:"offset"`
	Op      Opcode   `json:"-"`
	Text    string   `json:"text"`          // the instruction in assembly
	Line    int      `json:"line,omitzero"` // in the source; 0 if unknown
	Depth   int      `json:"depth"`         // the number of active calls
	Stack   []string `json:"stack"`         // of the running code, bottom first, abridged
	GasUsed uint64   `json:"gas_used"`
}

// Tracer is called after each instruction that succeeds.
type Tracer func(Step)

// A step shows this many values, from the top, and items of each.
const tracedValues, tracedItems = 16, 6

func (m *machine) trace(step Step) {
	step.Depth, step.GasUsed, step.Stack = m.frame.depth, m.meter.Used(), []string{}
	cells := m.stack[m.frame.stackBase:]
	if hidden := len(cells) - tracedValues; hidden > 0 {
		step.Stack, cells = append(step.Stack, fmt.Sprintf("(%d more)", hidden)), cells[hidden:]
	}
	for i := range cells {
		step.Stack = append(step.Stack, cells[i].abridged())
	}
	m.tracer(step)
}

func (c *cell) abridged() string {
	var items []string
	for i, w := range c.words() {
		if i == tracedItems {
			items = append(items, fmt.Sprintf("(%d more)", c.length()-i))
			break
		}
		items = append(items, formatWord(c.kind, w))
	}
	return c.kind.enclose(items)
}
