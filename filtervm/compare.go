package filtervm

import (
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// bitRange is the number in a column's bits from low up to, but without, high.
// The bit in signBit is read inverted, so that a signed number sorts rightly.
type bitRange struct {
	column, low, high int
	signBit           uint64
}

func (r bitRange) part(low, high int) bitRange { return bitRange{r.column, low, high, r.signBit} }

func (r bitRange) width() int { return r.high - r.low }

func (r bitRange) largest() uint64 { return ^uint64(0) >> (64 - r.width()) }

// split cuts at a power of two, so that comparisons of one column share parts.
func (r bitRange) split(value uint64) (upper bitRange, upperValue uint64, lower bitRange, lowerValue uint64) {
	cut := 1 << (bits.Len(uint(r.width()-1)) - 1)
	upper, lower = r.part(r.low+cut, r.high), r.part(r.low, r.low+cut)
	return upper, value >> cut, lower, value & lower.largest()
}

// compare has a depth of at most log2 of the width, rounded up. It is exact
// for any value, also one that is wider than the range.
func (b *builder) compare(op Opcode, r bitRange, value uint64) signal {
	switch op {
	case OpGT:
		return b.seal(b.greater(r, value))
	case OpGE:
		if value == 0 {
			return always
		}
		return b.compare(OpGT, r, value-1)
	case OpLT:
		return not(b.compare(OpGE, r, value))
	case OpLE:
		return not(b.compare(OpGT, r, value))
	case OpEQ:
		return b.equal(r, value)
	default:
		return not(b.equal(r, value))
	}
}

func (b *builder) equal(r bitRange, value uint64) signal {
	if value > r.largest() {
		return never
	}
	if r.width() == 1 {
		bit := b.load(fhe.Input{Column: r.column, Bit: r.low})
		if value == r.signBit>>r.low&1 {
			return not(bit)
		}
		return bit
	}
	upper, upperValue, lower, lowerValue := r.split(value)
	return b.and(b.equal(upper, upperValue), b.equal(lower, lowerValue))
}

// matches compares r with the same bits of one of the circuit's pivots.
func (b *builder) matches(r bitRange, pivot int) signal {
	switch r.width() {
	case 0:
		return always
	case 1:
		return b.load(fhe.Input{Column: r.column, Bit: r.low, MatchPivot: true, Pivot: pivot})
	}
	upper, _, lower, _ := r.split(0)
	return b.and(b.matches(upper, pivot), b.matches(lower, pivot))
}

func (b *builder) greater(r bitRange, value uint64) pending {
	greater, _ := b.order(r, value, false)
	return greater
}

// order returns whether r is greater than value and, if asked, whether it is
// equal. Finding both in one descent keeps planning linear in the width.
func (b *builder) order(r bitRange, value uint64, withEqual bool) (greater pending, equal signal) {
	switch {
	case value >= r.largest() && !withEqual:
		return pending{}, never
	case value >= r.largest():
		return pending{}, b.equal(r, value)
	case value == 0:
		equal = b.equal(r, 0)
		return pending{signal: not(equal)}, equal
	}
	upper, upperValue, lower, lowerValue := r.split(value)
	upperGreater, upperEqual := b.order(upper, upperValue, true)
	lowerGreater, lowerEqual := b.order(lower, lowerValue, withEqual)
	if withEqual {
		equal = b.and(upperEqual, lowerEqual)
	}
	return upperGreater.plus(b.times(upperEqual, b.seal(lowerGreater))), equal
}
