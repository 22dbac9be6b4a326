package curve

import (
	"crypto/rand"
	"encoding/binary"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// VerifyBatch returns what Verify would for each statement, at the cost of one
// multiscalar multiplication if all are true. It leaves them unchanged.
//
// Every equation is multiplied by a fresh random weight, and the sum of them all
// must be the identity. The sum over some of the equations is their residue.
func VerifyBatch(statements []*Statement) []error { return newBatch(statements).verify() }

type batch struct {
	equations []weighted
	starts    []int      // statement i owns equations[starts[i]:starts[i+1]]
	terms     simd.Terms // of all equations, weighted and decompressed
	verdicts  []error
	spent     int // on residues so far, in the units of cost
	allowance int // search stops halving once this much is spent
}

type weighted struct {
	*equation
	weight   Scalar
	from, to int // its part of the batch's terms
	invalid  bool
}

func newBatch(statements []*Statement) *batch {
	b := &batch{starts: make([]int, 1, len(statements)+1), verdicts: make([]error, len(statements))}
	equations, n := 0, 0
	for _, s := range statements {
		equations += len(s.equations)
		n += len(s.points)
		b.starts = append(b.starts, equations)
	}
	const weightSize = 16
	random := make([]byte, weightSize*equations)
	_, _ = rand.Read(random) // never fails

	b.equations = make([]weighted, 0, equations)
	scalars, points := make([]Scalar, n), make([]Compressed, 0, n)
	for _, s := range statements {
		for i := range s.equations {
			eq := &s.equations[i]
			// Any 2^128 distinct nonzero scalars will do.
			w := weighted{equation: eq, from: len(points), to: len(points) + eq.end - eq.start}
			w.weight = Scalar{binary.LittleEndian.Uint64(random), binary.LittleEndian.Uint64(random[8:]), 1, 0}
			random = random[weightSize:]
			Scale(scalars[w.from:w.to], s.scalars[eq.start:], w.weight)
			points = append(points, s.points[eq.start:eq.end]...)
			b.equations = append(b.equations, w)
		}
	}

	b.terms = simd.Terms{Multipliers: integers(make([]simd.Integer, 0, n), scalars), Points: make([]simd.Affine, n)}
	valid := make([]bool, n)
	var decoded simd.Points
	for start, end := range batches(n) {
		simd.Decode(&decoded, valid[start:end], points[start:end])
		decoded.Affine(b.terms.Points[start:end])
	}
	// A point that is there only to be decoded, times zero, stays out of the sums.
	kept := 0
	for i := range b.equations {
		w, from := &b.equations[i], kept
		for j := w.from; j < w.to; j++ {
			w.invalid = w.invalid || !valid[j]
			if !scalars[j].IsZero() {
				b.terms.Multipliers[kept], b.terms.Points[kept] = b.terms.Multipliers[j], b.terms.Points[j]
				kept++
			}
		}
		w.from, w.to = from, kept
	}
	return b
}

func (b *batch) verify() []error {
	if residue := b.residue(0, len(b.equations)); !residue.IsIdentity() {
		for i := range b.verdicts {
			b.allowance += b.cost(b.starts[i], b.starts[i+1]) / 2
		}
		b.search(0, len(b.verdicts), residue)
	}
	return b.verdicts
}

// generators returns how many of G and of H equations lo to hi use.
func (b *batch) generators(lo, hi int) (g, h int) {
	for _, w := range b.equations[lo:hi] {
		g, h = max(g, len(w.g)), max(h, len(w.h))
	}
	return g, h
}

// cost estimates the time of residue(lo, hi).
func (b *batch) cost(lo, hi int) int {
	if lo == hi {
		return 0
	}
	g, h := b.generators(lo, hi)
	own := b.equations[hi-1].to - b.equations[lo].from
	shifted := min(g, tabled) + min(h, tabled)
	return simd.VarTimeCost(own+g+h-shifted, shifted)
}

func (b *batch) residue(lo, hi int) (sum Point) {
	if lo == hi {
		return sum
	}
	b.spent += b.cost(lo, hi)
	gs, hs := b.generators(lo, hi)
	g, h := make([]Scalar, gs), make([]Scalar, hs)
	fixed := Combination{G: []Run{{0, g}}, H: []Run{{0, h}}}
	for _, w := range b.equations[lo:hi] {
		AddScaled(g[:len(w.g)], w.g, w.weight)
		AddScaled(h[:len(w.h)], w.h, w.weight)
		fixed.Base = fixed.Base.Add(w.base.Mul(w.weight))
		fixed.Blinding = fixed.Blinding.Add(w.blinding.Mul(w.weight))
		if w.invalid {
			// A term that the sender cannot foresee, and so cannot cancel.
			fixed.Base = fixed.Base.Add(w.weight.Mul(w.weight))
		}
	}
	from, to := b.equations[lo].from, b.equations[hi-1].to
	own := simd.Terms{Multipliers: b.terms.Multipliers[from:to], Points: b.terms.Points[from:to]}
	terms, reach := fixed.terms()
	standard.atLeast(reach, false).VarTimeSum(sum.write(), terms, own)
	return sum
}

// split divides the residue of equations lo to hi at mid, computing only the
// cheaper side.
func (b *batch) split(lo, mid, hi int, residue Point) (left, right Point) {
	if b.cost(lo, mid) <= b.cost(mid, hi) {
		left = b.residue(lo, mid)
		return left, residue.Sub(left)
	}
	right = b.residue(mid, hi)
	return residue.Sub(right), right
}

// search gives verdicts to statements lo to hi, whose residue is known. Halving
// finds a few false ones quickly but is wasted on a flood of them, so it has an
// allowance, and after that each statement is checked alone.
func (b *batch) search(lo, hi int, residue Point) {
	for hi-lo > 1 && !residue.IsIdentity() {
		var left Point
		mid := (lo + hi) / 2
		if b.spent < b.allowance {
			left, residue = b.split(b.starts[lo], b.starts[mid], b.starts[hi], residue)
		} else {
			mid = lo + 1
			left = b.residue(b.starts[lo], b.starts[mid])
			residue = residue.Sub(left)
		}
		b.search(lo, mid, left)
		lo = mid
	}
	if !residue.IsIdentity() {
		b.verdicts[lo] = b.firstCause(b.starts[lo], b.starts[hi], residue)
	}
}

// firstCause finds the first false equation from lo to hi; there is one.
func (b *batch) firstCause(lo, hi int, residue Point) error {
	for hi-lo > 1 {
		// Halve by terms rather than by equations, so that costs halve too.
		half := (b.equations[lo].from + b.equations[hi-1].to + lo + hi) / 2
		mid := lo + 1
		for mid < hi-1 && b.equations[mid].to+mid < half {
			mid++
		}
		left, right := b.split(lo, mid, hi, residue)
		if left.IsIdentity() {
			lo, residue = mid, right
		} else {
			hi, residue = mid, left
		}
	}
	return b.equations[lo].cause
}
