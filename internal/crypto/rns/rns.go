// Package rns computes on limbs: polynomials modulo one prime of a residue
// number system, as coefficients or in Lattigo's NTT order.
//
// The portable path is integer arithmetic, much of it Lattigo's. The vector paths
// hold integers in doubles, and are exact by the bounds proved in ./gen. No path
// branches on a residue.
//
// Residues are below their prime unless they are called lazy. A lazy residue is
// right modulo the prime, but its size depends on the path, and only methods of
// the same Prime that say so may read it. All other results are the same on every
// path. A destination may be one of its operands.
package rns

import (
	"fmt"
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
		p.vector = newVector(r, vectorKernels[path])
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
// magnitudes add up to less than 2^10.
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

// Divisor is what AddProducts divides by: 2^64 on the portable path, which uses
// Montgomery's reduction, and otherwise 1.
func (p *Prime) Divisor() uint64 {
	if p.vector != nil {
		return 1
	}
	return p.montgomery(1)
}

// AddProducts adds x·y0/Divisor to sum0 and x·y1/Divisor to sum1. All may be lazy,
// if x·y stays below 2^64 times the prime. A sum has room for 500 products.
func (p *Prime) AddProducts(sum0, sum1, x, y0, y1 []uint64) {
	p.check(sum0, sum1, x, y0, y1)
	if v := p.vector; v != nil {
		v.addProducts(&v.constants, sum0, sum1, x, y0, y1)
		return
	}
	p.ring.MulCoeffsMontgomeryLazyThenAddLazy(x, y0, sum0)
	p.ring.MulCoeffsMontgomeryLazyThenAddLazy(x, y1, sum1)
}

// Forward replaces x by its NTT.
func (p *Prime) Forward(x []uint64) {
	if p.check(x); p.vector != nil {
		p.ForwardSum(x, x, x, 0, 0)
		return
	}
	p.ring.NTT(x, x)
}

// ForwardSum sets dst to the lazy NTT of x + b·y + c, where x and y hold any
// numbers below 2^52.
func (p *Prime) ForwardSum(dst, x, y []uint64, b, c uint64) {
	p.check(dst, x, y)
	if v := p.vector; v != nil {
		v.enter(&v.constants, dst, x, y, v.centered(b), v.centered(c))
		v.forward.run(&v.constants, dst, dst, 1, len(dst))
		return
	}
	q, constant, barrett := p.ring.Modulus, p.ring.MRedConstant, p.ring.BRedConstant[:1]
	b, x, y = p.montgomery(b), x[:len(dst)], y[:len(dst)]
	for j := range dst {
		dst[j] = ring.BRedAddLazy(x[j]+c+ring.MRedLazy(y[j], b, q, constant), q, barrett)
	}
	p.ring.NTTLazy(dst, dst)
}

// Inverse sets dst to the coefficients whose NTT is x.
func (p *Prime) Inverse(dst, x []uint64) {
	p.check(dst, x)
	if v := p.vector; v != nil {
		v.inverse.run(&v.constants, dst, x, 1, len(dst))
		v.leave(&v.constants, dst, v.inverseN)
		return
	}
	p.ring.INTT(x, dst)
}
