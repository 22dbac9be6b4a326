package filtervm

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// hiddenSteps keeps the field that embeds it unexported.
type hiddenSteps = fhe.HiddenSteps

// planSteps implements [fhe.Steps], for [Run] and for the custodians.
type planSteps struct{ *Plan }

func (p planSteps) Groups() int { return p.groups }

func (p planSteps) Samples(step int) int { return p.circuits[step].Outputs() }

func (p planSteps) Circuit(opened [][]uint64) (*fhe.Circuit, error) {
	if len(opened) >= p.Steps() {
		return nil, fmt.Errorf("%w: all %d steps are done", ErrInvalidCounts, p.Steps())
	}
	if err := p.checkCounts(opened); err != nil {
		return nil, err
	}
	pivots := make([]uint64, p.groups)
	for group := range pivots {
		if len(opened) > 0 {
			pivots[group] = p.found(opened, group)
		}
	}
	return p.circuits[len(opened)].WithPivots(pivots...), nil
}

func (p planSteps) Results(opened [][]uint64) ([]fhe.Outcome, error) {
	if len(opened) != p.Steps() {
		return nil, fmt.Errorf("%w: %d steps instead of %d", ErrInvalidCounts, len(opened), p.Steps())
	}
	if err := p.checkCounts(opened); err != nil {
		return nil, err
	}
	outcomes := make([]fhe.Outcome, p.groups)
	for group, rows := range opened[0][:p.groups] {
		if p.job.Budget != 0 {
			outcomes[group] = p.estimate(opened, group)
			continue
		}
		value := new(big.Int)
		switch {
		case p.job.Op == Count:
			value.SetUint64(rows)
		case !p.job.Op.searches():
			value = p.sum(p.counts(opened, 0, group))
		case rows > 0:
			value = p.summed[0].value(p.found(opened, group))
		}
		outcomes[group] = fhe.Outcome{Value: p.job.finish(value, rows), Empty: rows == 0 && p.job.tellsEmpty()}
	}
	return outcomes, nil
}

// counts returns a group's run of a step's counts.
func (p planSteps) counts(opened [][]uint64, step, group int) []uint64 {
	counts := opened[step]
	if step == 0 {
		counts = counts[p.groups:]
	}
	size := len(counts) / p.groups
	return counts[group*size:][:size]
}

func (p planSteps) checkCounts(opened [][]uint64) error {
	for step, counts := range opened {
		if len(counts) != p.Samples(step) {
			return fmt.Errorf("%w: step %d has %d instead of %d", ErrInvalidCounts, step, len(counts), p.Samples(step))
		}
	}
	return nil
}

// sum adds up counts of bits by their place, weight and decimals.
func (p planSteps) sum(counts []uint64) *big.Int {
	sum := new(big.Int)
	for i, field := range p.job.aggregated() {
		column, term := p.summed[i], new(big.Int)
		for bit, count := range slices.Backward(counts[:column.Width]) {
			if term.Lsh(term, 1).Add(term, big.NewInt(int64(count))); column.signBit() == 1<<bit {
				term.Neg(term)
			}
		}
		counts = counts[column.Width:]
		if p.job.Op == WeightedSum {
			term.Mul(term, bigUint(p.job.Weights[field]))
		}
		sum.Add(sum, term.Mul(term, powerOfTen(p.decimals-column.Decimals)))
	}
	return sum
}

// rank is the place of the wanted value among so many sorted rows, from 1.
func (j Job) rank(rows uint64) uint64 {
	return max(1, (rows*j.TargetQuantile()+wholeQuantile-1)/wholeQuantile)
}

// found returns the cell that a search is after, as far as the counts settle it.
func (p planSteps) found(opened [][]uint64, group int) uint64 {
	if p.version == 1 {
		return p.foundV1(opened)
	}
	if p.job.Budget != 0 {
		return p.search(opened, group).value - p.summed[0].signBit()
	}
	column, rank, value := p.summed[0], p.job.rank(opened[0][group]), uint64(0)
	for step, digit := range searchDigits(column.bits(p.job.Field))[:len(opened)] {
		for _, count := range p.counts(opened, step, group)[:digit.largest()] {
			if count >= rank {
				break
			}
			rank, value = rank-count, value+1<<digit.low
		}
	}
	return value - column.signBit()
}
