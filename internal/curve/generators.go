package curve

import (
	"crypto/sha3"
	"sync"

	"github.com/quintet-chain/quintet/internal/curve/simd"
)

// chain is one of the two endless rows of Bulletproofs generators, derived as
// far as anyone has asked.
type chain struct {
	name   byte
	mu     sync.Mutex
	stream *sha3.SHAKE
	points []simd.Affine
}

var chainG, chainH = &chain{name: 'G'}, &chain{name: 'H'}

func (c *chain) first(n int) []simd.Affine {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stream == nil {
		c.stream = sha3.NewSHAKE256()
		_, _ = c.stream.Write(append([]byte("GeneratorsChain"), c.name, 0, 0, 0, 0)) // never fails
	}
	for len(c.points) < n {
		var uniform [64 * simd.Batch]byte
		var batch simd.Points
		var points [simd.Batch]simd.Affine
		_, _ = c.stream.Read(uniform[:]) // never fails
		simd.Derive(&batch, uniform[:])
		batch.Normalize(simd.Batch)
		batch.Affine(points[:])
		c.points = append(c.points, points[:]...)
	}
	return c.points[:n:n]
}

// Run is the sum of Scalars[i] times generator Start+i of one row.
type Run struct {
	Start   int
	Scalars []Scalar
}

// Combination is a sum of multiples of the fixed generators: B, B2 and the
// Bulletproofs rows G and H.
type Combination struct {
	Base, Blinding Scalar
	G, H           []Run
}

func (c *Combination) terms() []simd.Terms {
	parts := make([]simd.Terms, 0, 2+len(c.G)+len(c.H))
	parts = append(parts, terms([]Scalar{c.Base, c.Blinding}, pedersenPoints()))
	return chainH.appendTerms(chainG.appendTerms(parts, c.G), c.H)
}

func (c *chain) appendTerms(parts []simd.Terms, runs []Run) []simd.Terms {
	for _, run := range runs {
		parts = append(parts, terms(run.Scalars, c.first(run.Start + len(run.Scalars))[run.Start:]))
	}
	return parts
}

// Sum returns the value of c.
func (c *Combination) Sum() (sum Point) {
	simd.Sum(sum.write(), c.terms()...)
	return sum
}

// VarTimeSum is a faster Sum for public scalars.
func (c *Combination) VarTimeSum() (sum Point) {
	simd.VarTimeSum(sum.write(), c.terms()...)
	return sum
}
