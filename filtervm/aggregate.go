package filtervm

import (
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// spareDepth is what every profile can run. Up to it, the planner spends a
// level to save gates.
const spareDepth = 8

// aggregate returns the outputs of each step, in the order of [fhe.Steps].
// Groups are built one after another, so that few results wait in memory.
func (p planner) aggregate(keep signal) ([][]int, error) {
	// Reading a bit again, at the few limbs that the aggregate needs, is
	// cheaper than holding it all through the filter.
	p.forget()
	if err := p.meter.Charge(pricePlanBit, uint64(len(p.job.aggregated()))); err != nil {
		return nil, err
	}
	present := []signal{always}
	for _, field := range p.job.aggregated() {
		present = append(present, p.present(field))
	}
	complete := p.all(present...)
	cells, outputs, steps := []uint64{0}, p.bitTotals, make([][]int, 1)
	if p.job.Grouped {
		cells = p.schema[p.job.GroupBy].groupCells()
	}
	if p.job.Op.searches() {
		outputs, steps = p.digitTotals, make([][]int, len(searchDigits(p.schema[p.job.Field].bits(p.job.Field))))
	}
	var counts []int
	for group, cell := range cells {
		member, err := p.member(cell)
		if err != nil {
			return nil, err
		}
		counts = append(counts, p.total(p.lighten(p.all(keep, member, complete))))
		for step := range steps {
			totals, err := outputs([]signal{keep, member, complete}, group, step)
			if err != nil {
				return nil, err
			}
			steps[step] = append(steps[step], totals...)
		}
		if p.frugal {
			p.forget()
		}
	}
	steps[0] = append(counts, steps[0]...)
	return steps, nil
}

// member is 1 for the rows of the group that has that cell.
func (p planner) member(cell uint64) (signal, error) {
	if !p.job.Grouped {
		return always, nil
	}
	column := p.schema[p.job.GroupBy]
	if err := p.meter.Charge(pricePlanBit, uint64(column.Width+planBitsPerPair)); err != nil {
		return never, err
	}
	if column.Nullable && cell == Missing {
		return not(p.present(p.job.GroupBy)), nil
	}
	return p.compareCell(OpEQ, p.job.GroupBy, cell), nil
}

// narrow returns a function that counts the rows that meet all the conditions
// and one more, whose depth is at most 2.
func (p planner) narrow(conditions ...signal) func(signal) int {
	// Joined once, the conditions leave one gate for each count, at one more level.
	if joined := p.all(conditions...); p.depth(joined) < spareDepth {
		conditions = []signal{joined}
	}
	return func(last signal) int { return p.total(p.lighten(p.all(append(slices.Clip(conditions), last)...))) }
}

// bitTotals counts the selected rows that have each bit of each summed column.
func (p planner) bitTotals(selected []signal, _, _ int) (totals []int, err error) {
	fields := p.job.aggregated()
	if len(fields) < 2 {
		selected = selected[:2] // a missing cell has no bit set
	}
	count := p.narrow(selected...)
	for _, field := range fields {
		if err := p.meter.Charge(pricePlanBit, uint64(2*p.schema[field].Width)); err != nil {
			return nil, err
		}
		for bit := range p.schema[field].Width {
			totals = append(totals, count(p.load(fhe.Input{Column: field, Bit: bit})))
		}
	}
	return totals, nil
}

// searchDigits cuts a column into digits, the most significant first.
func searchDigits(whole bitRange) []bitRange {
	var digits []bitRange
	for low := (whole.high - 1) / digitBits * digitBits; low >= 0; low -= digitBits {
		digits = append(digits, whole.part(low, min(low+digitBits, whole.high)))
	}
	return digits
}

// digitTotals takes the selected rows that match the digits found so far for
// their group, and counts those with each value of the next digit.
func (p planner) digitTotals(selected []signal, group, step int) (totals []int, err error) {
	whole := p.schema[p.job.Field].bits(p.job.Field)
	digit := searchDigits(whole)[step]
	known := whole.part(digit.high, whole.high)
	if err := p.meter.Charge(pricePlanBit, uint64(known.width())+planBitsPerPair*(digit.largest()+1)); err != nil {
		return nil, err
	}
	count := p.narrow(append(selected, p.matches(known, group))...)
	for value := range digit.largest() + 1 {
		totals = append(totals, count(p.equal(digit, value)))
	}
	return totals, nil
}
