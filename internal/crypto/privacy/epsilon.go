package privacy

import (
	"math"
	"sort"
	"strconv"
)

// Epsilon returns the least ε for which a budget gives (ε, δ)-differential privacy
// by the bound of Canonne, Kamath and Steinke (2020, corollary 13). It takes δ in
// the unit of [WholeDelta].
func Epsilon(budget, delta uint64) float64 {
	rho, surprise := float64(budget)/WholeRho, math.Log(WholeDelta/float64(delta))
	// The bound holds at every Rényi order 1 + x, and is least where its slope is zero.
	low, high := 0.0, 1e12
	for range 120 {
		if x := (low + high) / 2; rho*x*x+math.Log1p(x) < surprise {
			low = x
		} else {
			high = x
		}
	}
	return max(0, (1+high)*rho+(surprise-math.Log1p(high))/high-math.Log1p(1/high))
}

// Budget returns the largest budget, up to [MaxBudget], that keeps within (ε, δ).
func Budget(epsilon float64, delta uint64) uint64 {
	var budget uint64
	const digit = 1 << 25 // two of them hold any budget, and each fits an int
	for _, unit := range []uint64{digit, 1} {
		budget += unit * uint64(sort.Search(digit-1, func(i int) bool { return !(Epsilon(budget+unit*uint64(i+1), delta) <= epsilon) }))
	}
	return min(budget, MaxBudget)
}

// FormatEpsilon writes a budget's ε with four digits, rounded up or down.
func FormatEpsilon(budget, delta uint64, up bool) string {
	epsilon := Epsilon(budget, delta)
	if budget == 0 || !(epsilon > 0) || math.IsInf(epsilon, 0) {
		return "0"
	}
	round := math.Floor
	if up {
		round = math.Ceil
	}
	scale := math.Pow10(max(0, 3-int(math.Floor(math.Log10(epsilon)))))
	return strconv.FormatFloat(round(epsilon*scale)/scale, 'f', -1, 64)
}
