package bytecode

import (
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// state is what is known before an instruction; all paths to it must agree.
type state struct {
	depths
	locals  int
	reached bool
}

// Verify proves, of this block but not its inner ones, what the machine
// assumes: operands are in range, jumps go forward, no stack underflows, and
// the value stack holds only closed terms with no pattern in them.
func (k *Block) Verify() error {
	states := make([]state, len(k.Code)+1)
	states[0] = state{locals: k.Params + k.Captures, reached: true}
	for offset, in := range k.Code {
		if err := k.verifyAt(offset, states); err != nil {
			return fmt.Errorf("%s at offset %d: %w", in.Op, offset, err)
		}
	}
	return nil
}

func (k *Block) verifyAt(offset int, states []state) error {
	in, s := k.Code[offset], states[offset]
	if !s.reached {
		return errors.New("it is never reached")
	}
	units, ok := k.checkOperand(in, offset, s.locals)
	if !ok {
		return errors.New("its operand is out of range or of the wrong type")
	}
	row := &opcodes[in.Op]
	s.add(row.pops, -1)
	s.add(row.popsPer, -units)
	if min(s.values, s.patterns, s.continuations) < 0 {
		return errors.New("stack underflow")
	}
	s.add(row.pushes, 1)
	if in.Op == AllocLocal {
		if s.locals += units; s.locals > 2*term.MaxVariables {
			return errors.New("too many locals")
		}
	}
	if in.Op.Jumps() && !states[in.A].join(s) || in.Op != Jump && !states[offset+1].join(s) {
		return errors.New("two paths meet with different stacks")
	}
	return nil
}

func (d *depths) add(other depths, times int) {
	d.values += other.values * times
	d.patterns += other.patterns * times
	d.continuations += other.continuations * times
}

func (s *state) join(incoming state) bool {
	if !s.reached {
		*s = incoming
	}
	return *s == incoming
}

// checkOperand also returns the count by which the stack effect scales.
func (k *Block) checkOperand(in Instruction, offset, available int) (units int, ok bool) {
	a, b, row := int(in.A), int(in.B), &opcodes[in.Op]
	switch row.operand {
	case none:
		return 0, true
	case flag:
		return 0, a <= 1
	case rights:
		return 0, a <= term.CanSend|term.CanReceive
	case count:
		return a, a <= term.MaxSize
	case binds:
		return a, 1 <= a && a <= term.MaxJoin
	case local:
		return 0, a < available
	case locals:
		return 0, a+b <= available
	case target:
		return 0, offset < a && a <= len(k.Code)
	case block:
		if a >= len(k.Blocks) {
			return 0, false
		}
		return k.Blocks[a].Captures, in.Op != SpawnAsync || k.Blocks[a].Params == 0
	}
	if a >= len(k.Constants) {
		return 0, false
	}
	if row.operand == condition {
		b = k.Params + k.Captures
	}
	t, mayBePattern := k.Constants[a], row.operand == pattern || row.operand == stencil
	isPart := t.Kind == term.Bind || t.Kind == term.Case || t.Kind == term.Else || t.Kind == term.Rest || t.Kind == term.Guard
	return b, !isPart && t.Free() <= b && (mayBePattern || !t.IsPattern()) && (row.kind == term.Nil || row.kind == t.Kind)
}
