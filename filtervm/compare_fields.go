package filtervm

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

func checkComparable(a, b Column) error {
	switch {
	case a.Kind.numeric() && b.Kind.numeric():
	case a.Kind != b.Kind:
		return fmt.Errorf("%w: %q is %s and %q is %s", ErrNotComparable, a.Name, a.Kind, b.Name, b.Kind)
	case !slices.Equal(a.Categories, b.Categories):
		return fmt.Errorf("%w: %q and %q have different categories; declare the same list for both", ErrNotComparable, a.Name, b.Name)
	}
	return nil
}

// number gives the bits of an encrypted number, from the least significant.
// They are loaded when first needed, so that few wait in memory.
type number func(bit int) signal

// number returns a column in two's complement, extended to any width.
func (p planner) number(field int) number {
	column := p.schema[field]
	return func(bit int) signal {
		if bit >= column.Width && !column.Kind.signed() {
			return never
		}
		return p.load(fhe.Input{Column: field, Bit: min(bit, column.Width-1)})
	}
}

// compareFields is 1 where both cells are present and op, one of OpGT to OpNE,
// holds between them.
func (p planner) compareFields(op Opcode, left, right int) (signal, error) {
	a, b := p.schema[left], p.schema[right]
	if a.Decimals > b.Decimals {
		return p.compareFields(mirrored[op], right, left)
	}
	if a.Decimals < b.Decimals {
		return p.compareScaled(op, left, right)
	}
	x, y, width := p.number(left), p.number(right), max(a.Width, b.Width)
	if a.Kind.signed() || b.Kind.signed() {
		width = max(a.signedWidth(), b.signedWidth())
		x, y = x.inverted(width-1), y.inverted(width-1)
	}
	if err := p.meter.Charge(pricePlanBit, uint64(planBitsPerPair*width)); err != nil {
		return never, err
	}
	return p.compareNumbers(op, x, y, width, p.and(p.present(left), p.present(right))), nil
}

// signedWidth is the width of the column's values in two's complement.
func (c Column) signedWidth() int {
	if c.Kind.signed() {
		return c.Width
	}
	return c.Width + 1
}

func (n number) inverted(at int) number {
	return func(bit int) signal {
		if bit == at {
			return not(n(bit))
		}
		return n(bit)
	}
}

// compareNumbers compares unsigned numbers where present is 1. That joins the
// tree as one more bit on top, so it takes a level only at a power of two.
func (b *builder) compareNumbers(op Opcode, x, y number, width int, present signal) signal {
	if op == OpLT || op == OpGE {
		x, y = y, x
	}
	var tree func(low, high int, withEqual bool) (greater, equal pending)
	tree = func(low, high int, withEqual bool) (greater, equal pending) {
		if low == width {
			return pending{}, pending{signal: present}
		}
		if high-low == 1 {
			u, v := x(low), y(low)
			return b.product(u, not(v)), b.choose(u, v, not(v))
		}
		middle := low + 1<<(bits.Len(uint(high-low-1))-1)
		lowerGreater, lowerEqual := tree(low, middle, withEqual)
		below, same := b.seal(lowerGreater), never
		if withEqual {
			same = b.seal(lowerEqual)
		}
		upperGreater, upperEqual := tree(middle, high, true)
		tied := b.seal(upperEqual)
		return upperGreater.plus(b.product(tied, below)), b.product(tied, same)
	}
	top := width
	if !isConstant(present) {
		top++
	}
	outcome, equal := tree(0, top, !op.orders())
	if !op.orders() {
		outcome = equal
	}
	if op == OpGE || op == OpLE || op == OpNE {
		outcome = outcome.from(present)
	}
	return b.seal(outcome)
}

func (b *builder) choose(condition, ifTrue, ifFalse signal) pending {
	return b.product(condition, ifTrue).plus(b.product(not(condition), ifFalse))
}

func (b *builder) xor(x, y signal) signal { return b.seal(b.choose(x, not(y), y)) }

// compareScaled compares a column with one that has more decimals. The first
// times a power of ten is a sum of its shifted copies. Carry-save adders reduce
// those and the second's complement to two numbers, whose sum is the difference
// of the columns less one.
func (p planner) compareScaled(op Opcode, left, right int) (signal, error) {
	a, b := p.schema[left], p.schema[right]
	factor := powerOfTen(b.Decimals - a.Decimals).Uint64()
	width := max(a.Width+bits.Len64(factor), b.Width) + 1
	if a.Kind.signed() != b.Kind.signed() {
		width++
	}
	if err := p.meter.Charge(pricePlanBit, uint64(planBitsPerPair*width*(1+bits.OnesCount64(factor)))); err != nil {
		return never, err
	}
	var pairs [][]signal
	var carries []signal
	pair := func(wanted int) []signal {
		for bit := len(pairs); bit <= wanted; bit++ {
			addends := append(slices.Clip(carries), not(p.number(right)(bit)))
			for shift := range bit + 1 {
				if factor>>shift&1 == 1 {
					addends = append(addends, p.number(left)(bit-shift))
				}
			}
			addends, carries = p.compress(addends)
			pairs = append(pairs, addends)
		}
		return pairs[wanted]
	}
	// Modulo 2^width, x - y is the difference.
	x, y := func(bit int) signal { return pair(bit)[0] }, func(bit int) signal { return not(pair(bit)[1]) }
	present := p.and(p.present(left), p.present(right))
	if !op.orders() {
		return p.compareNumbers(op, x, y, width, present), nil
	}
	// The sign of the difference says "less"; that of one less, "at most".
	borrows := OpLT
	if op == OpLE || op == OpGT {
		borrows = OpLE
	}
	borrow := p.compareNumbers(borrows, x, y, width-1, always)
	flips := p.xor(x(width-1), y(width-1))
	if op != borrows {
		flips = not(flips)
	}
	return p.seal(p.choose(borrow, p.and(present, not(flips)), p.and(present, flips))), nil
}

// compress adds bits of one place, shallowest first, until two are left.
func (b *builder) compress(addends []signal) (two, carries []signal) {
	addends = slices.DeleteFunc(addends, func(s signal) bool { return isConstant(s) && s.Constant == 0 })
	for len(addends) > 2 {
		slices.SortStableFunc(addends, func(x, y signal) int { return b.depth(x) - b.depth(y) })
		sum, carry, used := b.xor(addends[0], addends[1]), b.product(addends[0], addends[1]), 2
		if len(addends) > 3 {
			sum, carry, used = b.xor(sum, addends[2]), carry.plus(b.product(sum, addends[2])), 3
		}
		addends, carries = append(addends[used:], sum), append(carries, b.seal(carry))
	}
	return append(addends, never, never)[:2], carries
}
