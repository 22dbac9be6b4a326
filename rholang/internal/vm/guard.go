package vm

import (
	"errors"
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// mismatches are the errors that only make a guard false. Otherwise a message of
// the wrong type would fail every deploy that came to test it.
var mismatches = []error{fail.ErrType, fail.ErrDivisionByZero, fail.ErrOverflow, fail.ErrIndex, fail.ErrMethod, fail.ErrArgument}

// admits tests a receive's guard on the values that its patterns have bound.
func (w *worker) admits(k rspace.Continuation, args []*term.Term) bool {
	term.Reserve(w.budget, len(args)+len(k.Captured))
	return w.holds(term.Substitute(w.budget, k.Block.Guard(), slices.Concat(args, k.Captured)))
}

// holds reports whether a closed condition evaluates to true.
func (w *worker) holds(condition *term.Term) bool {
	w.budget.Charge(budget.Guard, 0)
	values, patterns := len(w.values), len(w.patterns)
	err := fail.Catch(func() { condition = w.settle(condition, 0) })
	if err == nil {
		return condition.Kind == term.Bool && condition.Num != 0
	}
	if !slices.ContainsFunc(mismatches, func(kind error) bool { return errors.Is(err, kind) }) {
		fail.With(err)
	}
	w.budget.Charge(budget.Guard, 1)
	w.values, w.patterns = w.values[:values], w.patterns[:patterns]
	return false
}
