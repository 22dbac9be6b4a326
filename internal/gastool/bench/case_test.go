package bench

import (
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// Running the smallest case of each shows that it charges what it claims to.
func TestEveryPriceHasABenchmark(t *testing.T) {
	s := &state{keys: 400, writes: 20}
	t.Cleanup(func() {
		if err := s.close(); err != nil {
			t.Error(err)
		}
	})
	all := cases(s)
	for _, op := range gas.Ops() {
		own := slices.DeleteFunc(slices.Clone(all), func(c Case) bool { return c.Op != op })
		if len(own) == 0 {
			t.Errorf("%s has a price and no benchmark", op)
			continue
		}
		smallest := slices.MinFunc(own, func(a, b Case) int { return a.Size - b.Size })
		run, err := smallest.Prepare()
		if err == nil {
			_, err = count(smallest, run)
		}
		if err != nil {
			t.Errorf("%s: %v", op, err)
		}
	}
}

func TestSummaryTakesEachOperationsWorstCase(t *testing.T) {
	var chosen []Case
	var measured []Measurement
	for _, c := range []struct {
		op string
		ns int64
	}{{"vil.add", 50}, {"vil.add", 100}, {"vil.mul", 300}, {"vil.sub", 25}, {"store.keep", 1}} {
		chosen, measured = append(chosen, Case{Op: gas.Named(c.op)}), append(measured, Measurement{Gas: 100, NS: c.ns})
	}
	got := summarize(chosen, measured)
	if got.Median != 1 || got.Slowest != (Extreme{"vil.mul", 3}) || got.Fastest != (Extreme{"vil.sub", 0.25}) || len(got.Space) != 1 || got.Path == "" {
		t.Errorf("got %+v", got)
	}
}

func TestAnOperationIsOverpricedOnlyWhereItIsSlowest(t *testing.T) {
	for _, c := range []struct {
		op   Operation
		want bool
	}{
		{Operation{VM: "vil", Rate: 0.5}, false},
		{Operation{VM: "vil", Rate: 0.4}, true},
		{Operation{VM: "zkvm", Rate: 0.4}, simd.Active() == simd.Portable},
		{Operation{VM: "filter", Rate: 0.4}, rns.Active() == rns.Portable},
	} {
		if got := (Result{Median: 2}).Overpriced(c.op); got != c.want {
			t.Errorf("%+v: got %v", c.op, got)
		}
	}
}

func TestTransactionsAreTimedAsABlockHoldsThem(t *testing.T) {
	for _, c := range []struct {
		bytes int
		gas   uint64
		want  int
	}{{2000, 1_000_000, 64}, {2000, 10_000_000, 25}, {1 << 20, 1_000_000, 4}, {2000, 1_000_000_000, 1}} {
		if got := batchSize(c.bytes, c.gas); got != c.want {
			t.Errorf("%d bytes and %d gas: a batch of %d, want %d", c.bytes, c.gas, got, c.want)
		}
	}
	m, err := Measure(zkvmText("zkvm.step", 0, "mintime drop"), 0)
	if err != nil || m.NS == 0 || m.AloneNS == 0 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestAnUnknownOperationGetsASuggestion(t *testing.T) {
	if _, err := Run(t.Context(), Options{Only: []string{"vil.sqrtt"}}); err == nil || !strings.Contains(err.Error(), `mean "vil.sqrt"`) {
		t.Errorf("got %v", err)
	}
}
