package filtervm

import (
	"crypto/rand"
	"fmt"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
)

// noise is how a private job spreads its budget over the counts that it opens.
// It depends on the job and the schema alone.
type noise struct {
	cost uint64
	rows int // the rung of each group's number of rows
	// parts has a rung for each summed bit, or for each step of a search.
	parts []int
	// worth is what one row with each summed bit adds to the sum, without its sign.
	worth []*big.Int
}

// A sum needs its number of rows only to compare it with k, which gets about a
// seventeenth of the budget. Without a k, that count takes the cheapest noise.
const (
	rowsOffsetWithK    = 3 * privacy.Octave
	rowsOffsetWithoutK = 2 * privacy.Rungs
)

// planNoise counts on this: a replaced row leaves at most one group and one bin
// of a search's step, and enters at most one.
func (p *Plan) planNoise(k uint64, meter *gas.Meter) error {
	if err := meter.Charge(pricePlanBit, uint64(p.circuits[0].Outputs()/p.groups+p.Steps())); err != nil {
		return err
	}
	moved := uint64(min(p.groups, 2))
	families := []privacy.Family{{Moved: moved}}
	if p.job.Op.searches() {
		families = append(families, slices.Repeat([]privacy.Family{{Moved: 2}}, p.Steps())...)
	} else if p.noise.worth = p.bitWorth(); len(p.noise.worth) > 0 {
		// The sum's variance is least when each bit's is inverse to its worth.
		top := privacy.Height(slices.MaxFunc(p.noise.worth, (*big.Int).Cmp))
		for _, worth := range p.noise.worth {
			families = append(families, privacy.Family{Moved: moved, Offset: top - privacy.Height(worth)})
		}
		switch {
		case p.job.isMean():
		case k > 0:
			families[0].Offset = rowsOffsetWithK
		default:
			families[0].Offset = rowsOffsetWithoutK
		}
	}
	rungs, cost := privacy.Fit(families, p.job.Budget)
	if cost > p.job.Budget {
		return fmt.Errorf("%w: the most noise there is costs %d billionths of ρ, and it has %d; give it a larger epsilon", ErrBudgetTooSmall, cost, p.job.Budget)
	}
	p.noise.cost, p.noise.rows, p.noise.parts = cost, rungs[0], rungs[1:]
	return nil
}

func (p *Plan) bitWorth() (worth []*big.Int) {
	for i, field := range p.job.aggregated() {
		lowest := new(big.Int).Set(powerOfTen(p.decimals - p.summed[i].Decimals))
		if p.job.Op == WeightedSum {
			lowest.Mul(lowest, bigUint(p.job.Weights[field]))
		}
		for bit := range p.summed[i].Width {
			worth = append(worth, new(big.Int).Lsh(lowest, uint(bit)))
		}
	}
	return worth
}

// PrivacyCost is what the job takes from a dataset's budget: at most [Job.Budget].
func (p *Plan) PrivacyCost() uint64 { return p.noise.cost }

func (p planSteps) Rungs(step int) (rungs []int) {
	if p.job.Budget == 0 {
		return nil
	}
	if step == 0 {
		rungs = slices.Repeat([]int{p.noise.rows}, p.groups)
	}
	if p.job.Op.searches() {
		return append(rungs, slices.Repeat(p.noise.parts[step:][:1], p.Samples(step)-len(rungs))...)
	}
	return append(rungs, slices.Repeat(p.noise.parts, p.groups)...)
}

// addNoise does for [Run] what a dataset's dealt noise does on a chain.
func addNoise(counts []uint64, rungs []int) {
	var seed [32]byte
	rand.Read(seed[:])
	sampler := privacy.NewSampler(seed)
	for i, rung := range rungs {
		counts[i] += uint64(sampler.Draw(rung))
	}
}
