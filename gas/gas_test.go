package gas

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
)

func TestCostSaturates(t *testing.T) {
	for _, c := range []struct {
		price       Price
		units, want uint64
	}{
		{Price{10, 3}, 0, 10},
		{Price{10, 3}, 5, 25},
		{Price{0, 1 << 32}, 1 << 32, math.MaxUint64},
		{Price{2, 1}, math.MaxUint64 - 1, math.MaxUint64},
	} {
		if got := c.price.Cost(c.units); got != c.want {
			t.Errorf("%+v on %d units costs %d, want %d", c.price, c.units, got, c.want)
		}
	}
}

func TestMeterStopsAtItsLimit(t *testing.T) {
	op := Named("tx.base")
	cost := Default().Price(op).Cost(7)
	for _, observed := range []bool{false, true} {
		meter, seen := NewMeter(2*cost+1), uint64(0)
		if observed {
			meter.Observe(func(_ Op, _, gas uint64) { seen += gas })
		}
		if err := errors.Join(meter.Charge(op, 7), meter.Spend(op, cost)); err != nil || meter.Remaining() != 1 {
			t.Fatalf("within the limit: %v, %d left", err, meter.Remaining())
		}
		if err := meter.Charge(op, 7); !errors.Is(err, ErrOutOfGas) || meter.Used() != meter.Limit() {
			t.Errorf("past the limit: %v, %d used", err, meter.Used())
		}
		if observed && seen != meter.Used() {
			t.Errorf("the observer saw %d of %d", seen, meter.Used())
		}
	}
}

func TestRowsAreWellFormed(t *testing.T) {
	for i, r := range rows {
		if Named(r.name) != Op(i) || !strings.Contains(r.name, ".") {
			t.Errorf("%s is listed twice, or lacks its VM", r.name)
		}
		if r.base+r.perUnit == 0 || r.perUnit > 0 && r.unit == "" {
			t.Errorf("%s is free, or does not name its unit", r.name)
		}
	}
}

func TestScheduleJSON(t *testing.T) {
	encoded, err := json.Marshal(Default())
	var whole, partial Schedule
	if err := errors.Join(err, json.Unmarshal(encoded, &whole), json.Unmarshal([]byte(`{"tx.base":{"base":"5"}}`), &partial)); err != nil {
		t.Fatal(err)
	}
	for _, op := range Ops() {
		if whole.Price(op) != Default().Price(op) {
			t.Errorf("%s changed in a round trip", op)
		}
		if err := partial.NewMeter(1<<62).Charge(op, 1); (err == nil) != (op.String() == "tx.base") {
			t.Errorf("%s on a schedule that has only tx.base: %v", op, err)
		}
	}
	if err := json.Unmarshal([]byte(`{"tx.later":{}}`), &partial); err != nil || len(partial.Unknown()) != 1 {
		t.Errorf("an unknown operation: %v", err)
	}
}
