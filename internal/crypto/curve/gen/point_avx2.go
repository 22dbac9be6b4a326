package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// adder emits AVX2 point additions, with no carrying between the products. Each
// round of products is a loop, so that the whole fits a micro-op cache.
type adder struct {
	isa
	memory Mem
}

func newAdder() adder { return adder{avx2, scratch(4*pointSize + narrowScratch)} }

// spare returns one of four points in the frame. Additions use the first two.
func (f adder) spare(i int) point { return point{f.memory.Offset(i * pointSize)} }

// products multiplies n pairs of consecutive fields.
func (f adder) products(n int, v, a, b Mem) {
	walk := []Mem{v, a, b}
	for i, m := range walk {
		walk[i] = Mem{Base: GP64()}
		LEAQ(m, walk[i].Base)
	}
	count, step := GP64(), GP64()
	MOVQ(U32(2*n), count)
	MOVQ(U32(avx2.size), step) // to the other half of the lanes, then to the next field
	repeat(count, func() {
		narrowMul(at(walk[0]), at(walk[1]), at(walk[2]), f.spare(4).Mem)
		for _, m := range walk {
			ADDQ(step, m.Base)
		}
		XORQ(U32(avx2.size^(fieldSize-avx2.size)), step)
	})
}

// eachLimb gives body the offset of half a limb, and that limb of 2p, which keeps
// a difference positive.
func eachLimb(body func(offset int, twoP Op)) {
	twoP := avx2.constant(2 * (limbMask - 18))
	for offset := 0; offset < fieldSize; offset += avx2.size {
		if offset == limbSize {
			twoP = avx2.constant(2 * limbMask)
		}
		body(offset, twoP)
	}
}

// addPrepared sets p = a + q, where q is Y+X, Y-X and 2dT, and zz is the product
// of the two Zs.
func (f adder) addPrepared(p, a, q point, zz Mem) {
	left, right := f.spare(0), f.spare(1)
	sumAndDifference := func(a, b, twoP Op) (sum, difference Op) {
		return f.apply(VPADDQ, b, a), f.apply(VPSUBQ, b, f.apply(VPADDQ, twoP, a))
	}
	put := func(value Op, offset int, to ...Mem) {
		for _, m := range to {
			VMOVDQU(value, m.Offset(offset))
		}
	}
	eachLimb(func(o int, twoP Op) {
		sum, difference := sumAndDifference(f.copy(a.slot(1).Offset(o)), f.copy(a.slot(0).Offset(o)), twoP)
		put(sum, o, left.slot(0))
		put(difference, o, left.slot(1))
		put(f.copy(a.slot(3).Offset(o)), o, left.slot(2))
	})
	f.products(3, left.Mem, left.Mem, q.Mem)
	eachLimb(func(o int, twoP Op) { // the result is (EF, GH, FG, EH)
		h, e := sumAndDifference(f.copy(left.slot(0).Offset(o)), f.copy(left.slot(1).Offset(o)), twoP)
		z := f.copy(zz.Offset(o))
		g, ff := sumAndDifference(f.apply(VPADDQ, z, z), f.copy(left.slot(2).Offset(o)), twoP)
		put(e, o, left.slot(0), left.slot(3))
		put(ff, o, right.slot(0), left.slot(2))
		put(g, o, left.slot(1), right.slot(2))
		put(h, o, right.slot(1), right.slot(3))
	})
	f.products(4, p.Mem, left.Mem, right.Mem)
}

func narrowPointKernels() {
	TEXT("addPreparedAVX2", 0, "func(p, a, q, zz *byte)")
	newAdder().addPrepared(point{pointer("p")}, point{pointer("a")}, point{pointer("q")}, pointer("zz"))
	finish()

	TEXT("fillBucketsAVX2", 0, "func(rows *byte, points, d []byte)")
	rows, points, digits, f := pointer("rows"), slice("points"), slice("d"), newAdder()
	p, q := f.spare(2), f.spare(3)
	bucket := func(lane int) Mem { return Mem{Base: rowOf(rows, digits.Offset(lane)), Disp: lane * bucketSize} }
	repeat(Load(Param("points").Len(), GP64()), func() {
		gatherHalves(p.Mem, bucket)
		signs := [2]Op{YMM(), YMM()}
		for half, to := range signs {
			VPMOVSXBQ(digits.Offset(4*half), to)
		}
		eachLimb(func(o int, twoP Op) {
			word := func(i int) Op { return f.broadcast(points.Offset(40*i + o/limbSize*8)) }
			negative, plus, minus, t := signs[o/avx2.size%2], word(0), word(1), word(2)
			VMOVDQU(bySign(negative, minus, plus), q.slot(0).Offset(o))
			VMOVDQU(bySign(negative, plus, minus), q.slot(1).Offset(o))
			VMOVDQU(bySign(negative, f.apply(VPSUBQ, t, twoP), t), q.slot(2).Offset(o))
		})
		f.addPrepared(p, p, q, p.slot(2))
		scatterHalves(p.Mem, bucket)
		advance(points, affineSize)
		advance(digits, 8)
	})
	finish()
}
