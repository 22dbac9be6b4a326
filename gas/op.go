package gas

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Op is a priced operation. Its name is stable; its number is not.
type Op uint16

// row is one line of the default schedule.
type row struct {
	name          string
	base, perUnit uint64
	unit          string
	basis         basis
}

// basis says what a price pays for.
type basis uint8

const (
	forTime  basis = iota // processor time, checked by benchmark
	forSpace              // bytes that last, or memory held
)

var (
	opByName        = indexRows()
	defaultSchedule = scheduleFromRows()
)

func indexRows() map[string]Op {
	index := make(map[string]Op, len(rows))
	for i, r := range rows {
		index[r.name] = Op(i)
	}
	return index
}

func scheduleFromRows() *Schedule {
	prices := make([]Price, len(rows))
	for i, r := range rows {
		prices[i] = Price{Base: r.base, PerUnit: r.perUnit}
	}
	return &Schedule{prices: prices}
}

// Named returns the operation with the given name, such as "vil.mul". It is
// for package-level tables, and panics if the schedule has no such row.
func Named(name string) Op {
	op, ok := opByName[name]
	if !ok {
		panic("gas: no price is named " + name)
	}
	return op
}

// Ops lists every priced operation, in the schedule's order.
func Ops() []Op {
	ops := make([]Op, len(rows))
	for i := range ops {
		ops[i] = Op(i)
	}
	return ops
}

// String returns the operation's name.
func (op Op) String() string { return rows[op].name }

// VM returns the part of the name before the first dot.
func (op Op) VM() string {
	vm, _, _ := strings.Cut(rows[op].name, ".")
	return vm
}

// Unit names what the per-unit price counts; it is empty for a flat price.
func (op Op) Unit() string { return rows[op].unit }

// PricedForTime reports whether the price tracks processor time, rather than
// bytes that last.
func (op Op) PricedForTime() bool { return rows[op].basis == forTime }

// Schedule is an immutable price for every operation. A chain keeps its own,
// as a JSON object keyed by operation name.
type Schedule struct {
	prices  []Price
	unknown []string
}

// unpriced stands for an operation that a chain does not have.
var unpriced = Price{Base: math.MaxUint64}

// Default returns the schedule that new chains and the offline commands use.
func Default() *Schedule { return &Schedule{prices: defaultSchedule.prices} }

// Price returns the price of op.
func (s *Schedule) Price(op Op) Price { return s.prices[op] }

// NewMeter returns a meter that charges this schedule.
func (s *Schedule) NewMeter(limit uint64) *Meter { return &Meter{prices: s.prices, limit: limit} }

// MarshalJSON implements [json.Marshaler].
func (s *Schedule) MarshalJSON() ([]byte, error) {
	named := make(map[string]Price, len(rows))
	for i, r := range rows {
		if s.prices[i] != unpriced {
			named[r.name] = s.prices[i]
		}
	}
	return json.Marshal(named)
}

// UnmarshalJSON implements [json.Unmarshaler]. An operation that the object
// leaves out cannot be afforded, so a release that adds one changes no result
// on an older chain.
func (s *Schedule) UnmarshalJSON(data []byte) error {
	var named map[string]Price
	if err := json.Unmarshal(data, &named); err != nil {
		return fmt.Errorf("gas schedule: %w", err)
	}
	prices := slices.Repeat([]Price{unpriced}, len(rows))
	var unknown []string
	for _, name := range slices.Sorted(maps.Keys(named)) {
		op, ok := opByName[name]
		if !ok {
			unknown = append(unknown, name)
			continue
		}
		prices[op] = named[name]
	}
	s.prices, s.unknown = prices, unknown
	return nil
}

// Unknown lists the operations of a decoded schedule that this release lacks. A
// client can ignore them; a node cannot run such a chain.
func (s *Schedule) Unknown() []string { return slices.Clone(s.unknown) }
