package privacy

import (
	"go/parser"
	"go/token"
	"math"
	"math/big"
	"os"
	"regexp"
	"slices"
	"testing"
)

func sigmaSquared(rung int) float64 { return float64(Variance(rung)) / VarianceUnit }

func TestTheSamplerFollowsTheExactDistribution(t *testing.T) {
	const draws = 100_000
	for _, rung := range []int{0, 1, 13, 47, 100, Rungs - 1} {
		v, sampler := sigmaSquared(rung), NewSampler([32]byte{byte(rung)})
		// Bins are a quarter of a deviation wide, or one value, and the outer two take the tails.
		width, reach := max(1, int64(math.Sqrt(v)/4)), int64(3*math.Sqrt(v))
		bin := func(z int64) int64 { return (min(max(z, -reach), reach) + reach) / width }
		want, got := make([]float64, bin(reach)+1), make([]float64, bin(reach)+1)
		var mass, chiSquared, covered float64
		for z := -5 * reach; z <= 5*reach; z++ {
			weight := math.Exp(-float64(z*z) / (2 * v))
			want[bin(z)], mass = want[bin(z)]+weight, mass+weight
		}
		margin := Margin(new(big.Int).SetUint64(Variance(rung))).Int64()
		for range draws {
			z := sampler.Draw(rung)
			if got[bin(z)]++; max(z, -z) <= margin {
				covered += 1.0 / draws
			}
		}
		for i := range want {
			expected := want[i] / mass * draws
			chiSquared += (got[i] - expected) * (got[i] - expected) / expected
		}
		if bins := float64(len(want)); chiSquared > bins+4*math.Sqrt(2*bins) {
			t.Errorf("rung %d: χ² is %.1f over %v bins", rung, chiSquared, bins)
		}
		if covered < 0.947 || v > 1000 && covered > 0.955 {
			t.Errorf("rung %d: a margin of %d covers %.4f", rung, margin, covered)
		}
	}
}

func TestDrawsNeverChange(t *testing.T) {
	sampler := NewSampler([32]byte{1})
	var got []int64
	for _, rung := range []int{0, 0, 40, 80, 120, 160, 160} {
		got = append(got, sampler.Draw(rung))
	}
	if want := []int64{1, 0, 0, 11, -200, -1933, -149}; !slices.Equal(got, want) {
		t.Errorf("got %#v, want %v", got, want)
	}
}

func TestTheSamplerAndTheAccountingUseIntegersOnly(t *testing.T) {
	fractional := regexp.MustCompile(`(?i)float|"math"|\b\d+(\.\d|e-?\d)`)
	for _, name := range []string{"sampler.go", "ladder.go"} {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		for _, comment := range file.Comments {
			clear(text[comment.Pos()-file.FileStart : comment.End()-file.FileStart])
		}
		if found := fractional.Find(text); found != nil {
			t.Errorf("%s has %q", name, found)
		}
	}
}

func TestKnownConversions(t *testing.T) {
	for _, known := range []struct {
		budget, delta   uint64
		epsilon, within float64
	}{
		{WholeRho / 2, WholeDelta / 1e6, 5.22, 0.005},
		{WholeRho / 32, WholeDelta / 1e3, 0.688002, 1e-6},
	} {
		if got := Epsilon(known.budget, known.delta); math.Abs(got-known.epsilon) > known.within {
			t.Errorf("%+v: got %v", known, got)
		}
	}
	for text, epsilon := range map[string]float64{"0.05": 0.05, "0.1": 0.1, "0.3": 0.3, "1": 1, "2.5": 2.5, "1000": 1000} {
		const delta = WholeDelta / 1e6
		budget := Budget(epsilon, delta)
		if Epsilon(budget, delta) > epsilon || Epsilon(budget+1, delta) <= epsilon || FormatEpsilon(budget, delta, true) != text {
			t.Errorf("ε = %s gives %d, which is %v", text, budget, Epsilon(budget, delta))
		}
	}
}

func TestEveryBudgetHasARungWithinATwentieth(t *testing.T) {
	for rung := range Rungs {
		if float64(Cost(rung)) < WholeRho/(2*sigmaSquared(rung)) {
			t.Errorf("rung %d is undercharged", rung)
		}
	}
	for budget := Cost(Rungs - 1); budget <= Cost(0); budget += budget/500 + 1 {
		rungs, cost := Fit([]Family{{Moved: 1}}, budget)
		if excess := math.Sqrt(sigmaSquared(rungs[0]) * 2 * float64(budget) / WholeRho); cost > budget || excess > 1.05 {
			t.Fatalf("a budget of %d costs %d, with %.3f times a curator's noise", budget, cost, excess)
		}
	}
}
