package rholang

import (
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/vm"
)

// Opcode is an instruction's number.
type Opcode byte

// String returns the mnemonic.
func (op Opcode) String() string { return bytecode.Opcode(op).String() }

// Step is the state of a thread after an instruction.
type Step struct {
	Thread  uint64 // counts from 1, in the order in which threads start
	Offset  int    // in the thread's block
	Line    int
	Op      Opcode
	Text    string   // the instruction with its operand
	Stack   []string // the values, bottom first, each cut short if long
	GasUsed uint64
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
