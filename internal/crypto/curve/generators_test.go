package curve

import (
	"crypto/sha3"
	"sync"
	"testing"

	"github.com/gtank/ristretto255"
)

func oracleChain(name byte, n int) (points []*ristretto255.Element) {
	stream := sha3.SumSHAKE256(append([]byte("GeneratorsChain"), name, 0, 0, 0, 0), 64*n)
	for i := range n {
		points = append(points, ristretto255.NewElement().FromUniformBytes(stream[64*i:][:64]))
	}
	return points
}

func TestCombinationsMatchOracle(t *testing.T) {
	g, h := oracleChain('G', tabled+100), oracleChain('H', tabled+100)
	onEveryPath(t, func(t *testing.T, s *sampler) {
		// Derive afresh on this path, from several goroutines at once.
		chainG, chainH = &chain{name: 'G'}, &chain{name: 'H'}
		var group sync.WaitGroup
		// The runs lie within the table, beyond it, across its end, or are empty.
		for _, runs := range [][2][2]int{{{0, 0}, {0, 0}}, {{0, 3}, {5, 6}}, {{0, 256}, {0, 256}}, {{800, tabled}, {1000, 1040}}, {{1030, 1100}, {0, 0}}} {
			c := Combination{Base: s.scalars(1)[0]}
			scalars, points := []*ristretto255.Scalar{oracleScalar(c.Base)}, []*ristretto255.Element{ristretto255.NewElement().Base()}
			run := func(bounds [2]int, row []*ristretto255.Element) []Run {
				r := Run{bounds[0], s.scalars(bounds[1] - bounds[0])}
				for i, k := range r.Scalars {
					scalars, points = append(scalars, oracleScalar(k)), append(points, row[r.Start+i])
				}
				return []Run{r}
			}
			c.G, c.H = run(runs[0], g), run(runs[1], h)
			group.Go(func() {
				want := encoded(ristretto255.NewElement().VarTimeMultiScalarMult(scalars, points))
				if slow, fast := c.Sum().Compress(), c.VarTimeSum().Compress(); slow != want || fast != want {
					t.Errorf("runs %v: got %x and %x, want %x", runs, slow, fast, want)
				}
			})
		}
		group.Wait()
	})
}
