package curve

import (
	"crypto/sha3"
	"math/bits"
	"slices"
	"sync"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

const (
	// tabled is how many generators of each row get shifted copies and a table.
	// The copies save a fixed amount of work, and so matter only to small sums.
	tabled = 1024
	// How many odd multiples a table has of a standard and of a folded generator.
	tableEntries, foldedEntries = 8, 16
	// Longer folded rows get no table, as Pippenger's method is as fast.
	foldedTabled = 256
)

// indexG returns the place of G[i] in a basis: after B and B2, with H[i] next.
func indexG(i int) int { return 2 + 2*i }

// chains are the two endless rows of Bulletproofs generators, derived as far as
// anyone has asked.
type chains struct {
	mu      sync.Mutex
	streams [2]*sha3.SHAKE
	derived simd.Basis
}

var standard = new(chains)

// atLeast returns a basis with n of each row. Only a prover needs its table.
func (c *chains) atLeast(n int, table bool) *simd.Basis {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.derived.Points == nil {
		c.derived = simd.NewBasis(affine([]Point{Base(), Blinding()}), tableEntries)
		for i, name := range "GH" {
			c.streams[i] = sha3.NewSHAKE256()
			_, _ = c.streams[i].Write(append([]byte("GeneratorsChain"), byte(name), 0, 0, 0, 0)) // never fails
		}
	}
	if n > 0 && n < tabled {
		n = 1 << bits.Len(uint(n-1)) // as its proof will be, which saves growing twice
	}
	for len(c.derived.Points) < indexG(n) {
		c.derive()
	}
	prepared := min(len(c.derived.Points), indexG(tabled))
	c.derived.Shift(prepared)
	if table {
		c.derived.Tabulate(prepared)
	}
	snapshot := c.derived
	return &snapshot
}

func (c *chains) derive() {
	var uniform [64 * simd.Batch]byte
	for i := range simd.Batch {
		_, _ = c.streams[i%2].Read(uniform[64*i:][:64]) // never fails
	}
	var batch simd.Points
	var points [simd.Batch]simd.Affine
	simd.Derive(&batch, uniform[:])
	batch.Normalize(simd.Batch)
	batch.Affine(points[:])
	c.derived.Points = append(c.derived.Points, points[:]...)
}

// Generators are B, B2 and two rows, G and H. The zero value has the standard
// rows of Bulletproofs.
type Generators struct{ folded *simd.Basis }

func (gens Generators) basis(n int) *simd.Basis {
	if gens.folded != nil {
		return gens.folded
	}
	return standard.atLeast(n, true)
}

// VarTimeFold returns rows of the given size, which divides the length of g and h.
// With the new rows, g[j]·G[j] is what the sum of g[i]·G[i] over i = j mod size
// was with the old, and likewise for H. No factor may be zero.
func (gens Generators) VarTimeFold(g, h []Scalar, size int) Generators {
	old, each := gens.basis(len(g)), len(g)/size
	terms := make([]simd.Term, 0, 2*len(g))
	inverses, ratios := make([]Scalar, size), make([]Scalar, len(g))
	for row, factors := range [...][]Scalar{g, h} {
		// In a proof the ratios hardly depend on j, which keeps the lanes in step.
		VarTimeInvertAll(inverses, factors)
		for start := 0; start < len(factors); start += size {
			MulVec(ratios[start:start+size], factors[start:], inverses)
		}
		multipliers := integers(nil, ratios)
		for j := range size {
			for i := j; i < len(factors); i += size {
				terms = append(terms, simd.Term{Multiplier: multipliers[i], Point: indexG(i) + row})
			}
		}
	}
	sums, points := old.VarTimeSums(terms, each), slices.Clone(old.Points[:indexG(0)])
	for j := range size {
		points = append(points, sums[j], sums[size+j])
	}
	folded := simd.NewBasis(points, foldedEntries)
	if size <= foldedTabled {
		folded.Tabulate(len(points))
	}
	return Generators{&folded}
}
