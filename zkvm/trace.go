package zkvm

import "fmt"

// Step is the state after one instruction. It holds only public data.
type Step struct {
	Offset  int      `json:"offset"`
	Depth   int      `json:"depth"` // as in [Error]
	Op      Opcode   `json:"-"`
	Text    string   `json:"text"`  // the instruction, with long data cut short
	Stack   []string `json:"stack"` // bottom first
	GasUsed uint64   `json:"gas_used"`
}

// Tracer is called after each instruction that succeeds.
type Tracer func(Step)

// shownBytes is how much of a point or string a trace shows.
const (
	shownBytes = 4
	shownText  = 32
)

func (m *machine) trace() {
	step := Step{
		Offset: m.place.offset, Depth: m.place.depth, Op: m.now.Op,
		Stack: make([]string, len(m.stack)), GasUsed: m.meter.Used(),
	}
	for i, it := range m.stack {
		step.Stack[i] = describe(it)
	}
	if m.now.Op <= OpString {
		step.Text = step.Stack[len(step.Stack)-1]
	} else {
		step.Text = m.now.String()
	}
	m.tracer(step)
}

func describe(it item) string {
	switch it := it.(type) {
	case Scalar:
		if text := scalarText(it); len(text) < shownText {
			return "scalar:" + text
		}
		return "scalar:" + abridge(it[:])
	case *point:
		return "point:" + abridge(it.Point[:])
	case String:
		if len(it) <= shownText {
			return "string:" + stringText(it)
		}
		return fmt.Sprintf("string:%s(%d bytes)", abridge(it), len(it))
	case *value:
		if it.origin == committed {
			return fmt.Sprintf("value(%s, %s)", abridge(it.commitments.Quantity[:]), abridge(it.commitments.Flavor[:]))
		}
	case *contract:
		return fmt.Sprintf("contract(%s, payload %d)", abridge(it.predicate.Point[:]), len(it.payload))
	}
	return it.kind().String()
}

func abridge(data []byte) string { return fmt.Sprintf("0x%x…", data[:shownBytes]) }
