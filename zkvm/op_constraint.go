package zkvm

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

var (
	one      = curve.ScalarFromUint64(1)
	minusOne = one.Neg()
)

// constraint is a tree of and and or over equations. Copies share subtrees, so
// its counts are of the tree as verify will expand it.
type constraint struct {
	op          Opcode   // OpZkEq, OpAnd or OpOr
	zero        r1cs.Sum // of an equation
	left, right *constraint
	size        int // terms and connectives
	ors         int
}

func checkExpression(size int) error {
	if size > MaxExpression {
		return fmt.Errorf("%w: %d terms, and the limit is %d", ErrExpressionTooLarge, size, MaxExpression)
	}
	return nil
}

// appendScaled appends factor·terms to sum.
func appendScaled(sum, terms []r1cs.Term, factor curve.Scalar) []r1cs.Term {
	sum = slices.Grow(sum, len(terms))
	for _, term := range terms {
		sum = append(sum, term.Variable.Times(term.Coefficient.Mul(factor)))
	}
	return sum
}

func (m *machine) opVar() error {
	wire, err := m.commit(pop[*point](m).use())
	m.push(variable{wire.Plus()})
	return err
}

func (m *machine) pushConstant(s Scalar) error {
	m.push(variable{r1cs.Constant(s.field())})
	return nil
}

func (m *machine) opConst() error   { return m.pushConstant(pop[Scalar](m)) }
func (m *machine) opMinTime() error { return m.pushConstant(NewScalar(m.tx.MinTime)) }
func (m *machine) opMaxTime() error { return m.pushConstant(NewScalar(m.tx.MaxTime)) }

func (m *machine) opZkNeg() error {
	m.push(variable(appendScaled(nil, pop[variable](m), minusOne)))
	return nil
}

func (m *machine) opScMul() error {
	factor := pop[Scalar](m).field()
	m.push(variable(appendScaled(nil, pop[variable](m), factor)))
	return nil
}

func (m *machine) opZkAdd() error {
	b, a := pop[variable](m), pop[variable](m)
	if err := checkExpression(len(a) + len(b)); err != nil {
		return err
	}
	m.push(slices.Concat(a, b))
	return nil
}

func (m *machine) opZkMul() error {
	if err := m.reserve(1); err != nil {
		return err
	}
	b, a := pop[variable](m), pop[variable](m)
	_, _, product := m.cs.Multiply(r1cs.Sum(a), r1cs.Sum(b))
	m.push(variable{product.Plus()})
	return nil
}

func (m *machine) opZkEq() error {
	b, a := pop[variable](m), pop[variable](m)
	size := len(a) + len(b)
	if err := checkExpression(size); err != nil {
		return err
	}
	difference := appendScaled(append(make(r1cs.Sum, 0, size), a...), b, minusOne)
	m.push(&constraint{op: OpZkEq, zero: difference, size: size})
	return nil
}

func (m *machine) opZkRange() error {
	width, err := m.width()
	if err != nil {
		return err
	}
	return m.constrainRange(r1cs.Sum(m.at(0).(variable)), width)
}

func (m *machine) constrainRange(v r1cs.Sum, width int) error {
	if err := m.reserve(width); err != nil {
		return err
	}
	return cloak.Range(m.cs, v, width)
}

// opConnective is and and or.
func (m *machine) opConnective() error {
	right, left := pop[*constraint](m), pop[*constraint](m)
	c := &constraint{op: m.now.Op, left: left, right: right, size: left.size + right.size + 1, ors: left.ors + right.ors}
	if c.op == OpOr {
		c.ors++
	}
	m.push(c)
	return checkExpression(c.size)
}

func (m *machine) opVerify() error {
	c := pop[*constraint](m)
	if err := m.reserve(c.ors); err != nil {
		return err
	}
	m.enforce(c)
	return nil
}

// enforce needs no challenge until it meets an or.
func (m *machine) enforce(c *constraint) {
	switch c.op {
	case OpZkEq:
		m.cs.Constrain(c.zero)
	case OpAnd:
		m.enforce(c.left)
		m.enforce(c.right)
	default:
		m.secondPhase = true
		m.cs.Defer(func(cs r1cs.Phase2) { cs.Constrain(c.flatten(cs, nil, one)) })
	}
}

// flatten appends weight times a sum that is zero when c holds. Each and draws
// its own challenge: with a shared one, (a and b) and (c and d) would accept
// b = −c.
func (c *constraint) flatten(cs r1cs.Phase2, sum r1cs.Sum, weight curve.Scalar) r1cs.Sum {
	switch c.op {
	case OpZkEq:
		return appendScaled(sum, c.zero, weight)
	case OpAnd:
		z := cs.Challenge("and challenge")
		return c.right.flatten(cs, c.left.flatten(cs, sum, weight), weight.Mul(z))
	default:
		_, _, product := cs.Multiply(c.left.flatten(cs, nil, one), c.right.flatten(cs, nil, one))
		return append(sum, product.Times(weight))
	}
}
