// Package bytecode defines the Rholang instruction set, and encodes, verifies
// and disassembles blocks of it.
package bytecode

import (
	"encoding/binary"
	"math"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Instruction is an opcode with its operands, and the source line it came from.
type Instruction struct {
	Op         Opcode
	A, B, Line int32
}

// Block is the code of one thread: a program, or the body of a receive. It
// holds all that it refers to, so a stored continuation needs nothing else.
// Its locals are the parameters, then the captures, then what it allocates.
type Block struct {
	Params, Captures int
	Code             []Instruction
	Constants        []*term.Term
	Blocks           []*Block
	// Cells is the memory of a block compiled at run time, for which whatever
	// keeps it must account. It is 0 for one that was paid for in advance.
	Cells int
}

// Guard returns the condition that a receive's messages must meet before this
// body runs, or nil. Only the allocation of locals may come before its WHERE.
func (k *Block) Guard() *term.Term {
	for _, in := range k.Code[:min(2, len(k.Code))] {
		if in.Op == Where {
			return k.Constants[in.A]
		}
	}
	return nil
}

// Append adds the encoding of the block to out.
func (k *Block) Append(b *budget.Budget, out []byte) []byte {
	b.Charge(budget.Encode, len(k.Code))
	b.Allocate(1 + len(k.Code)/8 + term.SizeOf(k.Constants))
	for _, n := range [...]int{k.Params, k.Captures, len(k.Code)} {
		out = binary.AppendUvarint(out, uint64(n))
	}
	for _, in := range k.Code {
		out = append(out, byte(in.Op))
		if operand := opcodes[in.Op].operand; operand != none {
			if out = binary.AppendUvarint(out, uint64(in.A)); operand.hasB() {
				out = binary.AppendUvarint(out, uint64(in.B))
			}
		}
		out = binary.AppendUvarint(out, uint64(in.Line))
	}
	out = term.AppendAll(b, out, k.Constants)
	out = binary.AppendUvarint(out, uint64(len(k.Blocks)))
	for _, inner := range k.Blocks {
		out = inner.Append(b, out)
	}
	return out
}

// Read decodes and verifies what [Block.Append] wrote.
func Read(r *term.Reader) *Block { return read(r, 1) }

func read(r *term.Reader, depth int) *Block {
	if depth > term.MaxDepth {
		r.Fail("blocks nest more than %d deep", term.MaxDepth)
	}
	k := &Block{Params: r.UpTo(term.MaxVariables), Captures: r.UpTo(term.MaxVariables)}
	length := r.Count()
	r.Budget.Allocate(2 + length/2)
	k.Code = make([]Instruction, length)
	for i := range k.Code {
		r.Budget.Charge(budget.Decode, 0)
		in := &k.Code[i]
		in.Op = Opcode(r.UpTo(int(Opcodes) - 1))
		if operand := opcodes[in.Op].operand; operand != none {
			if in.A = int32(r.UpTo(math.MaxInt32)); operand.hasB() {
				in.B = int32(r.UpTo(term.MaxVariables))
			}
		}
		in.Line = int32(r.UpTo(math.MaxInt32))
	}
	k.Constants = r.Terms()
	for range r.Count() {
		k.Blocks = append(k.Blocks, read(r, depth+1))
	}
	if err := k.Verify(); err != nil {
		r.Fail("%v", err)
	}
	return k
}
