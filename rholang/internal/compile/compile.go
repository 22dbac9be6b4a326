// Package compile translates terms to bytecode. It serves programs, and also
// processes that arrive as values and are then run or evaluated.
package compile

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Program compiles the result of [normalize.Term] to a block that takes the
// deploy's inputs.
func Program(b *budget.Budget, t *term.Term) *bytecode.Block {
	u := newUnit(b, 0, max(normalize.Inputs, t.Free()), 1, false)
	u.process(t)
	return u.finish()
}

// Process compiles a closed value to a block that runs it.
func Process(b *budget.Budget, t *term.Term, line int32) *bytecode.Block {
	u := newUnit(b, 0, 0, line, true)
	u.process(t)
	return u.finish()
}

// Expression compiles a closed term to a block that pushes its value.
func Expression(b *budget.Budget, t *term.Term, line int32) *bytecode.Block {
	u := newUnit(b, 0, 0, line, true)
	u.value(t)
	return u.finish()
}

// IsInert reports whether running t does nothing. That holds for data, and for
// operators, which are evaluated only where their value is needed.
func IsInert(t *term.Term) bool {
	return t.Kind <= term.System || t.Kind.IsExpression() && t.Kind != term.Method
}

func (u *unit) process(t *term.Term) {
	u.at(t)
	switch t.Kind {
	case term.Par:
		u.budget.Charge(budget.Search, len(t.Kids))
		for _, part := range t.Kids {
			if u.at(part); part.Kind == term.New || part.Kind == term.Match {
				u.inner(bytecode.SpawnAsync, part, 0)
			} else {
				u.process(part)
			}
		}
	case term.Send, term.SendAlways:
		u.name(t.Kids[0])
		u.values(t.Kids[1:])
		u.at(t)
		u.emit(bytecode.For(t.Kind), len(t.Kids)-1)
	case term.Receive, term.Contract, term.Peek:
		u.receive(t, bytecode.For(t.Kind))
	case term.Select:
		u.choice(t)
	case term.New:
		u.newNames(t)
	case term.Match:
		u.match(t)
	case term.Bundle:
		u.process(t.Kids[0])
	case term.Var:
		u.emit(bytecode.Copy, u.slot(u.level(int(t.Num))))
		u.emit(bytecode.Eval, 0)
	case term.Method:
		u.value(t)
		u.emit(bytecode.Eval, 0)
	}
}

// inner compiles body as a block of its own, and emits op on its captures.
func (u *unit) inner(op bytecode.Opcode, body *term.Term, params int) {
	inner := newUnit(u.budget, u.bound, params, u.line, u.atRunTime)
	if body.Kind == term.Guard {
		inner.where(body.Kids[0])
		body = body.Body()
	}
	inner.process(body)
	for _, level := range inner.captured {
		u.emit(bytecode.Copy, u.slot(level))
	}
	u.emit(op, len(u.block.Blocks))
	u.block.Blocks = append(u.block.Blocks, inner.finish())
}

func (u *unit) receive(t *term.Term, op bytecode.Opcode) {
	for _, bind := range t.Head() {
		u.name(bind.Kids[1])
		u.pattern(bind.Kids[0])
	}
	u.at(t)
	u.inner(bytecode.ContinuationStore, t.Body(), int(t.Num))
	u.emit(op, len(t.Head()))
}

func (u *unit) choice(t *term.Term) {
	if t.Body().Kind != term.Else {
		for _, branch := range t.Kids {
			u.receive(branch, bytecode.Choice)
		}
		u.at(t)
		u.emit(bytecode.Select, len(t.Kids))
		return
	}
	var done []label
	for _, branch := range t.Head() {
		u.receive(branch, bytecode.ConsumeNonblock)
		done = append(done, u.jump(bytecode.BranchTrue))
	}
	u.inner(bytecode.ContinuationStore, t.Body().Body(), 0)
	u.emit(bytecode.ContinuationResume, 0)
	u.land(done...)
}

func (u *unit) newNames(t *term.Term) {
	first := u.bind(int(t.Num))
	for i, uri := range t.Head() {
		if uri.Kind == term.URI {
			u.at(uri)
			u.emit(bytecode.NameLookup, u.constant(uri))
		} else {
			u.emit(bytecode.NameCreate, 0)
		}
		u.emit(bytecode.StoreLocal, first+i)
	}
	u.process(t.Body())
	u.bound -= int(t.Num)
}

func (u *unit) match(t *term.Term) {
	subject, cases := t.Kids[0], t.Kids[1:]
	u.value(subject)
	if slices.ContainsFunc(cases, func(c *term.Term) bool { return c.Body().Kind == term.Guard }) {
		u.guardedCases(cases)
		return
	}
	if yieldsBool(subject) && len(cases) == 2 && isCaseOf(cases[0], true) && isCaseOf(cases[1], false) {
		otherwise := u.jump(bytecode.BranchFalse)
		u.process(cases[0].Body())
		done := u.jump(bytecode.Jump)
		u.land(otherwise)
		u.process(cases[1].Body())
		u.land(done)
		return
	}
	var hits, done []label
	for _, c := range cases {
		u.at(c)
		u.emit(bytecode.Dup, 0)
		u.pattern(c.Kids[0])
		u.emit(bytecode.Match, int(c.Num))
		hits = append(hits, u.jump(bytecode.BranchSuccess))
	}
	u.emit(bytecode.Pop, 0)
	for i, c := range cases {
		done = append(done, u.jump(bytecode.Jump))
		u.land(hits[i])
		u.at(c)
		u.emit(bytecode.Pop, 0)
		if first := u.bind(int(c.Num)); c.Num > 0 {
			u.emit2(bytecode.ExtractBindings, first, int(c.Num))
		}
		u.process(c.Body())
		u.bound -= int(c.Num)
	}
	u.land(done...)
}

// yieldsBool reports whether t is a Bool whenever it has a value. Only then may
// a branch stand for an `if`, which passes over any other condition.
func yieldsBool(t *term.Term) bool {
	return t.Kind == term.Matches || t.Kind == term.Not || term.Less <= t.Kind && t.Kind <= term.OrElse
}

func isCaseOf(c *term.Term, value bool) bool {
	return c.Num == 0 && c.Kids[0].Kind == term.Bool && (c.Kids[0].Num != 0) == value
}
