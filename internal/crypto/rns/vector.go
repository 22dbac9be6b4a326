package rns

import (
	"math"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"
)

const (
	// narrowBits is the size up to which a prime's transforms put off reductions.
	narrowBits = 47
	// leafSize is the block that the last kernel of a transform finishes.
	leafSize = 32
	// cachedSize is the largest block that is sure to fit a first-level cache.
	cachedSize = 2048
)

// constants are the prime, and then the bits of it and of its reciprocal as doubles.
type constants = [3]uint64

// kernels is the assembly of one path. ./gen says what each function does.
type kernels struct {
	combine      func(q *constants, dst, x, y []uint64, a, b, c float64)
	scale        func(q *constants, dst, x []uint64, a, c float64)
	addProducts  func(q *constants, sum0, sum1, x, y0, y1 []uint64)
	enter        func(q *constants, dst, x, y []uint64, b, c float64)
	leave        func(q *constants, x []uint64, a float64)
	narrow, wide [2]passes // forward and inverse
}

// passes are the kernels of a transform. Between them a limb holds doubles.
type passes struct {
	radix2, radix8 func(q *constants, x []uint64, roots []float64, node, size int)
	leaves         func(q *constants, dst, x []uint64, roots []float64, node int)
}

type transform struct {
	passes
	roots   []float64
	inverse bool
}

// vector is a prime on a vector path, where even lazy residues are below it.
type vector struct {
	*kernels
	constants        constants
	forward, inverse transform
	inverseN         float64
}

func newVector(r *ring.SubRing, k *kernels) *vector {
	q := r.Modulus
	v := &vector{kernels: k, constants: constants{q, math.Float64bits(float64(q)), math.Float64bits(1 / float64(q))}}
	convert := func(montgomery ...uint64) []float64 {
		doubles := make([]float64, len(montgomery))
		for i, x := range montgomery {
			doubles[i] = v.centered(ring.IMForm(x, q, r.MRedConstant))
		}
		return doubles
	}
	passes := k.narrow
	if q>>narrowBits != 0 {
		passes = k.wide
	}
	v.forward = transform{passes[0], convert(r.RootsForward...), false}
	v.inverse = transform{passes[1], convert(r.RootsBackward...), true}
	v.inverseN = convert(r.NInv)[0]
	return v
}

// centered returns the number nearest to zero that is congruent to a residue.
func (v *vector) centered(x uint64) float64 {
	q := int64(v.constants[0])
	return float64(int64(x) - q&((q/2-int64(x))>>63))
}

func (v *vector) sum(dst []uint64, c uint64, terms []Term) {
	total, factor, offset := terms[0].Limb, float64(terms[0].Factor), v.centered(c)
	if len(terms) == 1 {
		v.scale(&v.constants, dst, total, factor, offset)
	}
	for _, term := range terms[1:] {
		v.combine(&v.constants, dst, total, term.Limb, factor, float64(term.Factor), offset)
		total, factor, offset = dst, 1, 0
	}
}

// run transforms the blocks of that size in x, of which the first is node. It goes
// depth first until they fit the cache. Only the inverse has a dst apart from x.
func (t *transform) run(q *constants, dst, x []uint64, node, size int) {
	if size == leafSize {
		t.leaves(q, dst, x, t.roots, node)
		return
	}
	top, parts := t.radix8, 8
	if bits.TrailingZeros(uint(size/leafSize))%3 != 0 {
		top, parts = t.radix2, 2
	}
	if !t.inverse {
		top(q, x, t.roots, node, size)
	}
	step := len(x)
	if size > cachedSize {
		step /= parts
	}
	for i := range len(x) / step {
		t.run(q, dst[i*step:][:step], x[i*step:][:step], node*parts+i, size/parts)
	}
	if t.inverse {
		top(q, dst, t.roots, node, size)
	}
}
