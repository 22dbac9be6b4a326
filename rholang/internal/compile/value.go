package compile

import (
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

func (u *unit) name(t *term.Term) {
	if t.Kind == term.Var {
		u.at(t)
		u.emit(bytecode.LoadLocal, u.slot(u.level(int(t.Num))))
		return
	}
	u.value(t)
	u.emit(bytecode.NameQuote, 0)
}

func (u *unit) values(terms []*term.Term) {
	for _, t := range terms {
		u.value(t)
	}
}

// value pushes t with its expressions evaluated, down to the first send,
// receive, new or match. Below that, variables are only substituted.
func (u *unit) value(t *term.Term) {
	u.at(t)
	switch kind := t.Kind; {
	case kind == term.Var && t.Text == normalize.Unquoted:
		u.emit(bytecode.Copy, u.slot(u.level(int(t.Num))))
		u.emit(bytecode.NameUnquote, 0)
	case kind == term.Var:
		u.emit(bytecode.LoadLocal, u.slot(u.level(int(t.Num))))
	case kind.IsExpression():
		u.expression(t)
	case t.Free() == 0 && !t.IsPending() || kind > term.Par:
		u.quote(t)
	case kind == term.Bundle:
		u.emit(bytecode.BundleBegin, int(t.Num))
		u.value(t.Kids[0])
		u.emit(bytecode.BundleEnd, 0)
	default:
		u.values(t.Kids)
		u.at(t)
		u.emit(bytecode.For(kind), len(t.Kids)/kind.Stride())
	}
}

func (u *unit) expression(t *term.Term) {
	u.value(t.Kids[0])
	switch t.Kind {
	case term.AndThen:
		u.shortCircuit(t, bytecode.BranchFalse, bytecode.And)
	case term.OrElse:
		u.shortCircuit(t, bytecode.BranchTrue, bytecode.Or)
	case term.Matches:
		u.pattern(t.Kids[1])
		u.emit(bytecode.MatchTest, 0)
	case term.Method:
		u.values(t.Kids[1:])
		u.at(t)
		u.emit(bytecode.LoadMethod, u.constant(term.OfText(u.budget, term.String, t.Text)))
		u.emit(bytecode.InvokeMethod, len(t.Kids)-1)
	default:
		u.values(t.Kids[1:])
		u.at(t)
		u.emit(bytecode.For(t.Kind), 0)
	}
}

// shortCircuit still applies op on the long path, to check the right side's type.
func (u *unit) shortCircuit(t *term.Term, branch, op bytecode.Opcode) {
	u.emit(bytecode.Dup, 0)
	done := u.jump(branch)
	u.value(t.Kids[1])
	u.at(t)
	u.emit(op, 0)
	u.land(done)
}

func (u *unit) quote(t *term.Term) {
	switch t.Kind {
	case term.Nil:
		u.emit(bytecode.PushNil, 0)
	case term.Bool:
		u.emit(bytecode.PushBool, int(t.Num))
	case term.Int, term.String:
		u.emit(bytecode.For(t.Kind), u.constant(t))
	default:
		u.template(t, bytecode.Copy, bytecode.PushConst, bytecode.PushProc)
	}
}

func (u *unit) pattern(t *term.Term) {
	if t.Kind == term.Except {
		u.pattern(t.Kids[0])
		u.emit(bytecode.ProcNeg, 0)
		return
	}
	u.template(t, bytecode.Ref, bytecode.Pattern, bytecode.PatternCompile)
}

// template puts t in the pool, canonical, with a hole for each free variable.
// It emits closed if there is none, and otherwise loads them and emits open.
func (u *unit) template(t *term.Term, load, closed, open bytecode.Opcode) {
	if u.atRunTime && t.Free() == 0 {
		u.emit(closed, u.constant(t))
		return
	}
	holes := map[int]int{}
	canonical := term.Canonical(u.budget, t, func(index int) int {
		hole, ok := holes[index]
		if !ok {
			hole = len(holes)
			holes[index] = hole
			u.emit(load, u.slot(u.level(index)))
		}
		return hole
	})
	if len(holes) == 0 {
		u.emit(closed, u.constant(canonical))
	} else {
		u.emit2(open, u.constant(canonical), len(holes))
	}
}
