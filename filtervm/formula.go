package filtervm

import (
	"math/bits"

	"github.com/quintet-chain/quintet/gas"
)

// formula is ANDs and ORs over comparisons that already have their gates.
//
// Built as written, an alternating chain is as deep as it is long. Brent's
// method cuts out a part x with between a third and two thirds of the leaves,
// and computes f(0) + x·(f(1) - f(0)): one level on top of three formulas of
// at most two thirds the size. That brings 64 leaves down to one in nine
// levels (42, 28, 18, 12, 8, 5, 3, 2, 1), whatever their nesting.
type formula struct {
	op          Opcode // OpAnd, OpOr, or 0 for a leaf
	left, right *formula
	leaf        signal
	leaves      int
	// Things of depths d can be joined at depth log2 of the sum of 2^d.
	operandWeight uint64 // that sum over the operands of this run of op
	leafWeight    uint64 // that sum over the leaves

	cut *cut // set where cutting lowers the depth
}

type cut struct {
	part, ifFalse, ifTrue *formula
	depth                 int
}

// hopelessDepth keeps weights from overflowing; no plan builds so deep.
const hopelessDepth = 40

func leafFormula(s signal, depth int) *formula {
	return &formula{leaf: s, leaves: 1, operandWeight: 1 << depth, leafWeight: 1 << depth}
}

// joinFormulas folds constant operands away.
func joinFormulas(op Opcode, left, right *formula) *formula {
	f := &formula{op: op, left: left, right: right}
	for _, pair := range [][2]*formula{{left, right}, {right, left}} {
		operand, other := pair[0], pair[1]
		if operand.op == 0 && isConstant(operand.leaf) {
			if (operand.leaf.Constant == 1) == (op == OpAnd) {
				return other
			}
			return operand
		}
		f.leaves += operand.leaves
		f.leafWeight += operand.leafWeight
		if operand.op == op {
			f.operandWeight += operand.operandWeight
		} else {
			f.operandWeight += 1 << min(operand.writtenDepth(), hopelessDepth)
		}
	}
	return f
}

// writtenDepth is the depth with nothing more than runs of one op balanced.
func (f *formula) writtenDepth() int { return bits.Len64(f.operandWeight - 1) }

func (f *formula) bestDepth() int {
	if f.cut != nil {
		return f.cut.depth
	}
	return f.writtenDepth()
}

// restructure looks for cuts that lower the depth, and pays for each try.
func (f *formula) restructure(meter *gas.Meter) error {
	if err := meter.Charge(pricePlanFormula, uint64(f.leaves)); err != nil {
		return err
	}
	if f.cut != nil || f.writtenDepth() <= bits.Len64(f.leafWeight-1) {
		return nil
	}
	part := f.middle()
	c := &cut{part: part, ifFalse: f.replace(part, never), ifTrue: f.replace(part, always)}
	for _, piece := range []*formula{c.part, c.ifFalse, c.ifTrue} {
		if err := piece.restructure(meter); err != nil {
			return err
		}
		c.depth = max(c.depth, 1+piece.bestDepth())
	}
	if c.depth < f.writtenDepth() {
		f.cut = c
	}
	return nil
}

func (f *formula) larger() *formula {
	if f.right.leaves > f.left.leaves {
		return f.right
	}
	return f.left
}

// middle returns the part, among ever larger operands, nearest half of f.
func (f *formula) middle() *formula {
	part := f.larger()
	for part.op != 0 && max(part.larger().leaves, f.leaves-part.larger().leaves) < part.leaves {
		part = part.larger()
	}
	return part
}

// replace returns f with a constant in place of the part that middle found.
func (f *formula) replace(part *formula, constant signal) *formula {
	switch {
	case f == part:
		return leafFormula(constant, 0)
	case f.larger() == f.left:
		return joinFormulas(f.op, f.left.replace(part, constant), f.right)
	default:
		return joinFormulas(f.op, f.left, f.right.replace(part, constant))
	}
}

// formula builds f at no more than the given depth. Cuts cost extra gates, so
// it makes only those that the depth requires.
func (b *builder) formula(f *formula, depth int) signal {
	switch {
	case f.op == 0:
		return f.leaf
	case f.writtenDepth() > depth:
		part, ifFalse, ifTrue := b.formula(f.cut.part, depth-1), b.formula(f.cut.ifFalse, depth-1), b.formula(f.cut.ifTrue, depth-1)
		return b.seal(pending{signal: ifFalse}.plus(b.times(part, addMultiple(ifTrue, -1, ifFalse))))
	case f.op == OpAnd:
		return b.all(b.operands(nil, f, OpAnd)...)
	}
	operands := b.operands(nil, f, OpOr)
	for i, operand := range operands {
		operands[i] = not(operand)
	}
	return not(b.all(operands...))
}

// operands builds and appends the operands of a run of one op.
func (b *builder) operands(list []signal, f *formula, op Opcode) []signal {
	if f.op != op {
		return append(list, b.formula(f, f.writtenDepth()))
	}
	return b.operands(b.operands(list, f.left, op), f.right, op)
}
