package simd

import (
	"slices"
	"sync"
)

// Basis is a list of points that many sums use. The first of them may have a
// table of their odd multiples, and shifted copies. All are only ever appended
// to, so a copy of a Basis stays good. A copy must not be extended.
type Basis struct {
	Points  []Affine
	entries int      // in the table for each point: 1·P, 3·P, 5·P and so on
	table   []Affine // the identity, then each point's entries
	shifted []Affine // each point times 1, 2^8, 2^16 and 2^24
}

// Term is a multiple of one point of a Basis.
type Term struct {
	Multiplier Integer
	Point      int
}

// NewBasis returns a basis whose table will have so many entries for a point: a
// power of two from 8 to 64. Twice as many save about an eighth of the additions
// for a public multiplier.
func NewBasis(points []Affine, entries int) Basis {
	return Basis{Points: points, entries: entries, table: []Affine{affineIdentity}}
}

// Tabled returns how many points the table has.
func (b *Basis) Tabled() int { return (len(b.table) - 1) / b.entries }

// firstEntry returns the index of 1·P in the table.
func (b *Basis) firstEntry(point int) int { return 1 + point*b.entries }

// Tabulate extends the table to the first n points.
func (b *Basis) Tabulate(n int) {
	b.table = appendMultiples(b.table, b.Points[min(b.Tabled(), n):n], b.entries, func(odd []Point) {
		twice := odd[0]
		twice.double(1)
		for i := 1; i < len(odd); i++ {
			odd[i].add(&odd[i-1], &twice)
		}
	})
}

// Shift extends the shifted copies to the first n points.
func (b *Basis) Shift(n int) {
	b.shifted = appendShifted(b.shifted, b.Points[min(len(b.shifted)/shifts, n):n])
}

func appendShifted(out, points []Affine) []Affine {
	return appendMultiples(out, points, shifts, func(copies []Point) {
		for i := 1; i < len(copies); i++ {
			copies[i] = copies[i-1]
			copies[i].double(maxWidth)
		}
	})
}

// perInversion is how many groups of multiples are normalized together.
const perInversion = 64

var spareMultiples = sync.Pool{New: func() any { return new([perInversion]Point) }}

// appendMultiples appends so many multiples of each point in turn. The first is
// the point itself, from which fill computes the rest.
func appendMultiples(out, points []Affine, each int, fill func([]Point)) []Affine {
	if len(points) == 0 {
		return out
	}
	out = slices.Grow(out, len(points)*each)
	room := spareMultiples.Get().(*[perInversion]Point)
	defer spareMultiples.Put(room)
	for run := range slices.Chunk(points, perInversion/each*Lanes) {
		multiples := room[:Groups(len(run))*each]
		for g := range Groups(len(run)) {
			multiples[g*each].setAffine(run[g*Lanes : min((g+1)*Lanes, len(run))])
			fill(multiples[g*each:][:each])
		}
		normalize(multiples)
		start := len(out)
		out = out[:start+len(run)*each]
		for i := range multiples {
			multiples[i].affine(out[start+i/each*Lanes*each+i%each:], each)
		}
	}
	return out
}

// covers reports whether the table has the points of all terms.
func (b *Basis) covers(terms []Term) bool {
	tabled := b.Tabled()
	return !slices.ContainsFunc(terms, func(t Term) bool { return t.Point >= tabled })
}

// covering returns the same terms over a basis that has all their points in its
// table: b, or else a small one made for them.
func (b *Basis) covering(terms []Term) (*Basis, []Term) {
	if b.covers(terms) {
		return b, terms
	}
	own := NewBasis(make([]Affine, len(terms)), secretEntries)
	terms = slices.Clone(terms)
	for i := range terms {
		own.Points[i], terms[i].Point = b.Points[terms[i].Point], i
	}
	own.Tabulate(len(terms))
	return &own, terms
}
