package filtervm

import "strconv"

// Step is the machine's state after one instruction. The machine runs once per
// job, on symbols, so a trace shows expressions and never a row's data.
type Step struct {
	Offset  int      `json:"offset"`
	Op      Opcode   `json:"-"`
	Text    string   `json:"text"`   // the instruction as [Disassemble] writes it
	Stack   []string `json:"stack"`  // the bool stack, bottom first
	Values  []string `json:"values"` // the value stack
	Consts  []string `json:"consts"` // the const stack
	GasUsed uint64   `json:"gas_used"`
}

// Tracer is called after each instruction.
type Tracer func(Step)

func (m *machine) step(in instruction, schema Schema, gasUsed uint64) Step {
	step := Step{Offset: in.offset, Op: in.op, Text: in.String(), GasUsed: gasUsed}
	for _, e := range m.bools.items {
		step.Stack = append(step.Stack, e.format(schema))
	}
	for _, field := range m.values.items {
		step.Values = append(step.Values, fieldText(schema, field))
	}
	for _, value := range m.consts.items {
		step.Consts = append(step.Consts, strconv.FormatUint(value, 10))
	}
	return step
}
