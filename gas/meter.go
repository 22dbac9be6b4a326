// Package gas holds the price schedule and the meter that all five virtual
// machines and the store share.
//
// One gas is about one nanosecond of one core on the operation's worst input.
// Callers charge before they work, so a program never gets more time or memory
// than its limit paid for.
package gas

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// ErrOutOfGas is wrapped by every refused charge.
var ErrOutOfGas = errors.New("out of gas")

// Unlimited is a limit that no terminating program reaches.
const Unlimited uint64 = math.MaxUint64

// Observer is told of each charge: what was bought and the gas that it took.
type Observer func(op Op, units, gas uint64)

// Meter counts gas against a limit. It is not safe for concurrent use.
type Meter struct {
	prices   []Price
	limit    uint64
	used     uint64
	observer Observer
}

// NewMeter returns a meter that charges the default schedule.
func NewMeter(limit uint64) *Meter { return defaultSchedule.NewMeter(limit) }

// Charge pays for one op on the given number of its units. A charge that does
// not fit uses up the whole limit and returns an error wrapping [ErrOutOfGas].
func (m *Meter) Charge(op Op, units uint64) error {
	cost := m.prices[op].Cost(units)
	if cost > m.limit-m.used || m.observer != nil {
		return m.chargeSlowly(op, units, cost)
	}
	m.used += cost
	return nil
}

func (m *Meter) chargeSlowly(op Op, units, cost uint64) error {
	paid := min(cost, m.Remaining())
	m.used += paid
	if m.observer != nil {
		m.observer(op, units, paid)
	}
	if paid < cost {
		return fmt.Errorf("%w: %s needs %d, and %d of the limit of %d is left", ErrOutOfGas, op, cost, paid, m.limit)
	}
	return nil
}

// Cost returns what [Meter.Charge] would take, without taking it.
func (m *Meter) Cost(op Op, units uint64) uint64 { return m.prices[op].Cost(units) }

// Spend takes gas that was already added up with [Meter.Cost], for code that
// pays for many operations at once. The observer sees it as one op.
func (m *Meter) Spend(op Op, gas uint64) error {
	if gas > m.limit-m.used || m.observer != nil {
		return m.chargeSlowly(op, 0, gas)
	}
	m.used += gas
	return nil
}

// Observe sets the meter's observer; nil removes it.
func (m *Meter) Observe(o Observer) { m.observer = o }

// Used returns the gas charged so far.
func (m *Meter) Used() uint64 { return m.used }

// Limit returns the most that the meter will charge.
func (m *Meter) Limit() uint64 { return m.limit }

// Remaining returns the gas that is left.
func (m *Meter) Remaining() uint64 { return m.limit - m.used }

// Price is what one operation costs.
type Price struct {
	Base    uint64 `json:"base,string"`
	PerUnit uint64 `json:"per_unit,string"`
}

// Cost returns Base + PerUnit × units, saturating instead of wrapping.
func (p Price) Cost(units uint64) uint64 {
	overflow, variable := bits.Mul64(p.PerUnit, units)
	total, carry := bits.Add64(variable, p.Base, 0)
	if overflow|carry != 0 {
		return math.MaxUint64
	}
	return total
}
