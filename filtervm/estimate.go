package filtervm

import (
	"math/big"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
)

// A private answer and its margin come from noisy counts and public facts alone,
// so they cost no further privacy. They use integers, as custodians must agree.

// Margin returns what is known of a private job's 95% margin before it runs, or
// nil for an exact job. For a count or a sum it is the answer's. For a mean it is
// the most that it can be if so many rows count. For a quantile it is in rows: how
// far the answer's place in the sorted column may be from the one asked for.
func (p *Plan) Margin(rows int) *big.Int {
	if p.job.Budget == 0 {
		return nil
	}
	var margin *big.Int
	switch steps := (planSteps{p}); {
	case p.job.Op.searches():
		return big.NewInt(steps.rankMargin(p.Steps() - 1))
	case p.job.isMean():
		least, most := steps.meanRange()
		margin = steps.meanMargin(within(new(big.Int).Neg(least), most, nil), int64(rows))
	default:
		margin = steps.sumMargin()
	}
	return margin.Add(margin, bigUint(p.job.Round/2))
}

// estimate never says that no row counted, which noisy counts cannot tell. Counts
// and sums may be negative, since cutting them off would bias them.
func (p planSteps) estimate(opened [][]uint64, group int) fhe.Outcome {
	var value, margin *big.Int
	switch rows := int64(opened[0][group]); {
	case p.job.Op == Count:
		value, margin = big.NewInt(rows), p.sumMargin()
	case p.job.Op.searches():
		s := p.search(opened, group)
		value = p.summed[0].value(s.value - p.summed[0].signBit())
		margin = bigUint(max(s.value-min(s.low, s.value), max(s.high, s.value)-s.value))
	case p.job.isMean():
		value = p.sum(p.counts(opened, 0, group))
		value.Div(value.Mul(value, powerOfTen(meanDecimals)), big.NewInt(max(rows, 1)))
		least, most := p.meanRange()
		value = within(value, least, most)
		margin = p.meanMargin(value, rows)
	default:
		if value, margin = p.sum(p.counts(opened, 0, group)), p.sumMargin(); p.job.Op == Average {
			value.Div(value, bigUint(p.job.Divisor))
		}
	}
	return fhe.Outcome{Value: p.job.coarsen(value), Margin: margin.Add(margin, bigUint(p.job.Round/2))}
}

// within returns the nearest number from least to most, which may be nil.
func within(n, least, most *big.Int) *big.Int {
	if n.Cmp(least) < 0 {
		return least
	}
	if most != nil && n.Cmp(most) > 0 {
		return most
	}
	return n
}

// variance is that of a rung's noise times a factor.
func variance(rung int, factor *big.Int) *big.Int {
	v := new(big.Int).Mul(factor, factor)
	return v.Mul(v, bigUint(privacy.Variance(rung)))
}

func (p planSteps) sumVariance() *big.Int {
	total := new(big.Int)
	for bit, rung := range p.noise.parts {
		total.Add(total, variance(rung, p.noise.worth[bit]))
	}
	return total
}

func (p planSteps) rowsMargin() *big.Int {
	return privacy.Margin(bigUint(privacy.Variance(p.noise.rows)))
}

// sumMargin is for a count, a sum, or a sum with a divisor.
func (p planSteps) sumMargin() *big.Int {
	if p.job.Op == Count {
		return p.rowsMargin()
	}
	margin := privacy.Margin(p.sumVariance())
	if p.job.Op == Average {
		margin.Add(margin, bigUint(p.job.Divisor-1)).Div(margin, bigUint(p.job.Divisor))
	}
	return margin
}

// meanRange returns the least and the greatest mean that the column can have.
func (p planSteps) meanRange() (least, most *big.Int) {
	column, scale := p.summed[0], powerOfTen(meanDecimals)
	least, most = column.value(-column.signBit()), column.value(column.lastPlace()-column.signBit())
	return least.Mul(least, scale), most.Mul(most, scale)
}

// meanMargin is that of the sum less the mean times the rows, divided by the rows.
// If they may well be none, the mean could be anything.
func (p planSteps) meanMargin(mean *big.Int, rows int64) *big.Int {
	least, most := p.meanRange()
	whole := most.Sub(most, least)
	if rows <= p.rowsMargin().Int64() {
		return whole
	}
	total := p.sumVariance()
	total.Mul(total, powerOfTen(2*meanDecimals)).Add(total, variance(p.noise.rows, mean))
	margin := privacy.Margin(total)
	return within(margin.Div(margin, big.NewInt(rows)), big.NewInt(1), whole)
}

// lastPlace is that of the column's greatest value, counting from 0 at its least.
func (c Column) lastPlace() uint64 {
	if c.Kind == Category || c.Kind == Boolean {
		return max(c.values(), 1) - 1
	}
	return 1<<c.Width - 1
}

// rankMargin bounds the noise in the number of rows below a bin of a step, less
// the quantile's rank.
func (p planSteps) rankMargin(step int) int64 {
	total := privacy.Variance(p.noise.rows)
	for i, digit := range searchDigits(p.summed[0].bits(p.job.Field))[:step+1] {
		total += digit.largest() * privacy.Variance(p.noise.parts[i])
	}
	return privacy.Margin(bigUint(total)).Int64()
}

// bracket is a quantile's place among a column's values, and the nearest places
// that the counts put on either side of it by more than their noise.
type bracket struct{ value, low, high uint64 }

// search follows noisy counts as far as they go.
func (p planSteps) search(opened [][]uint64, group int) bracket {
	column := p.summed[0]
	b, rank := bracket{high: column.lastPlace()}, int64(p.job.rank(uint64(max(int64(opened[0][group]), 0))))
	for step, digit := range searchDigits(column.bits(p.job.Field))[:len(opened)] {
		// short is how many more rows the rank takes than lie below an edge.
		short, edge, margin, passed := rank, b.value, p.rankMargin(step), false
		for _, count := range p.counts(opened, step, group)[:digit.largest()] {
			if short, edge = short-int64(count), edge+1<<digit.low; edge > column.lastPlace() {
				break
			}
			if passed = passed || short <= 0; !passed {
				rank, b.value = short, edge
			}
			if short > margin && !passed {
				b.low = edge
			} else if short <= -margin {
				b.high = min(b.high, edge-1)
			}
		}
	}
	return b
}
