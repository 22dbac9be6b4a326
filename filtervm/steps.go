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

func (p planSteps) Samples(step int) int { return p.circuits[step].Outputs() }

func (p planSteps) Circuit(opened [][]uint64) (*fhe.Circuit, error) {
	if len(opened) >= p.Steps() {
		return nil, fmt.Errorf("%w: all %d steps are done", ErrInvalidCounts, p.Steps())
	}
	if err := p.checkCounts(opened); err != nil {
		return nil, err
	}
	return p.circuits[len(opened)].WithPivot(p.found(opened)), nil
}

func (p planSteps) Result(opened [][]uint64) (*big.Int, error) {
	if len(opened) != p.Steps() {
		return nil, fmt.Errorf("%w: %d steps instead of %d", ErrInvalidCounts, len(opened), p.Steps())
	}
	if err := p.checkCounts(opened); err != nil {
		return nil, err
	}
	value := new(big.Int)
	switch kept := opened[0][0]; {
	case p.job.Op == Count:
		value.SetUint64(kept)
	case !p.job.Op.searches():
		value = p.sum(opened[0][1:])
	case kept > 0:
		value.SetUint64(p.found(opened))
	}
	return p.job.finish(value), nil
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
		for _, count := range slices.Backward(counts[:column.Width]) {
			term.Lsh(term, 1).Add(term, bigUint(count))
		}
		counts = counts[column.Width:]
		if p.job.Op == WeightedSum {
			term.Mul(term, bigUint(p.job.Weights[field]))
		}
		scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(p.decimals-column.Decimals)), nil)
		sum.Add(sum, term.Mul(term, scale))
	}
	return sum
}

// found returns the digits of a minimum or maximum that the counts settle.
func (p planSteps) found(opened [][]uint64) (value uint64) {
	if !p.job.Op.searches() {
		return 0
	}
	for step, digit := range searchDigits(p.job.Field, p.summed[0].Width)[:len(opened)] {
		counts := opened[step]
		for _, count := range counts[len(counts)-int(digit.largest()):] {
			if (count > 0) == (p.job.Op == Max) {
				value += 1 << digit.low
			}
		}
	}
	return value
}
