package vil_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/holiman/uint256"

	"github.com/quintet-chain/quintet/vil"
)

// randomVector holds amounts between 1 and a million, with all 18 decimals.
func randomVector(n int) vil.Value { return randomAmounts(n, 1e6, 1e18) }

// randomAmounts bounds the whole part, from 1, and the raw fraction.
func randomAmounts(n int, whole, fraction int64) vil.Value {
	random := rand.New(rand.NewPCG(uint64(n), 0))
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf("%d.%018d", 1+random.Int64N(whole), random.Int64N(fraction))
	}
	vector, _ := vil.ParseValue(vil.KindVector, items...)
	return vector
}

// ascendingLabels takes one label at random from each run of stride numbers.
func ascendingLabels(n, stride int) vil.Value {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	labels := make([]vil.Label, n)
	for i := range labels {
		labels[i] = vil.NewLabel(uint64(i*stride + random.IntN(stride)))
	}
	return vil.LabelsValue(labels...)
}

func benchmarkProgram(b *testing.B, text string, elements int, args ...vil.Value) {
	program := assemble(b, text)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := vil.Run(program, vil.Options{Args: args}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*elements), "ns/element")
}

// BenchmarkMul multiplies the same vectors by the MUL instruction, gas and
// dispatch included, and by a plain loop over uint256.
func BenchmarkMul(b *testing.B) {
	const n, rounds = 1000, 100
	x, y := randomVector(n), randomAmounts(n, 1, 1e16)
	b.Run("vil", func(b *testing.B) {
		benchmarkProgram(b, strings.Repeat("MUL 1 ", rounds)+"POPN 2", n*rounds, y, x)
	})
	b.Run("uint256", func(b *testing.B) {
		widen := func(v vil.Value) (wide []uint256.Int) {
			for _, amount := range v.Amounts() {
				wide = append(wide, *uint256.MustFromBig(amount.Raw()))
			}
			return wide
		}
		start, factors, scale := widen(x), widen(y), uint256.NewInt(1e18)
		products := make([]uint256.Int, n)
		for b.Loop() {
			copy(products, start)
			for range rounds {
				for i := range products {
					p := &products[i]
					p.Div(p.Mul(p, &factors[i]), scale)
				}
			}
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n*rounds), "ns/element")
	})
}

// BenchmarkJoin joins a random third of a market's labels into it.
func BenchmarkJoin(b *testing.B) {
	const rounds = 50
	for _, join := range []string{"JADD 1 3 2", "JUPD 1 3 2", "LDD 0 JFLT 4 3 POPN 1", "LDD 3 LUNION 3 POPN 1"} {
		name := strings.Fields(strings.TrimPrefix(strings.TrimPrefix(join, "LDD 0"), "LDD 3"))[0]
		for _, n := range []int{100, 1000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				benchmarkProgram(b, strings.Repeat(join+" ", rounds)+"POPN 4", (n+n/3)*rounds,
					ascendingLabels(n, 1), ascendingLabels(n/3, 3), randomVector(n/3), randomVector(n))
			})
		}
	}
}
