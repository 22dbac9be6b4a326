// Package privacy has the noise and the accounting of differential privacy.
//
// Noise comes from a ladder of discrete Gaussians, whose variance doubles every
// [Octave] rungs. Privacy is zero-concentrated (zCDP; Bun and Steinke, 2016): noise
// of variance σ² on a count that one row moves by 1 costs ρ = 1/(2σ²), and costs
// add up. All of that is in integers. Only the conversion to (ε, δ) is not, and
// consensus never uses it.
package privacy

import (
	"math/big"
	"sort"
)

const (
	// Octave is so fine that some rung's deviation is within 5% of any other.
	Octave = 8
	// Rungs take the variance from 1 to 2^20.
	Rungs = 20*Octave + 1
	// Draws is how often a rung can be drawn from in a dataset's life.
	Draws = 4096
	// TopDraws is that for the top rung, which serves every count that would take more
	// noise still, such as the low bits of a wide sum, whatever the job's budget.
	TopDraws = 16 * Draws
	// Room is what a count needs on either side: eight of the largest deviations.
	Room = 8 << 10

	// WholeRho is ρ = 1 in the unit of budgets and costs.
	WholeRho = 1_000_000_000
	// MaxBudget keeps every budget exact in JSON.
	MaxBudget = 1_000_000 * WholeRho
	// WholeDelta is δ = 1 in its unit.
	WholeDelta = 1_000_000_000_000
	// MaxDelta is the largest δ that a dataset may have.
	MaxDelta = WholeDelta / 100

	// VarianceUnit is a variance of 1 in the unit of [Variance].
	VarianceUnit = 64
)

// mantissas are VarianceUnit times the powers of 2^(1/Octave), rounded.
var mantissas = [Octave]uint64{64, 70, 76, 83, 91, 99, 108, 117}

// Variance returns a rung's σ² times [VarianceUnit].
func Variance(rung int) uint64 { return mantissas[rung%Octave] << (rung / Octave) }

// Cost returns the ρ of a rung's noise on one count, rounded up.
func Cost(rung int) uint64 {
	return (WholeRho*VarianceUnit/2 + Variance(rung) - 1) / Variance(rung)
}

// Supply returns the number of a rung's draws.
func Supply(rung int) uint64 {
	if rung == Rungs-1 {
		return TopDraws
	}
	return Draws
}

// Lowest returns the first rung that a budget can pay for, or [Rungs].
func Lowest(budget uint64) int {
	return sort.Search(Rungs, func(rung int) bool { return Cost(rung) <= budget })
}

// Height is [Octave] times the binary logarithm of a positive number, roughly.
func Height(n *big.Int) int {
	exponent := n.BitLen() - 1
	mantissa := new(big.Int).Mul(n, big.NewInt(VarianceUnit))
	leading := mantissa.Rsh(mantissa, uint(exponent)).Uint64()
	return exponent*Octave + sort.Search(Octave, func(i int) bool { return mantissas[i] > leading }) - 1
}

// Family is some counts that get noise of one rung.
type Family struct {
	// Moved is how many of them can change, each by 1, when a row is replaced.
	Moved uint64
	// Offset is how many rungs higher they stand than a family of offset 0.
	Offset int
}

// Fit gives the families the lowest rungs that cost no more than the budget. If
// there are none, the cost is that of the highest, and so above the budget.
func Fit(families []Family, budget uint64) (rungs []int, cost uint64) {
	rungs = make([]int, len(families))
	place := func(level int) (cost uint64) {
		for i, f := range families {
			rungs[i] = min(max(level+f.Offset, 0), Rungs-1)
			cost += f.Moved * Cost(rungs[i])
		}
		return cost
	}
	// Levels start below the ladder, so that a large budget lowers the last rungs too.
	level := sort.Search(2*Rungs, func(i int) bool { return place(i-Rungs) <= budget }) - Rungs
	return rungs, place(level)
}

// Margin returns 1.96 deviations, rounded, which hold 95% of Gaussian noise. The
// variance is in the unit of [Variance].
func Margin(variance *big.Int) *big.Int {
	twice := new(big.Int).Mul(variance, big.NewInt(392*392))
	twice.Sqrt(twice.Div(twice, big.NewInt(100*100*VarianceUnit)))
	return twice.Rsh(twice.Add(twice, big.NewInt(1)), 1)
}

// Tally has a number of draws for each rung.
type Tally [Rungs]uint64

// Draw names one of a dataset's noise values.
type Draw struct {
	Rung  int
	Index uint64 // below the rung's [Supply]
}

// Take names the next draw of each rung in a list, and counts it.
func (t *Tally) Take(rungs []int) []Draw {
	draws := make([]Draw, len(rungs))
	for i, rung := range rungs {
		draws[i] = Draw{rung, t[rung]}
		t[rung]++
	}
	return draws
}
