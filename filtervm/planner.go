package filtervm

import (
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

var (
	priceCheck        = gas.Named("filter.check")
	pricePlanBit      = gas.Named("filter.plan_bit")
	pricePlanFormula  = gas.Named("filter.plan_formula")
	pricePlanSchedule = gas.Named("filter.plan_schedule")
)

const (
	// digitBits is how much of a minimum or maximum one step finds. A step
	// costs blocks on chain, and opens 2^digitBits - 1 counts.
	digitBits = 4
	// maxSharedLimbs bounds the results that wait to be used again: 384 MiB,
	// or twice that on the deep profile.
	maxSharedLimbs = 3072
)

// planner turns a checked job into one circuit for each step.
type planner struct {
	*builder
	job    Job
	schema Schema
	meter  *gas.Meter
	// frugal stops comparisons from sharing work, which bounds memory.
	frugal bool
}

func planCircuits(job Job, filter *Expr, schema Schema, meter *gas.Meter) ([]*fhe.Circuit, error) {
	p := planner{newBuilder(), job, schema, meter, false}
	circuits, err := p.circuits(filter)
	for _, circuit := range circuits {
		if circuit.PeakLimbs() > maxSharedLimbs {
			p.builder, p.frugal = newBuilder(), true
			return p.circuits(filter)
		}
	}
	return circuits, err
}

func (p planner) circuits(filter *Expr) ([]*fhe.Circuit, error) {
	keep, err := p.filter(filter)
	if err != nil {
		return nil, err
	}
	count := p.total(keep)
	// Reading a bit again, at the few limbs that the aggregate needs, is
	// cheaper than holding it all through the filter.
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
	circuits := make([]*fhe.Circuit, len(steps))
	for i, outputs := range steps {
		if err := p.meter.Charge(pricePlanSchedule, uint64(len(p.gates))); err != nil {
			return nil, err
		}
		circuits[i] = fhe.NewCircuit(p.gates, outputs)
	}
	return circuits, nil
}

func (p planner) filter(e *Expr) (signal, error) {
	if e == nil {
		return always, nil
	}
	f, err := p.lower(e, false)
	if err != nil {
		return never, err
	}
	if err := f.restructure(p.meter); err != nil {
		return never, err
	}
	return p.formula(f, f.bestDepth()), nil
}

// lower builds e's comparisons, and pushes its negations down onto them.
func (p planner) lower(e *Expr, negated bool) (*formula, error) {
	if e.op == OpNot {
		return p.lower(e.left, !negated)
	}
	if e.op.isComparison() {
		return p.lowerComparison(e, negated)
	}
	left, err := p.lower(e.left, negated)
	if err != nil {
		return nil, err
	}
	right, err := p.lower(e.right, negated)
	if err != nil {
		return nil, err
	}
	if (e.op == OpAnd) == negated {
		return joinFormulas(OpOr, left, right), nil
	}
	return joinFormulas(OpAnd, left, right), nil
}

func (p planner) lowerComparison(e *Expr, negated bool) (*formula, error) {
	column := p.schema[e.field]
	if err := column.checkShape(); err != nil {
		return nil, err
	}
	if err := p.meter.Charge(pricePlanBit, uint64(column.Width)); err != nil {
		return nil, err
	}
	outcome := p.compare(e.op, bitRange{e.field, 0, column.Width}, e.value)
	if negated {
		outcome = not(outcome)
	}
	if p.frugal {
		p.forget()
	}
	return leafFormula(outcome, p.depth(outcome)), nil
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

// searchDigits cuts a column into digits, the most significant first.
func searchDigits(field, width int) []bitRange {
	var digits []bitRange
	for low := (width - 1) / digitBits * digitBits; low >= 0; low -= digitBits {
		digits = append(digits, bitRange{field, low, min(low+digitBits, width)})
	}
	return digits
}

// searchOutputs has a step for each digit. Among the kept rows that match the
// digits found so far, it counts for every threshold those whose next digit is
// above it (for Max) or not above it (for Min).
func (p planner) searchOutputs(keep signal) ([][]int, error) {
	field, width := p.job.Field, p.schema[p.job.Field].Width
	op := OpGT
	if p.job.Op == Min {
		op = OpLE
	}
	var steps [][]int
	for _, digit := range searchDigits(field, width) {
		known := bitRange{field, digit.high, width}
		if err := p.meter.Charge(pricePlanBit, uint64(known.width()/2)+2*digit.largest()); err != nil {
			return nil, err
		}
		matches := always
		if known.width() > 0 {
			matches = p.equal(known, known.largest(), true)
		}
		var outputs []int
		for threshold := range digit.largest() {
			outputs = append(outputs, p.total(p.all(keep, matches, p.compare(op, digit, threshold))))
		}
		steps = append(steps, outputs)
	}
	return steps, nil
}
