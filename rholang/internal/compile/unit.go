package compile

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// unit is a block being written. A variable is known by its level, which counts
// binders from the outermost; those below base belong to enclosing blocks.
type unit struct {
	budget *budget.Budget
	block  *bytecode.Block
	// atRunTime marks a process that came as a value: it has no lines of its own.
	atRunTime bool
	line      int32

	base, bound, highest int
	captured             []int       // levels, in the order of their slots
	captureIndex         map[int]int // the inverse
}

// newUnit leaves room at offset 0 for the allocation of locals.
func newUnit(b *budget.Budget, base, params int, line int32, atRunTime bool) *unit {
	b.Allocate(2)
	u := &unit{budget: b, block: &bytecode.Block{Params: params}, atRunTime: atRunTime, line: line, base: base, bound: base}
	u.block.Code = make([]bytecode.Instruction, 0, 8)
	u.bind(params)
	u.emit(bytecode.AllocLocal, 0)
	return u
}

func (u *unit) emit(op bytecode.Opcode, a int) { u.emit2(op, a, 0) }

func (u *unit) emit2(op bytecode.Opcode, a, b int) {
	u.budget.Charge(budget.Compile, 0)
	u.budget.Allocate(len(u.block.Code) % 2)
	u.block.Code = append(u.block.Code, bytecode.Instruction{Op: op, A: int32(a), B: int32(b), Line: u.line})
}

// at makes t's line that of the next instructions.
func (u *unit) at(t *term.Term) {
	if !u.atRunTime && t.Line != 0 {
		u.line = t.Line
	}
}

func (u *unit) constant(t *term.Term) int {
	u.block.Constants = append(u.block.Constants, t)
	return len(u.block.Constants) - 1
}

// label is the offset of a jump whose target is yet to come.
type label int

func (u *unit) jump(op bytecode.Opcode) label {
	u.emit(op, 0)
	return label(len(u.block.Code) - 1)
}

func (u *unit) land(labels ...label) {
	for _, l := range labels {
		u.block.Code[l].A = int32(len(u.block.Code))
	}
}

// bind brings variables into scope, and returns the slot of the first.
func (u *unit) bind(variables int) int {
	u.bound += variables
	if u.highest = max(u.highest, u.bound); u.bound > term.MaxVariables {
		fail.Withf(fail.ErrTooLarge, "more than %d variables are in scope", term.MaxVariables)
	}
	return u.bound - variables - u.base
}

// level returns the level of the variable with that index.
func (u *unit) level(index int) int { return u.bound - 1 - index }

// slot returns a variable's local; until finish, captures count down from -1.
func (u *unit) slot(level int) int {
	if level >= u.base {
		return level - u.base
	}
	index, ok := u.captureIndex[level]
	if !ok {
		if u.captureIndex == nil {
			u.captureIndex = map[int]int{}
		}
		index = len(u.captured)
		u.captureIndex[level], u.captured = index, append(u.captured, level)
	}
	return -1 - index
}

// finish lays out the locals, and turns the last COPY of each into a MOVE.
func (u *unit) finish() *bytecode.Block {
	k := u.block
	k.Captures = len(u.captured)
	allocated, shift := u.highest-u.base-k.Params, int32(0)
	if k.Code[0].A = int32(allocated); allocated == 0 {
		k.Code, shift = k.Code[1:], 1
	}
	u.budget.Charge(budget.Variables, k.Params+allocated)
	readLater := make([]bool, k.Params+k.Captures+allocated)
	for offset := len(k.Code) - 1; offset >= 0; offset-- {
		in := &k.Code[offset]
		if in.Op.Jumps() {
			in.A -= shift
		}
		if !in.Op.UsesLocal() {
			continue
		}
		if in.A < 0 {
			in.A = int32(k.Params) - 1 - in.A
		} else if in.A >= int32(k.Params) {
			in.A += int32(k.Captures)
		}
		if in.Op == bytecode.Copy && !readLater[in.A] {
			in.Op = bytecode.Move
		}
		if in.Op != bytecode.StoreLocal && in.Op != bytecode.ExtractBindings {
			readLater[in.A] = true
		}
	}
	if u.atRunTime {
		k.Cells = 2 + len(k.Code)/2 + term.SizeOf(k.Constants)
		for _, inner := range k.Blocks {
			k.Cells += inner.Cells
		}
	}
	return k
}
