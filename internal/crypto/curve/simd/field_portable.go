package simd

import "math/bits"

// setCarried stores limbs below 2^64 in one lane, after one round of carries.
func (v *Field) setCarried(lane int, l0, l1, l2, l3, l4 uint64) {
	v[0][lane] = l0&limbMask + l4>>51*19
	v[1][lane] = l1&limbMask + l0>>51
	v[2][lane] = l2&limbMask + l1>>51
	v[3][lane] = l3&limbMask + l2>>51
	v[4][lane] = l4&limbMask + l3>>51
}

func addPortable(v, a, b *Field) {
	for i := range Lanes {
		v.setCarried(i, a[0][i]+b[0][i], a[1][i]+b[1][i], a[2][i]+b[2][i], a[3][i]+b[3][i], a[4][i]+b[4][i])
	}
}

// The limbs of 2p, which keep those of a difference positive.
const low, high = 2 * (limbMask - 18), 2 * limbMask

func subPortable(v, a, b *Field) {
	for i := range Lanes {
		v.setCarried(i, a[0][i]+low-b[0][i], a[1][i]+high-b[1][i], a[2][i]+high-b[2][i], a[3][i]+high-b[3][i], a[4][i]+high-b[4][i])
	}
}

// column is a sum of limb products, below 2^115.
type column struct{ lo, hi uint64 }

func product(a, b uint64) column {
	hi, lo := bits.Mul64(a, b)
	return column{lo, hi}
}

func (c column) plus(a, b uint64) column {
	hi, lo := bits.Mul64(a, b)
	lo, carry := bits.Add64(lo, c.lo, 0)
	hi, _ = bits.Add64(hi, c.hi, carry)
	return column{lo, hi}
}

// split adds the carry from the column before, and divides at bit 51.
func (c column) split(carry uint64) (limb, next uint64) {
	limb = c.lo&limbMask + carry
	return limb & limbMask, (c.hi<<13 | c.lo>>51) + limb>>51
}

func mulPortable(v, a, b *Field) {
	var x, y element
	for i := range Lanes {
		a.getLane(i, &x)
		b.getLane(i, &y)
		x.mul(&x, &y)
		v.setLane(i, &x)
	}
}

// mul takes limbs below 2^54, so sums and differences need no carrying first.
// Storing each limb as it is finished keeps the compiler from doing all the
// multiplications first and spilling them, which takes 40% longer.
func (v *element) mul(a, b *element) {
	// 2^255 = 19, so the columns past the fifth wrap around, times 19.
	b1, b2, b3, b4 := 19*b[1], 19*b[2], 19*b[3], 19*b[4]
	var r element
	var carry uint64
	r[0], carry = product(a[0], b[0]).plus(a[1], b4).plus(a[2], b3).plus(a[3], b2).plus(a[4], b1).split(0)
	r[1], carry = product(a[0], b[1]).plus(a[1], b[0]).plus(a[2], b4).plus(a[3], b3).plus(a[4], b2).split(carry)
	r[2], carry = product(a[0], b[2]).plus(a[1], b[1]).plus(a[2], b[0]).plus(a[3], b4).plus(a[4], b3).split(carry)
	r[3], carry = product(a[0], b[3]).plus(a[1], b[2]).plus(a[2], b[1]).plus(a[3], b[0]).plus(a[4], b4).split(carry)
	r[4], carry = product(a[0], b[4]).plus(a[1], b[3]).plus(a[2], b[2]).plus(a[3], b[1]).plus(a[4], b[0]).split(carry)
	v.wrap(&r, carry)
}

// wrap sets v = r + carry·2^255. The last column has no factor 19, so its carry
// is below 2^59.4.
func (v *element) wrap(r *element, carry uint64) {
	first := r[0] + 19*carry
	v[0], v[1], v[2], v[3], v[4] = first&limbMask, r[1]+first>>51, r[2], r[3], r[4]
}

func squarePortable(v, a *Field) {
	var x element
	for i := range Lanes {
		a.getLane(i, &x)
		x.square(&x)
		v.setLane(i, &x)
	}
}

func (v *element) square(a *element) {
	a0, a1, a2, a3, a4 := a[0], a[1], a[2], a[3], a[4]
	var r element
	var carry uint64
	r[0], carry = product(a0, a0).plus(2*a1, 19*a4).plus(2*a2, 19*a3).split(0)
	r[1], carry = product(2*a0, a1).plus(2*a2, 19*a4).plus(a3, 19*a3).split(carry)
	r[2], carry = product(2*a0, a2).plus(a1, a1).plus(2*a3, 19*a4).split(carry)
	r[3], carry = product(2*a0, a3).plus(2*a1, a2).plus(a4, 19*a4).split(carry)
	r[4], carry = product(2*a0, a4).plus(2*a1, a3).plus(a2, a2).split(carry)
	v.wrap(&r, carry)
}

func reducePortable(v, a *Field) {
	for i := range Lanes {
		// a is below 2p, and at least p just when a + 19 reaches 2^255.
		over := uint64(19)
		for limb := range a {
			over = (a[limb][i] + over) >> 51
		}
		carry := 19 * over
		for limb := range a {
			sum := a[limb][i] + carry
			v[limb][i], carry = sum&limbMask, sum>>51
		}
	}
}

func assignPortable(v, a *Field, m *Mask) {
	for i, take := range m {
		v[0][i] ^= (v[0][i] ^ a[0][i]) & take
		v[1][i] ^= (v[1][i] ^ a[1][i]) & take
		v[2][i] ^= (v[2][i] ^ a[2][i]) & take
		v[3][i] ^= (v[3][i] ^ a[3][i]) & take
		v[4][i] ^= (v[4][i] ^ a[4][i]) & take
	}
}
