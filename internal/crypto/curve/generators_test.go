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
		standard = new(chains)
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

func TestChoicesMatchScalars(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		for _, start := range []int{0, tabled - 10} {
			var choices []Choice
			g, h := make([]Scalar, 20), make([]Scalar, 20)
			for i := range g {
				bit := s.Uint64N(2)
				choices, g[i], h[i] = append(choices, Choice{start + i, bit}), ScalarFromUint64(1-bit), ScalarFromUint64(bit)
			}
			rest := Combination{Blinding: s.scalars(1)[0]}
			whole := Combination{Blinding: rest.Blinding, G: []Run{{start, g}}, H: []Run{{start, h}}}
			if !rest.Sum(choices...).Equal(whole.VarTimeSum()) {
				t.Errorf("the choices from %d differ", start)
			}
		}
	})
}

func TestFoldedGeneratorsGiveTheSameSums(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		// Each list of sizes is folded in turn. The last starts beyond the table.
		for _, sizes := range [][]int{{1, 1}, {6, 3}, {64, 16, 2}, {tabled + 16, 130}} {
			var gens Generators
			for step, size := range sizes[1:] {
				var factors, values, spread [2][]Scalar
				for row := range factors {
					values[row] = s.scalars(size)
					for i, k := range s.scalars(sizes[step]) {
						k = Select(Same(k, Scalar{}), one, k)
						factors[row], spread[row] = append(factors[row], k), append(spread[row], k.Mul(values[row][i%size]))
					}
					MulVec(values[row], values[row], factors[row])
				}
				before := Combination{Over: gens, Base: one, Blinding: one.Neg(), G: []Run{{0, spread[0]}}, H: []Run{{0, spread[1]}}}
				gens = gens.VarTimeFold(factors[0], factors[1], size)
				after := Combination{Over: gens, Base: one, Blinding: one.Neg(), G: []Run{{0, values[0]}}, H: []Run{{0, values[1]}}}
				if !after.VarTimeSum().Equal(before.VarTimeSum()) {
					t.Errorf("folding %d to %d changed the sum", sizes[step], size)
				}
			}
		}
	})
}

func TestAVerifierBuildsNoTable(t *testing.T) {
	c := new(chains)
	if verifier, prover := c.atLeast(32, false).Tabled(), c.atLeast(32, true).Tabled(); verifier != 0 || prover != indexG(32) {
		t.Errorf("the tables have %d and %d points, want 0 and %d", verifier, prover, indexG(32))
	}
}
