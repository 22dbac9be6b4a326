package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// AVX2 multiplies only 32-bit numbers, so each limb is cut into a low piece of 26
// bits and a high piece. A product needs all sixteen registers, which are
// therefore assigned by hand.
var (
	bank0 = element{reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4}
	bank1 = element{reg.Y5, reg.Y6, reg.Y7, reg.Y8, reg.Y9}
	bank2 = element{reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14}
	tmp   = reg.Y15
)

const narrowScratch = 30 * 32 // bytes

var wideConstants = map[uint64]Mem{}

// wide returns a constant in four lanes of memory, which takes no register.
func wide(value uint64) Mem {
	if _, ok := wideConstants[value]; !ok {
		wideConstants[value] = GLOBL(fmt.Sprintf("wide%x", value), RODATA|NOPTR)
		for lane := range 4 {
			DATA(8*lane, U64(value))
		}
	}
	return wideConstants[value]
}

func narrowKernels() {
	TEXT("mulAVX2", 0, "func(v, a, b *byte)")
	v, a, b, spill := pointer("v"), pointer("a"), pointer("b"), scratch(narrowScratch)
	halves := GP64()
	MOVQ(U32(2), halves)
	repeat(halves, func() {
		narrowMul(at(v), at(a), at(b), spill)
		for _, m := range []Mem{v, a, b} {
			advance(m, avx2.size)
		}
	})
	finish()

	TEXT("squareAVX2", 0, "func(v, a *byte, n int)")
	v, a, spill = pointer("v"), pointer("a"), scratch(narrowScratch)
	repeat(Load(Param("n"), GP64()), func() {
		for _, o := range []int{0, avx2.size} {
			narrowSquare(at(v.Offset(o)), at(a.Offset(o)), spill)
		}
		advance(v, fieldSize)
		advance(a, fieldSize)
	})
	finish()
}

// piece loads the low (0) or the high (1) piece of a limb.
func piece(limb Op, which int, to Op) {
	VMOVDQU(limb, to)
	if which == 0 {
		VPAND(wide(1<<26-1), to, to)
	} else {
		VPSRLQ(U8(26), to, to)
	}
}

// accumulate adds a·b to sum, or starts sum with it.
func accumulate(a, b, sum Op, first bool) {
	if first {
		VPMULUDQ(b, a, sum)
		return
	}
	VPMULUDQ(b, a, tmp)
	VPADDQ(tmp, sum, sum)
}

// narrowMul sets v to the tight product of elements in memory, whose limbs may
// reach 2^53 + 2^38.
//
// By Karatsuba's method it multiplies the low pieces, the high pieces, and their
// sums. A sum is below 2^27.6, so 19 times it fits 32 bits, and a column of
// products stays below 77·2^55.2.
func narrowMul(v, a, b element, spill Mem) {
	const ofA, ofB, ofProduct, sumOfBoth = 0, 1, 2, 2
	saved := func(of, which, i int) Mem { return spill.Offset((10*of + 5*which + i) * avx2.size) }
	sums, plain, times19, factor := bank0, bank1, bank2, bank2[0]
	for which := range 3 {
		load := func(of int, e element, i int, to Op) {
			if which == sumOfBoth {
				VMOVDQU(saved(of, 0, i), to)
				VPADDQ(saved(of, 1, i), to, to)
				return
			}
			piece(e[i], which, to)
			VMOVDQU(to, saved(of, which, i))
		}
		for j := range b {
			if load(ofB, b, j, plain[j]); j > 0 {
				VPMULUDQ(wide(19), plain[j], times19[j])
			}
		}
		for i := range a {
			load(ofA, a, i, factor)
			for j, right := range plain {
				if i+j >= 5 {
					right = times19[j]
				}
				accumulate(factor, right, sums[(i+j)%5], i == 0)
			}
		}
		for i := 0; i < 5 && which != sumOfBoth; i++ {
			VMOVDQU(sums[i], saved(ofProduct, which, i))
		}
	}

	// Two high pieces together count 2^52, which is twice the next limb.
	highs, lower := bank1, bank2
	for i := range sums {
		VMOVDQU(saved(ofProduct, 0, i), lower[i])
		VMOVDQU(saved(ofProduct, 1, i), highs[i])
		VPSUBQ(lower[i], sums[i], sums[i])
		VPSUBQ(highs[i], sums[i], sums[i])
	}
	for i, high := range highs {
		next := lower[(i+1)%5]
		VPADDQ(high, high, high)
		VPADDQ(high, next, next)
		if i == 4 { // 19 = 1 + 2 + 16, as this is too wide to multiply
			for _, shift := range []U8{1, 4} {
				VPSLLQ(shift, high, tmp)
				VPADDQ(tmp, next, next)
			}
		}
	}
	joinPieces(v, lower, sums, bank1)
}

// narrowSquare sets v to the square of a tight element in memory.
func narrowSquare(v, a element, spill Mem) {
	plain := func(j int) Mem { return spill.Offset(j * avx2.size) }
	times19 := func(j int) Mem { return plain(10 + j) }
	sums, factor, twice := [2]element{bank0, bank1}, bank2[0], bank2[1]
	for j := range 10 {
		piece(a[j/2], j%2, tmp)
		VMOVDQU(tmp, plain(j))
		if j >= 5 {
			VPMULUDQ(wide(19), tmp, tmp)
			VMOVDQU(tmp, times19(j))
		}
	}
	for i := range 10 {
		// Two high pieces together sit one bit above their column, and every cross
		// product comes twice.
		VMOVDQU(plain(i), factor)
		VPADDQ(factor, factor, twice)
		for j := i; j < 10; j++ {
			left, right, column := factor, plain(j), (i+j)%10
			if j == i+1 && i%2 == 1 {
				VPADDQ(twice, twice, factor) // from here on, both reasons to double apply
			}
			if cross, bothHigh := j > i, i%2 == 1 && j%2 == 1; cross != bothHigh {
				left = twice
			}
			if i+j >= 10 {
				right = times19(j)
			}
			accumulate(left, right, sums[column%2][column/2], i == 0)
		}
	}
	joinPieces(v, sums[0], sums[1], bank2)
}

// joinPieces stores lower + 2^26·upper in v, with one round of carries. lower is
// below 2^62 and upper below 2^60.4. The last of upper has no factor 19 and is
// below 2^56.4, so its carry fits 32 bits. Every carry ends below 2^36.
func joinPieces(v, lower, upper, carries element) {
	for i, carry := range carries {
		VPSRLQ(U8(26), lower[i], carry)
		VPADDQ(upper[i], carry, carry)
		VPSRLQ(U8(25), carry, carry)
		VPSLLQ(U8(26), upper[i], upper[i])
		VPADDQ(upper[i], lower[i], lower[i])
		VPAND(wide(limbMask), lower[i], lower[i])
	}
	VPMULUDQ(wide(19), carries[4], carries[4])
	for i, limb := range lower {
		VPADDQ(carries[(i+4)%5], limb, limb)
		VMOVDQU(limb, v[i])
	}
}
