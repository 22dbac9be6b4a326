package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The group order in 52-bit limbs, and -1/order modulo 2^52.
var order = [5]uint64{0x2631a5cf5d3ed, 0xdea2f79cd6581, 0x14def9, 0, 1 << 44}

const orderInverse = 0x51da312547e1b

// words are the four 64-bit words of eight scalars.
type words [4]Op

// permutation declares the indices of a two-register shuffle.
func permutation(name string, indices ...int) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i, index := range indices {
		DATA(8*i, U64(index))
	}
	return m
}

// scalars converts between memory, scalar by scalar, and registers, word by word.
type scalars struct{ even, odd, low, high Mem }

func (s scalars) load(from Mem) (w words) {
	for i := range w {
		w[i] = ifma.copy(from.Offset(64 * i))
	}
	for range 2 {
		w = words{permute(s.even, w[0], w[1]), permute(s.even, w[2], w[3]), permute(s.odd, w[0], w[1]), permute(s.odd, w[2], w[3])}
	}
	return w
}

func (s scalars) store(w words, to Mem) {
	for range 2 {
		w = words{permute(s.low, w[0], w[2]), permute(s.high, w[0], w[2]), permute(s.low, w[1], w[3]), permute(s.high, w[1], w[3])}
	}
	for i := range w {
		ifma.move(w[i], to.Offset(64*i))
	}
}

func permute(indices Mem, a, b Op) Op {
	to := ifma.copy(indices)
	VPERMI2Q(b, a, to)
	return to
}

// limbs cuts w·2^shift into 52-bit limbs. It leaves junk above bit 52, which the
// multiplier ignores.
func (w words) limbs(shift int) (e element) {
	e[0] = ifma.shiftLeft(w[0], shift)
	for i := 1; i < len(e); i++ {
		bit := 52*i - shift
		e[i] = ifma.shiftRight(w[bit/64], bit%64)
		if next := bit/64 + 1; next < len(w) {
			VPORQ(ifma.shiftLeft(w[next], 64-bit%64), e[i], e[i])
		}
	}
	return e
}

func join(e element) (w words) {
	for i := range w {
		w[i] = ifma.apply(VPORQ, ifma.shiftRight(e[i], 12*i), ifma.shiftLeft(e[i+1], 52-12*i))
	}
	return w
}

// montgomery returns a·b/2^260, below 1.07 times the order, with carries pending.
func montgomery(a, b element) element {
	var c columns
	product := func(column int, x, y Op) {
		c.add(VPMADD52LUQ, column, x, y)
		c.add(VPMADD52HUQ, column+1, x, y)
	}
	for i := range a {
		for j := range b {
			product(i+j, a[i], b[j])
		}
	}
	for i := range a {
		m := zero()
		VPMADD52LUQ(ifma.constant(orderInverse), c[i], m)
		for j, limb := range order {
			if limb != 0 {
				product(i+j, m, ifma.constant(limb))
			}
		}
		VPADDQ(ifma.shiftRight(c[i], 52), c[i+1], c[i+1])
	}
	return element(c[5:])
}

// propagate settles signed carries, leaving the sign in the top limb.
func propagate(e element, mask Op) {
	for i := range 4 {
		VPADDQ(ifma.apply(VPSRAQ, U8(52), e[i]), e[i+1], e[i+1])
		VPANDQ(mask, e[i], e[i])
	}
}

// subtractOrder subtracts the order where that leaves no less than zero.
func subtractOrder(e element, mask Op) {
	var difference element
	for i, limb := range order {
		difference[i] = ifma.apply(VPSUBQ, ifma.constant(limb), e[i])
	}
	propagate(difference, mask)
	negative := K()
	VPMOVQ2M(difference[4], negative)
	for i := range e {
		VPBLENDMQ(e[i], difference[i], negative, e[i])
	}
}

func scalarKernels() {
	s := scalars{
		even: permutation("even", 0, 2, 4, 6, 8, 10, 12, 14),
		odd:  permutation("odd", 1, 3, 5, 7, 9, 11, 13, 15),
		low:  permutation("low", 0, 8, 1, 9, 2, 10, 3, 11),
		high: permutation("high", 4, 12, 5, 13, 6, 14, 7, 15),
	}
	// Scalars are scaled by 2^256 but five limbs divide by 2^260, so one factor
	// is shifted by the difference.
	const shift = 4
	loop := func(factor func() element, accumulate bool) {
		dst, a, mask := slice("dst"), slice("a"), ifma.constant(1<<52-1)
		count := Load(Param("dst").Len(), GP64())
		SHRQ(U8(3), count)
		repeat(count, func() {
			e := montgomery(s.load(a).limbs(0), factor())
			if accumulate {
				for i, limb := range s.load(dst).limbs(0) {
					VPADDQ(ifma.apply(VPANDQ, mask, limb), e[i], e[i])
				}
				subtractOrder(e, mask)
			}
			propagate(e, mask)
			subtractOrder(e, mask)
			s.store(join(e), dst)
			advance(dst, 256)
			advance(a, 256)
		})
		finish()
	}

	TEXT("mulVecIFMA", NOSPLIT, "func(dst, a, b []byte)")
	b := slice("b")
	loop(func() element {
		defer advance(b, 256)
		return s.load(b).limbs(shift)
	}, false)

	for _, name := range []string{"scaleIFMA", "addScaledIFMA"} {
		TEXT(name, NOSPLIT, "func(dst, a []byte, k *byte)")
		k := pointer("k")
		var w words
		for i := range w {
			w[i] = ifma.broadcast(k.Offset(8 * i))
		}
		limbs := w.limbs(shift)
		loop(func() element { return limbs }, name == "addScaledIFMA")
	}
}
