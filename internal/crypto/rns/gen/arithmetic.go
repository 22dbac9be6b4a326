package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A kernel computes modulo an odd q < 2^52 - 1, on integers held in doubles. A
// double holds every integer up to 2^53 in magnitude, and an operation whose true
// result is such an integer is exact. Any other is off by a factor within 1 ± u,
// where u = 2^-53. Each function states the bounds that it needs and gives.
type kernel struct {
	isa
	width
	modulus, reciprocal Op // q, and 1/q rounded
	// rounder is 1.5·2^52. Doubles from 2^52 to 2^53 are the integers, so adding
	// it to a number of at most 2^51 in magnitude rounds that to the nearest one.
	rounder        Op
	integerModulus Mem
}

// width says which primes a kernel is for. What holds for wide ones holds for all.
type width string

const (
	anyWidth width = ""
	narrow   width = "Narrow" // below 2^47, so that 32q < 2^52 and reductions can wait
	wide     width = "Wide"
)

// begin starts a function whose first parameter points to the rns package's constants.
func begin(s isa, w width, name, parameters string) *kernel {
	TEXT(name+string(w)+s.name(), NOSPLIT, "func(q *[3]uint64, "+parameters+")")
	Pragma("noescape")
	q := pointer("q")
	return &kernel{
		isa:            s,
		width:          w,
		integerModulus: q,
		modulus:        apply(s, VBROADCASTSD, q.Offset(8)),
		reciprocal:     apply(s, VBROADCASTSD, q.Offset(16)),
		rounder:        apply(s, VBROADCASTSD, table("rounder", math.Float64bits(3<<51))),
	}
}

// scalar returns a float64 parameter in every lane.
func (k *kernel) scalar(name string) Op { return apply(k, VBROADCASTSD, address(name)) }

func (k *kernel) copy(x Op) Op        { return apply(k, VMOVUPD, x) }
func (k *kernel) add(x, y Op) Op      { return apply(k, VADDPD, y, x) }
func (k *kernel) subtract(x, y Op) Op { return apply(k, VSUBPD, y, x) }

// reduce takes c·q from each x in place, where c is the integer nearest to x
// times the reciprocal. For |x| ≤ 2^53, c is within 1/2 + u·|x|/q of x/q, so the
// result is exact and at most q/2 + 1 in magnitude.
func (k *kernel) reduce(xs ...Op) {
	quotients := make([]Op, len(xs))
	for i, x := range xs {
		quotients[i] = k.copy(k.rounder)
		VFMADD231PD(k.reciprocal, x, quotients[i])
	}
	for _, c := range quotients {
		VSUBPD(k.rounder, c, c)
	}
	for i, x := range xs {
		VFNMADD231PD(k.modulus, quotients[i], x)
	}
}

func (k *kernel) reduceIfWide(xs ...Op) {
	if k.width != narrow {
		k.reduce(xs...)
	}
}

func (k *kernel) reduced(x Op) Op {
	k.reduce(x)
	return x
}

// multiply replaces each x by a number below q in magnitude that is congruent to
// x·y. It needs |x·y| ≤ 2^51·(q - 1), which holds if |x| ≤ 2^52 and |y| < q/2.
//
// Let h be x·y rounded. Then l = x·y - h is an integer of at most 2^49, and one
// fused operation gives it exactly. With z = x·y/q we have |z| ≤ 2^51·(1 - 2u),
// and h times the reciprocal is within |z|·(2u + u²) < 1/2 of z. So that is below
// 2^51, and its nearest integer c is less than 1 from z. Hence r = x·y - c·q is
// below q, and both h - c·q = r - l and its sum with l are exact.
//
// The products are interleaved, to keep the processor's pipelines full.
func (k *kernel) multiply(xs, ys []Op) {
	highs := make([]Op, len(xs))
	for i, x := range xs {
		highs[i] = apply(k, VMULPD, ys[i], x)
	}
	for i, x := range xs {
		VFMSUB213PD(highs[i], ys[i], x)
	}
	k.reduce(highs...)
	for i, x := range xs {
		VADDPD(highs[i], x, x)
	}
}

func (k *kernel) product(x, y Op) Op {
	k.multiply([]Op{x}, []Op{y})
	return x
}

// storeResidue writes x modulo q as an integer from 0 to q - 1, for |x| ≤ 2^53.
func (k *kernel) storeResidue(x Op, to Mem) {
	signed := k.toInteger(k, k.reduced(x))
	raised := apply(k, VPADDQ, apply(k, VPBROADCASTQ, k.integerModulus), signed)
	VMOVUPD(k.unlessNegative(signed, raised), to)
}

// addProduct adds x·y to a lazy sum, where y is a residue and |x| ≤ 2^51. With a
// narrow prime it adds q too, and so the sum stays positive and grows by under 2q.
func (k *kernel) addProduct(sum Mem, x Op, y Mem) {
	product := k.product(k.toDouble(y), x)
	if k.width != narrow {
		k.storeResidue(k.add(product, k.toDouble(sum)), sum)
		return
	}
	raised := apply(k, VPADDQ, apply(k, VPBROADCASTQ, k.integerModulus), k.toInteger(k, product))
	VMOVUPD(apply(k, VPADDQ, sum, raised), sum)
}
