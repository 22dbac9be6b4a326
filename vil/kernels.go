package vil

import (
	"math/bits"

	"github.com/holiman/uint256"
)

// kernel sets a[i] to a[i] ∘ b[i&mask]; the mask is -1 for a vector b and 0
// for a scalar. It returns len(a), or the index at which it stopped because
// the result is no amount. The slices may be the same.
type kernel func(a, b []word, mask int) int

func addAll(a, b []word, mask int) int {
	for i := range a {
		result, carry := a[i].plus(b[i&mask])
		if carry != 0 {
			return i
		}
		a[i] = result
	}
	return len(a)
}

func subAll(a, b []word, mask int) int {
	for i := range a {
		result, borrow := a[i].minus(b[i&mask])
		if borrow != 0 {
			return i
		}
		a[i] = result
	}
	return len(a)
}

func saturatingSubAll(a, b []word, mask int) int {
	for i := range a {
		result, borrow := a[i].minus(b[i&mask])
		a[i] = choose(borrow, word{}, result)
	}
	return len(a)
}

func minAll(a, b []word, mask int) int {
	for i, x := range a {
		y := b[i&mask]
		a[i] = choose(x.below(y), x, y)
	}
	return len(a)
}

func maxAll(a, b []word, mask int) int {
	for i, x := range a {
		y := b[i&mask]
		a[i] = choose(x.below(y), y, x)
	}
	return len(a)
}

// mulAll computes ⌊x·y / 10¹⁸⌋ on 64-bit limbs. Knowing that the factors have
// two limbs and the divisor one saves most of a general 256-bit division.
func mulAll(a, b []word, mask int) int {
	for i, x := range a {
		y := b[i&mask]
		p1, p0 := bits.Mul64(x.lo, y.lo)
		p3, p2 := bits.Mul64(x.hi, y.hi)
		hi, lo := bits.Mul64(x.lo, y.hi)
		p1, carry := bits.Add64(p1, lo, 0)
		p2, carry = bits.Add64(p2, hi, carry)
		p3, _ = bits.Add64(p3, 0, carry)
		hi, lo = bits.Mul64(x.hi, y.lo)
		p1, carry = bits.Add64(p1, lo, 0)
		p2, carry = bits.Add64(p2, hi, carry)
		p3, _ = bits.Add64(p3, 0, carry)
		// The quotient fits in two limbs exactly when p < 10¹⁸ · 2¹²⁸.
		if p3 != 0 || p2 >= scale {
			return i
		}
		q1, rest := bits.Div64(p2, p1, scale)
		q0, _ := bits.Div64(rest, p0, scale)
		a[i] = word{q0, q1}
	}
	return len(a)
}

// scaled returns x · 10¹⁸, which is below 2¹⁸⁸.
func scaled(x word) uint256.Int {
	p1, p0 := bits.Mul64(x.lo, scale)
	p2, lo := bits.Mul64(x.hi, scale)
	p1, carry := bits.Add64(p1, lo, 0)
	return uint256.Int{p0, p1, p2 + carry}
}

// divAll computes ⌊x · 10¹⁸ / y⌋.
func divAll(a, b []word, mask int) int {
	for i, x := range a {
		y, n := b[i&mask], scaled(x)
		if y.hi != 0 {
			a[i], _ = narrow(n.Div(&n, y.wide())) // below 2¹²⁴, as y ≥ 2⁶⁴
			continue
		}
		if n[2] >= y.lo { // the quotient needs a third limb, or y is zero
			return i
		}
		q1, rest := bits.Div64(n[2], n[1], y.lo)
		q0, _ := bits.Div64(rest, n[0], y.lo)
		a[i] = word{q0, q1}
	}
	return len(a)
}

// exactRoot returns ⌊√(x · 10¹⁸)⌋: the root to 18 decimals.
func exactRoot(x word) word {
	n := scaled(x)
	root, _ := narrow(n.Sqrt(&n))
	return root
}

// nineDecimalRoot returns ⌊√x⌋ · 10⁹.
func nineDecimalRoot(x word) word {
	n := x.wide()
	hi, lo := bits.Mul64(n.Sqrt(n).Uint64(), 1_000_000_000)
	return word{lo, hi}
}
