// Package rns computes on limbs: polynomials modulo one prime of a residue
// number system, as coefficients or in Lattigo's NTT order.
//
// The portable path is integer arithmetic, much of it Lattigo's. The vector paths
// hold integers in doubles, and are exact by the bounds proved in ./gen. Arithmetic
// never branches on a residue.
//
// Residues are below their prime unless they are called lazy. A lazy residue is
// right modulo the prime, but its size depends on the path, and only methods of
// the same Prime that say so may read it. All other results are the same on every
// path. A dst may be one of the operands. A scratch limb may not.
package rns

import (
	"fmt"
	"iter"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// Prime is the arithmetic of limbs modulo one prime, on one path.
type Prime struct {
	ring   *ring.SubRing
	vector *vector // nil on the portable path
}

// NewPrime takes a ring of at least 64 points modulo a prime below 2^52, and one
// of the available paths.
func NewPrime(r *ring.SubRing, path Path) *Prime {
	if r.N < 64 || r.Modulus>>52 != 0 || path > fastest() {
		panic(fmt.Sprintf("rns: no %v kernels for %d points modulo %d", path, r.N, r.Modulus))
	}
	p := &Prime{ring: r}
	if path != Portable {
		p.vector = newVector(r, path)
	}
	return p
}

// check keeps the assembly inside its slices.
func (p *Prime) check(limbs ...[]uint64) {
	for _, limb := range limbs {
		if len(limb) != p.ring.N {
			panic(fmt.Sprintf("rns: a limb of %d residues in a ring of %d", len(limb), p.ring.N))
		}
	}
}

func (p *Prime) montgomery(x uint64) uint64 {
	return ring.MForm(x, p.ring.Modulus, p.ring.BRedConstant)
}

// Settle brings lazy residues below the prime.
func (p *Prime) Settle(x []uint64) {
	if p.check(x); p.vector == nil {
		p.ring.Reduce(x, x)
	} else {
		p.Scale(x, x, 1, 0)
	}
}

// Scale sets dst to a·x + c. x may be lazy.
func (p *Prime) Scale(dst, x []uint64, a, c uint64) {
	p.check(dst, x)
	if v := p.vector; v != nil {
		v.scale(&v.constants, dst, x, v.centered(a), v.centered(c))
		return
	}
	if p.ring.MulScalarMontgomery(x, p.montgomery(a), dst); c != 0 {
		p.ring.AddScalar(dst, c, dst)
	}
}

// ScaleDifference sets dst to a·(x - y) + c. Each of x and y may be lazy, or any
// numbers below 2^52.
func (p *Prime) ScaleDifference(dst, x, y []uint64, a, c uint64) {
	p.check(dst, x, y)
	if v := p.vector; v != nil {
		v.combine(&v.constants, dst, x, y, v.centered(a), -v.centered(a), v.centered(c))
		return
	}
	q, constant := p.ring.Modulus, p.ring.MRedConstant
	// A multiple of q above every lazy residue keeps the difference from wrapping.
	factor, offset := p.montgomery(a), q<<(bits.LeadingZeros64(q)-1)
	x, y = x[:len(dst)], y[:len(dst)]
	for j := range dst {
		dst[j] = ring.MRed(x[j]+offset-y[j], factor, q, constant)
	}
	if c != 0 {
		p.ring.AddScalar(dst, c, dst)
	}
}

// Term is a small multiple of a limb.
type Term struct {
	Limb   []uint64
	Factor int
}

// Sum sets dst, which is none of the terms, to their lazy sum with c. The factors'
// magnitudes add up to less than 2^62 over the prime, and to less than half of it.
func (p *Prime) Sum(dst []uint64, c uint64, terms []Term) {
	p.check(dst)
	for _, term := range terms {
		p.check(term.Limb)
	}
	switch {
	case len(terms) == 0:
		for j := range dst {
			dst[j] = c
		}
	case p.vector != nil:
		p.vector.sum(dst, c, terms)
	default:
		for _, term := range terms {
			c += uint64(max(0, -term.Factor)) * p.ring.Modulus
		}
		factor := uint64(terms[0].Factor)
		for j, x := range terms[0].Limb[:len(dst)] {
			dst[j] = c + factor*x
		}
		for _, term := range terms[1:] {
			factor := uint64(term.Factor)
			for j, x := range term.Limb[:len(dst)] {
				dst[j] += factor * x
			}
		}
	}
}

// Pair is the same limb of both halves of a ciphertext.
type Pair = [2][]uint64

// Tensor multiplies out each product (a0 + a1·s)(b0 + b1·s), and sets d to the
// coefficients of 1, s and s² in their sum, times f, f and g. Factors may come
// from Sum, if the product of two stays below 2^64 times the prime. There is at
// least one product, and fewer than 2^62 over the prime.
func (p *Prime) Tensor(d [3][]uint64, products iter.Seq2[Pair, Pair], f, g uint64) {
	p.check(d[:]...)
	if v := p.vector; v != nil {
		kernel := v.setTensor
		for a, b := range products {
			p.check(a[0], a[1], b[0], b[1])
			kernel(&v.constants, d[0], d[1], d[2], a[0], a[1], b[0], b[1], v.centered(f), v.centered(g))
			kernel = v.addTensor
		}
		return
	}
	for _, limb := range d {
		clear(limb)
	}
	for a, b := range products {
		p.AddProducts(Pair{d[0], d[1]}, a[0], b)
		p.AddProducts(Pair{d[1], d[2]}, a[1], b)
	}
	for i, factor := range [3]uint64{f, f, g} {
		p.Scale(d[i], d[i], p.montgomery(factor), 0)
	}
}

// Divisor is what AddProducts divides by: 2^64 on the portable path, which uses
// Montgomery's reduction, and otherwise 1.
func (p *Prime) Divisor() uint64 {
	if p.vector != nil {
		return 1
	}
	return p.montgomery(1)
}

// MaxProducts is how many a lazy sum has room for, after a start below the prime.
// Each adds less than twice the prime, and 32 times a narrow prime is below 2^52.
const MaxProducts = 15

// AddProducts adds x·y/Divisor to sum, in both halves. The sum is lazy.
func (p *Prime) AddProducts(sum Pair, x []uint64, y Pair) {
	p.check(sum[0], sum[1], x, y[0], y[1])
	if v := p.vector; v != nil {
		v.addProducts(&v.constants, sum[0], sum[1], x, y[0], y[1])
		return
	}
	for half := range sum {
		p.ring.MulCoeffsMontgomeryLazyThenAddLazy(x, y[half], sum[half])
	}
}
