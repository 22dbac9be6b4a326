package curve

import (
	"crypto/sha3"
	"sync"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// tabled is how many generators of a row get shifted copies, which save a fixed
// amount of work and so matter only to small sums.
const tabled = 1024

// row is a list of fixed points.
type row struct{ points, shifted []simd.Affine }

// extend appends the first n points of batch, and spoils them.
func (r *row) extend(batch *simd.Points, n int) {
	var buffer [simd.Shifts * simd.Batch]simd.Affine
	batch.Normalize(n)
	batch.Affine(buffer[:n])
	if r.points = append(r.points, buffer[:n]...); len(r.points) <= tabled {
		batch.Shifted(buffer[:simd.Shifts*n])
		r.shifted = append(r.shifted, buffer[:simd.Shifts*n]...)
	}
}

var pedersenRow = sync.OnceValue(func() (r row) {
	var batch simd.Points
	load(&batch, []Point{Base(), Blinding()})
	r.extend(&batch, 2)
	return r
})

// chain is one of the two endless rows of Bulletproofs generators, derived as
// far as anyone has asked.
type chain struct {
	name    byte
	mu      sync.Mutex
	stream  *sha3.SHAKE
	derived row // only ever appended to, so copies of it stay good
}

var chainG, chainH = &chain{name: 'G'}, &chain{name: 'H'}

func (c *chain) atLeast(n int) row {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stream == nil {
		c.stream = sha3.NewSHAKE256()
		_, _ = c.stream.Write(append([]byte("GeneratorsChain"), c.name, 0, 0, 0, 0)) // never fails
	}
	for len(c.derived.points) < n {
		var uniform [64 * simd.Batch]byte
		var batch simd.Points
		_, _ = c.stream.Read(uniform[:]) // never fails
		simd.Derive(&batch, uniform[:])
		c.derived.extend(&batch, simd.Batch)
	}
	return c.derived
}

// Run is the sum of Scalars[i] times generator Start+i of one row.
type Run struct {
	Start   int
	Scalars []Scalar
}

func (r Run) end() int { return r.Start + len(r.Scalars) }

// Combination is a sum of multiples of the fixed generators: B, B2 and the
// Bulletproofs rows G and H.
type Combination struct {
	Base, Blinding Scalar
	G, H           []Run
}

func (c *Combination) terms() []simd.Terms {
	parts := make([]simd.Terms, 0, 2+len(c.G)+len(c.H))
	parts = pedersenRow().appendTerms(parts, []Run{{0, []Scalar{c.Base, c.Blinding}}})
	parts = chainG.atLeast(reach(c.G)).appendTerms(parts, c.G)
	return chainH.atLeast(reach(c.H)).appendTerms(parts, c.H)
}

func reach(runs []Run) (n int) {
	for _, run := range runs {
		n = max(n, run.end())
	}
	return n
}

func (r row) appendTerms(parts []simd.Terms, runs []Run) []simd.Terms {
	n := 0
	for _, run := range runs {
		n += len(run.Scalars)
	}
	free := make([]simd.Integer, n)
	for _, run := range runs {
		part := simd.Terms{Multipliers: integers(free[:0], run.Scalars), Points: r.points[run.Start:run.end()]}
		if run.end() <= tabled {
			part.Shifted = r.shifted[simd.Shifts*run.Start : simd.Shifts*run.end()]
		}
		parts, free = append(parts, part), free[len(run.Scalars):]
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
