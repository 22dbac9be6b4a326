package filtervm

import "github.com/quintet-chain/quintet/internal/crypto/fhe"

// aggregateV1 returns the outputs of each step, as plan version 1 has them.
func (p planner) aggregateV1(keep signal) ([][]int, error) {
	count := p.total(keep)
	p.forget()
	outputs := p.sumOutputs
	if p.job.Op.searches() {
		outputs = p.searchOutputs
	}
	steps, err := outputs(keep)
	if err != nil {
		return nil, err
	}
	steps[0] = append([]int{count}, steps[0]...)
	return steps, nil
}

// sumOutputs counts the kept rows that have each bit of each summed column.
func (p planner) sumOutputs(keep signal) ([][]int, error) {
	var outputs []int
	for _, field := range p.job.aggregated() {
		if err := p.meter.Charge(pricePlanBit, uint64(p.schema[field].Width)); err != nil {
			return nil, err
		}
		for bit := range p.schema[field].Width {
			outputs = append(outputs, p.total(p.and(keep, p.load(fhe.Input{Column: field, Bit: bit}))))
		}
	}
	return [][]int{outputs}, nil
}

// searchOutputs has a step for each digit. Among the kept rows that match the
// digits found so far, it counts for every threshold those whose next digit is
// above it (for Max) or not above it (for Min).
func (p planner) searchOutputs(keep signal) ([][]int, error) {
	whole := p.schema[p.job.Field].bits(p.job.Field)
	op := OpGT
	if p.job.Op == Min {
		op = OpLE
	}
	var steps [][]int
	for _, digit := range searchDigits(whole) {
		known := whole.part(digit.high, whole.high)
		if err := p.meter.Charge(pricePlanBit, uint64(known.width()/2)+2*digit.largest()); err != nil {
			return nil, err
		}
		matches := p.matches(known, 0)
		var outputs []int
		for threshold := range digit.largest() {
			outputs = append(outputs, p.total(p.all(keep, matches, p.compare(op, digit, threshold))))
		}
		steps = append(steps, outputs)
	}
	return steps, nil
}

// foundV1 returns the digits of a minimum or maximum that the counts settle.
func (p planSteps) foundV1(opened [][]uint64) (value uint64) {
	for step, digit := range searchDigits(p.summed[0].bits(p.job.Field))[:len(opened)] {
		counts := opened[step]
		for _, count := range counts[len(counts)-int(digit.largest()):] {
			if (count > 0) == (p.job.Op == Max) {
				value += 1 << digit.low
			}
		}
	}
	return value
}
