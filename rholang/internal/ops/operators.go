// Package ops evaluates Rholang's operators and methods, on evaluated operands.
package ops

import (
	"math"
	"math/big"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// TypeName returns the name of a value's type, for messages.
func TypeName(t *term.Term) string {
	if t.Kind > term.Bundle {
		return "process"
	}
	return t.Kind.String()
}

// Unary applies `not` or `-`.
func Unary(b *budget.Budget, op term.Kind, x *term.Term) *term.Term {
	switch {
	case op == term.Not && x.Kind == term.Bool:
		return term.OfBool(x.Num == 0)
	case op == term.Neg && x.Kind == term.Int:
		return term.OfInt(b, arithmetic(term.Sub, 0, x.Num))
	case op == term.Neg && x.Kind == term.BigInt:
		term.Reserve(b, 0)
		return term.Raw(term.BigInt, -x.Num, x.Text, nil)
	}
	fail.Withf(fail.ErrType, "cannot compute %s%s", op, TypeName(x))
	return nil
}

// Binary applies an operator that needs both of its operands.
func Binary(b *budget.Budget, op term.Kind, x, y *term.Term) *term.Term {
	var result *term.Term
	switch op {
	case term.Eq, term.NotEq:
		return term.OfBool(term.Equal(b, x, y) == (op == term.Eq))
	case term.Less, term.LessEq, term.Greater, term.GreaterEq:
		result = ordering(b, op, x, y)
	case term.And, term.Or:
		result = logic(op, x, y)
	case term.Interpolate:
		if x.Kind == term.String && y.Kind == term.Map {
			result = interpolate(b, x.Text, y)
		}
	case term.Concat:
		result = concat(b, x, y)
	case term.Diff:
		if x.Kind == term.Set && y.Kind == term.Set {
			result = difference(b, x, y)
		}
	default:
		result = numeric(b, op, x, y)
	}
	if result == nil {
		hint := ""
		if op == term.Add && x.Kind == term.String {
			hint = "; ++ joins strings"
		}
		fail.Withf(fail.ErrType, "cannot compute %s %s %s%s", TypeName(x), op, TypeName(y), hint)
	}
	return result
}

func ordering(b *budget.Budget, op term.Kind, x, y *term.Term) *term.Term {
	if x.Kind != y.Kind || x.Kind < term.Bool || x.Kind > term.String {
		return nil
	}
	order := term.Compare(b, x, y)
	if order == 0 {
		return term.OfBool(op == term.LessEq || op == term.GreaterEq)
	}
	return term.OfBool(order < 0 == (op == term.Less || op == term.LessEq))
}

func logic(op term.Kind, x, y *term.Term) *term.Term {
	switch {
	case x.Kind != term.Bool || y.Kind != term.Bool:
		return nil
	case op == term.And:
		return term.OfBool(x.Num&y.Num != 0)
	}
	return term.OfBool(x.Num|y.Num != 0)
}

func numeric(b *budget.Budget, op term.Kind, x, y *term.Term) *term.Term {
	switch {
	case x.Kind == term.Int && y.Kind == term.Int:
		return term.OfInt(b, arithmetic(op, x.Num, y.Num))
	case x.Kind == term.BigInt && y.Kind == term.BigInt:
		return bigArithmetic(b, op, x, y)
	case op == term.Add && x.Kind == term.Set:
		return put(b, x, y)
	case op == term.Sub && (x.Kind == term.Set || x.Kind == term.Map):
		return remove(b, x, y)
	}
	return nil
}

func arithmetic(op term.Kind, x, y int64) (result int64) {
	overflows := false
	switch {
	case op == term.Add:
		result = x + y
		overflows = (x^result)&(y^result) < 0
	case op == term.Sub:
		result = x - y
		overflows = (x^y)&(x^result) < 0
	case op == term.Mul:
		result = x * y
		overflows = x != 0 && (result/x != y || x == -1 && y == math.MinInt64)
	case y == 0:
		fail.Withf(fail.ErrDivisionByZero, "%d %s 0", x, op)
	case op == term.Div:
		result, overflows = x/y, x == math.MinInt64 && y == -1
	default:
		result = x % y
	}
	if overflows {
		fail.Withf(fail.ErrOverflow, "%d %s %d does not fit in 64 bits; BigInt holds more", x, op, y)
	}
	return result
}

func bigArithmetic(b *budget.Budget, op term.Kind, x, y *term.Term) *term.Term {
	b.Charge(budget.BigInt, term.BigIntWork(len(x.Text), len(y.Text)))
	result := new(big.Int)
	switch {
	case op == term.Add:
		result.Add(x.Big(), y.Big())
	case op == term.Sub:
		result.Sub(x.Big(), y.Big())
	case op == term.Mul:
		result.Mul(x.Big(), y.Big())
	case y.Num == 0:
		fail.Withf(fail.ErrDivisionByZero, "%s %s BigInt(0)", x, op)
	case op == term.Div:
		result.Quo(x.Big(), y.Big())
	default:
		result.Rem(x.Big(), y.Big())
	}
	return term.OfBig(b, result)
}

func concat(b *budget.Budget, x, y *term.Term) *term.Term {
	if x.Kind != y.Kind {
		return nil
	}
	switch x.Kind {
	case term.String, term.Bytes:
		term.ReserveText(b, len(x.Text)+len(y.Text))
		return term.OfText(b, x.Kind, x.Text+y.Text)
	case term.List:
		return splice(b, term.List, x.Kids, y.Kids)
	case term.Set, term.Map:
		return term.Node(b, x.Kind, term.Merge(b, x.Kind, x.Kids, y.Kids)...)
	}
	return nil
}
