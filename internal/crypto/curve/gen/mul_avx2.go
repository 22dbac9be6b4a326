package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// AVX2 multiplies only 32-bit numbers, so each limb is cut into 26 and 25 bits.
// Ten sums and three operands nearly fill its sixteen registers, which are
// therefore assigned by hand.
var (
	sums               = [10]Op{reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7, reg.Y8, reg.Y9}
	factor, twice, tmp = reg.Y10, reg.Y11, reg.Y12
)

func narrowKernels() {
	TEXT("mulAVX2", 0, "func(v, a, b *byte)")
	v, a, b, cuts := pointer("v"), pointer("a"), pointer("b"), scratch(20*avx2.size)
	f, halves := newField(avx2), GP64()
	MOVQ(U32(2), halves)
	repeat(halves, func() {
		f.store(f.narrowMul(at(a), at(b), cuts, false), v)
		for _, m := range []Mem{v, a, b} {
			advance(m, avx2.size)
		}
	})
	finish()

	TEXT("squareAVX2", 0, "func(v, a *byte, n int)")
	v, a, cuts = pointer("v"), pointer("a"), scratch(20*avx2.size)
	f = newField(avx2)
	repeat(Load(Param("n"), GP64()), func() {
		for _, o := range []int{0, avx2.size} {
			f.store(f.narrowMul(at(a.Offset(o)), at(a.Offset(o)), cuts, true), v.Offset(o))
		}
		advance(v, fieldSize)
		advance(a, fieldSize)
	})
	finish()
}

// piece loads the i-th of a's ten pieces.
func piece(a element, i int, low26, to Op) {
	if i%2 == 0 {
		VPAND(a[i/2], low26, to)
		return
	}
	VMOVDQU(a[i/2], to)
	VPSRLQ(U8(26), to, to)
}

// narrowMul returns the tight product of elements in memory. Limbs may reach
// 2^53 + 2^19 if it is no square: a piece is then at most 2^27, and 19 times it
// fits 32 bits.
func (f field) narrowMul(a, b element, cuts Mem, square bool) (product element) {
	plain := func(j int) Mem { return cuts.Offset(j * f.size) }
	times19 := func(j int) Mem { return plain(10 + j) }
	low26 := f.shiftRight(f.mask, 25)
	for j := range sums {
		piece(b, j, low26, tmp)
		VMOVDQU(tmp, plain(j))
		if j >= 5 || j > 0 && !square {
			VPMULUDQ(f.nineteen, tmp, tmp)
			VMOVDQU(tmp, times19(j))
		}
	}
	for i := range sums {
		// Two 25-bit pieces together sit one bit above their column, and a square
		// has every cross product twice. The sums stay below 2^62.
		piece(a, i, low26, factor)
		if i%2 == 1 || square {
			VPADDQ(factor, factor, twice)
		}
		for j := range sums {
			if square && j < i {
				continue
			}
			left, right := factor, plain(j)
			bothOdd := i%2 == 1 && j%2 == 1
			if square && j == i+1 && i%2 == 1 {
				VPADDQ(twice, twice, factor) // from here on, both reasons to double apply
			}
			if cross := square && j > i; cross != bothOdd {
				left = twice
			}
			if i+j >= 10 {
				right = times19(j)
			}
			if sum := sums[(i+j)%10]; i == 0 {
				VPMULUDQ(right, left, sum)
			} else {
				VPMULUDQ(right, left, tmp)
				VPADDQ(tmp, sum, sum)
			}
		}
	}

	// Join the pieces. What an upper piece has beyond 25 bits goes to the next limb.
	for i := range product {
		product[i] = sums[2*i]
		VPSLLQ(U8(26), sums[2*i+1], tmp)
		VPAND(f.mask, tmp, tmp)
		VPADDQ(tmp, product[i], product[i])
		excess, next := sums[2*i+1], sums[(2*i+2)%10]
		VPSRLQ(U8(25), excess, excess)
		VPADDQ(excess, next, next)
		if i == 4 { // 19 = 1 + 2 + 16, as this is too wide to multiply
			for _, shift := range []U8{1, 4} {
				VPSLLQ(shift, excess, tmp)
				VPADDQ(tmp, next, next)
			}
		}
	}
	return f.tighten(product)
}
