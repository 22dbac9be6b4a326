package filtervm

import (
	"fmt"
	"slices"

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
	// digitBits is how much of a minimum, maximum or quantile one step finds. A
	// step costs blocks on chain, and opens up to 2^digitBits counts a group.
	digitBits = 4
	// maxSharedLimbs bounds the results that wait to be used again: 384 MiB,
	// or twice that on the deep profile.
	maxSharedLimbs = 3072
	// planBitsPerPair is the planning for one bit of two encrypted numbers, in
	// bits of a comparison with a constant.
	planBitsPerPair = 4
	// categoriesPerPlanBit is how many names are matched for the price of one such bit.
	categoriesPerPlanBit = 8
)

// planner turns a checked job into one circuit for each step.
type planner struct {
	*builder
	version int
	job     Job
	schema  Schema
	meter   *gas.Meter
	// frugal stops comparisons from sharing work, which bounds memory.
	frugal bool
}

func planCircuits(version int, job Job, filter *Expr, schema Schema, meter *gas.Meter) ([]*fhe.Circuit, error) {
	holdsTooMuch := func(c *fhe.Circuit) bool { return c.PeakLimbs() > maxSharedLimbs }
	p := planner{newBuilder(), version, job, schema, meter, false}
	circuits, err := p.circuits(filter)
	if slices.ContainsFunc(circuits, holdsTooMuch) {
		p.builder, p.frugal = newBuilder(), true
		circuits, err = p.circuits(filter)
	}
	// Version 1 is fixed. Its rare total of weight 2 uses up some of the noise bound's margin.
	if version >= 2 && slices.ContainsFunc(circuits, func(c *fhe.Circuit) bool { return !c.WithinNoiseBudget() || p.frugal && holdsTooMuch(c) }) {
		return nil, fmt.Errorf("%w: no profile has the noise budget or the memory for it; compare fewer or narrower columns, with equal decimals", ErrTooDeep)
	}
	return circuits, err
}

func (p planner) circuits(filter *Expr) ([]*fhe.Circuit, error) {
	keep, err := p.filter(filter)
	if err != nil {
		return nil, err
	}
	aggregate := p.aggregate
	if p.version == 1 {
		aggregate = p.aggregateV1
	}
	steps, err := aggregate(keep)
	if err != nil {
		return nil, err
	}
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
	if e.op.isLeaf() {
		return p.lowerLeaf(e, negated)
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

var negations = map[Opcode]Opcode{OpGT: OpLE, OpGE: OpLT, OpLT: OpGE, OpLE: OpGT, OpEQ: OpNE, OpNE: OpEQ}

// lowerLeaf is 1 where a leaf, or its negation, is true. SQL's unknown thus
// becomes 0, which is right once no negation is left above it.
func (p planner) lowerLeaf(e *Expr, negated bool) (_ *formula, err error) {
	for _, field := range e.fields() {
		if err := p.schema[field].checkShape(); err != nil {
			return nil, err
		}
	}
	if err := p.meter.Charge(pricePlanBit, uint64(p.schema[e.field].Width)); err != nil {
		return nil, err
	}
	op := e.op
	if op.comparesFields() {
		op -= betweenFields
	}
	if negated {
		op = negations[op]
	}
	var outcome signal
	switch {
	case e.op == OpIsNull && negated:
		outcome = p.present(e.field)
	case e.op == OpIsNull:
		outcome = not(p.present(e.field))
	case e.op.comparesFields():
		if outcome, err = p.compareFields(op, e.field, e.other); err != nil {
			return nil, err
		}
	default:
		outcome = p.compareCell(op, e.field, e.value)
	}
	if p.frugal {
		p.forget()
	}
	if deepest := fhe.Deep2.Depth; p.depth(outcome) > deepest {
		return nil, fmt.Errorf("%w: one comparison is deeper than %d; give its columns equal decimals", ErrTooDeep, deepest)
	}
	return leafFormula(outcome, p.depth(outcome)), nil
}

// present is 1 where a field's cell is not missing.
func (p planner) present(field int) signal {
	if column := p.schema[field]; column.Nullable {
		return p.load(fhe.Input{Column: field, Bit: column.Width})
	}
	return always
}

func (c Column) bits(field int) bitRange { return bitRange{field, 0, c.Width, c.signBit()} }

// compareCell is 1 where the cell is present and compares so with a constant.
func (p planner) compareCell(op Opcode, field int, constant uint64) signal {
	column := p.schema[field]
	order := column.value(0).Cmp(column.value(constant))
	holdsForZero := [...]bool{order > 0, order >= 0, order < 0, order <= 0, order == 0, order != 0}[op-OpGT]
	var outcome signal
	switch belowAll := column.Kind.signed() && int64(constant) < int64(-column.signBit()); {
	case !belowAll:
		outcome = p.compare(op, column.bits(field), constant+column.signBit())
	case holdsForZero:
		outcome = always
	}
	if holdsForZero {
		// A missing cell holds zero, so taking it back out needs no multiplication.
		outcome = addMultiple(outcome, -1, not(p.present(field)))
	}
	return outcome
}
