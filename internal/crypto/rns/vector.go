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

// kernels is the assembly for one path and width of prime. ./gen says what each
// function does. Between the kernels of a transform, a limb holds doubles.
type kernels struct {
	combine              func(q *constants, dst, x, y []uint64, a, b, c float64)
	scale                func(q *constants, dst, x []uint64, a, c float64)
	enter                func(q *constants, dst, x, y []uint64, b, c float64)
	leave                func(q *constants, x []uint64, a float64)
	addProducts          func(q *constants, sum0, sum1, x, y0, y1 []uint64)
	setTensor, addTensor func(q *constants, d0, d1, d2, a0, a1, b0, b1 []uint64, f, g float64)

	forwardRadix2, forwardRadix8, inverseRadix2, inverseRadix8 levels

	inverseLeaves  func(q *constants, x []uint64, roots []float64, node int, dst []uint64)
	forwardLeaves  func(q *constants, x []uint64, roots []float64, node int)
	addLeaves      func(q *constants, x []uint64, roots []float64, node int, sum0, sum1, y0, y1 []uint64)
	subtractLeaves func(q *constants, x []uint64, roots []float64, node int, dst []uint64, a float64)
}

type levels func(q *constants, x []uint64, roots []float64, node, size int)

// vector is a prime on a vector path. Its lazy residues are below 2^52, and those
// from sum are below the prime.
type vector struct {
	*kernels
	constants                  constants
	forwardRoots, inverseRoots []float64
	inverseN                   float64
}

func newVector(r *ring.SubRing, path Path) *vector {
	if r.N < 128 {
		path = AVX2 // AVX-512 takes 128 points at a time
	}
	q := r.Modulus
	k := &vectorKernels[path][min(1, q>>narrowBits)]
	v := &vector{kernels: k, constants: constants{q, math.Float64bits(float64(q)), math.Float64bits(1 / float64(q))}}
	convert := func(montgomery ...uint64) []float64 {
		doubles := make([]float64, len(montgomery))
		for i, x := range montgomery {
			doubles[i] = v.centered(ring.IMForm(x, q, r.MRedConstant))
		}
		return doubles
	}
	v.forwardRoots, v.inverseRoots = convert(r.RootsForward...), convert(r.RootsBackward...)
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

// finish does the leaves of a transform from one point to another, the first of
// which is node.
type finish func(from, to, node int)

// split returns the parts that a block is cut into by one kernel, and how many
// points to go on with at a time: one part, until the parts fit the cache.
func split(size, points int) (parts, step int) {
	parts = 8
	if bits.TrailingZeros(uint(size/leafSize))%3 != 0 {
		parts = 2
	}
	if size > cachedSize {
		return parts, size / parts
	}
	return parts, points
}

// forward transforms n into scratch, all but the leaves.
func (v *vector) forward(scratch []uint64, n Lifted, leaves finish) {
	v.enter(&v.constants, scratch, n.Low, n.High, v.centered(n.Radix), v.centered(n.Offset))
	v.descend(scratch, 0, len(scratch), 1, len(scratch), leaves)
}

// descend transforms the blocks of that size in x[from:to], of which the first is node.
func (v *vector) descend(x []uint64, from, to, node, size int, leaves finish) {
	if size == leafSize {
		leaves(from, to, node)
		return
	}
	parts, step := split(size, to-from)
	top := v.forwardRadix8
	if parts == 2 {
		top = v.forwardRadix2
	}
	top(&v.constants, x[from:to], v.forwardRoots, node, size)
	for node *= parts; from < to; from, node = from+step, node+1 {
		v.descend(x, from, from+step, node, size/parts, leaves)
	}
}

// ascend undoes descend, from residues in x to doubles in dst, but for a factor.
func (v *vector) ascend(dst, x []uint64, node, size int) {
	if size == leafSize {
		v.inverseLeaves(&v.constants, x, v.inverseRoots, node, dst)
		return
	}
	parts, step := split(size, len(x))
	for i := range len(x) / step {
		v.ascend(dst[i*step:][:step], x[i*step:][:step], node*parts+i, size/parts)
	}
	top := v.inverseRadix8
	if parts == 2 {
		top = v.inverseRadix2
	}
	top(&v.constants, dst, v.inverseRoots, node, size)
}
