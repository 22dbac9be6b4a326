package rholang

import "github.com/quintet-chain/quintet/rholang/internal/vm"

// Step is the state of a thread after an instruction.
type Step struct {
	Thread  uint64   `json:"thread"` // counts from 1, in the order in which threads start
	Offset  int      `json:"offset"` // in the thread's block
	Line    int      `json:"line,omitzero"`
	Op      Opcode   `json:"-"`
	Text    string   `json:"text"`  // the instruction with its operand
	Stack   []string `json:"stack"` // the values, bottom first, each cut short if long
	GasUsed uint64   `json:"gas_used"`
}

// Tracer is called after each instruction.
type Tracer func(Step)

func (t Tracer) adapt() func(vm.Step) {
	if t == nil {
		return nil
	}
	return func(s vm.Step) {
		in, stack := s.Block.Code[s.Offset], make([]string, len(s.Stack))
		for i, value := range s.Stack {
			stack[i] = value.String()
		}
		t(Step{s.Thread, s.Offset, int(in.Line), Opcode(in.Op), s.Block.Text(s.Offset), stack, s.GasUsed})
	}
}
