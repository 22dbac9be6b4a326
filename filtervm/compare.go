package filtervm

import (
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// bitRange is the number in a column's bits from low up to, but without, high.
type bitRange struct{ column, low, high int }

func (r bitRange) width() int { return r.high - r.low }

func (r bitRange) largest() uint64 { return ^uint64(0) >> (64 - r.width()) }

// split cuts at a power of two, so that comparisons of one column share parts.
func (r bitRange) split(value uint64) (upper bitRange, upperValue uint64, lower bitRange, lowerValue uint64) {
	cut := 1 << (bits.Len(uint(r.width()-1)) - 1)
	upper, lower = bitRange{r.column, r.low + cut, r.high}, bitRange{r.column, r.low, r.low + cut}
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
		return b.equal(r, value, false)
	default:
		return not(b.equal(r, value, false))
	}
}

// equal compares with value, or with the same bits of the circuit's pivot if
// matchPivot is set and value is all ones.
func (b *builder) equal(r bitRange, value uint64, matchPivot bool) signal {
	if value > r.largest() {
		return never
	}
	if r.width() == 1 {
		bit := b.load(fhe.Input{Column: r.column, Bit: r.low, MatchPivot: matchPivot})
		if value == 0 {
			return not(bit)
		}
		return bit
	}
	upper, upperValue, lower, lowerValue := r.split(value)
	return b.and(b.equal(upper, upperValue, matchPivot), b.equal(lower, lowerValue, matchPivot))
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
		return pending{}, b.equal(r, value, false)
	case value == 0:
		equal = b.equal(r, 0, false)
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
