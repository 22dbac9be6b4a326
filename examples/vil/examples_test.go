package vilexamples

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

var update = flag.Bool("update", false, "rewrite market.csv and index.csv")

// fund runs the examples against slots in memory.
type fund struct {
	*testing.T
	dialect vil.Dialect
	slots   vil.Slots
}

func newFund(t *testing.T, dialect vil.Dialect) fund {
	slots, err := Library()
	if err != nil {
		t.Fatal(err)
	}
	return fund{t, dialect, slots}
}

func (f fund) parse(kind vil.Kind, items string) vil.Value {
	f.Helper()
	value, err := vil.ParseValue(kind, strings.Fields(items)...)
	if err != nil {
		f.Fatal(err)
	}
	return value
}

func (f fund) scalar(text string) vil.Value { return f.parse(vil.KindScalar, text) }
func (f fund) vector(text string) vil.Value { return f.parse(vil.KindVector, text) }
func (f fund) labels(text string) vil.Value { return f.parse(vil.KindLabels, text) }

func (f fund) run(name string, args ...vil.Value) []vil.Value {
	f.Helper()
	program, err := Program(name)
	if err != nil {
		f.Fatal(err)
	}
	stack, err := vil.Run(program, vil.Options{Dialect: f.dialect, Storage: f.slots, Args: args})
	if err != nil {
		f.Fatalf("%s: %v", name, err)
	}
	return stack
}

func (f fund) returns(want string, stack []vil.Value) {
	f.Helper()
	if got := fmt.Sprint(stack); got != "["+want+"]" {
		f.Errorf("the stack is %s, want [%s]", got, want)
	}
}

func (f fund) holds(slots map[string]string) {
	f.Helper()
	for name, want := range slots {
		if got := strings.Join(f.slots[Slot(name)].Strings(), " "); got != want {
			f.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func inBothDialects(t *testing.T, test func(fund)) {
	for _, dialect := range []vil.Dialect{vil.Spec, vil.Stylus} {
		t.Run(dialect.String(), func(t *testing.T) { test(newFund(t, dialect)) })
	}
}

// The figures are chosen so that every root is exact, and can be checked by hand.
func TestLifeOfAnIndex(t *testing.T) {
	inBothDialects(t, func(f fund) {
		f.returns("", f.run("create_market", f.labels("BTC SOL")))
		f.returns("", f.run("open_books"))
		f.returns("", f.run("set_margin", f.labels("BTC SOL"), f.vector("50 100")))
		f.returns("", f.run("add_assets", f.labels("ADA ETH SOL")))
		f.returns("", f.run("set_margin", f.labels("ETH"), f.vector("8")))
		f.returns("", f.run("set_prices", f.labels("BTC ETH SOL"), f.vector("60 20 5"), f.vector("0.6 0.1 1"), f.vector("30 40 4")))
		f.returns("", f.run("set_supply", f.labels("BTC ETH"), f.vector("1 0"), f.vector("0 2")))
		f.slots[Slot("assets")], f.slots[Slot("weights")], f.slots[Slot("fractions")] = f.labels("BTC ETH"), f.vector("1 2"), f.vector("1 1")
		f.returns("", f.run("quote"))
		f.holds(map[string]string{"market": "ADA BTC ETH SOL", "margin": "0 50 8 100", "quote": "20 100 1",
			"delta_long": "0 1 0 0", "delta_short": "0 0 2 0"})

		// 525 pays for 5 units, and the margin of ETH leaves room for (8 - 2) / 2.
		f.returns("3 309", f.run("buy", f.scalar("600"), f.scalar("75"), f.scalar("1000")))
		f.holds(map[string]string{"buy_order": "216 309 3", "fill": "3 2", "fill_assets": "3 6",
			"demand_long": "0 3 6 0", "delta_long": "0 0 0 0", "delta_short": "0 2 8 0"})

		// Two units would raise 196, above the size limit; one raises 99.
		f.returns("1 99", f.run("sell", f.scalar("2"), f.scalar("0"), f.scalar("99")))
		f.holds(map[string]string{"sell_order": "1 1 99", "demand_long": "0 2 4 0", "delta_short": "0 1 6 0"})

		// One unit is neither burned nor offered. It swaps 2 ETH for 6 SOL, and adds half a BTC.
		f.returns("", f.run("reweight", f.labels("BTC SOL"), f.vector("1.5 6")))
		f.holds(map[string]string{"assets": "BTC SOL", "pending": "BTC ETH SOL", "pending_long": "0.5 0 6", "pending_short": "0 2 0"})

		// Half the liquidity of SOL is 2.
		f.returns("[0.5 0 2] [0 2 0]", f.run("rebalance", f.scalar("0.5")))
		f.holds(map[string]string{"pending_long": "0 0 4", "pending_short": "0 0 0", "demand_long": "0 2.5 2 2", "delta_short": "0 1.5 4 2"})

		// Going back cancels what is still pending for SOL.
		f.run("reweight", f.labels("BTC ETH"), f.vector("1 2"))
		f.holds(map[string]string{"pending_long": "0 2 0", "pending_short": "0.5 0 2"})
	})
}

func TestSolversAndFold(t *testing.T) {
	inBothDialects(t, func(f fund) {
		f.returns("4", f.run("lib/solve_bid", f.scalar("2"), f.scalar("10"), f.scalar("72")))
		f.returns("[4 1]", f.run("lib/solve_bid", f.vector("2 1"), f.vector("10 1"), f.vector("72 2")))
		f.returns("2", f.run("lib/solve_ask", f.scalar("2"), f.scalar("10"), f.scalar("12")))
		f.returns("19.375", f.run("moving_average", f.scalar("0.25"), f.scalar("10"), f.vector("20 40")))
	})
}

func TestCSVFilesAreTheGeneratedMarket(t *testing.T) {
	slots, err := NewMarket(150, 50)
	if err != nil {
		t.Fatal(err)
	}
	for file, header := range map[string][]string{
		"market.csv": {"market", "prices", "slopes", "liquidity", "margin"},
		"index.csv":  {"assets", "weights", "fractions"},
	} {
		rows := make([][]string, slots[Slot(header[0])].Len())
		for _, name := range header {
			for i, cell := range slots[Slot(name)].Strings() {
				rows[i] = append(rows[i], cell)
			}
		}
		var want bytes.Buffer
		if err := csv.NewWriter(&want).WriteAll(append([][]string{header}, rows...)); err != nil {
			t.Fatal(err)
		}
		if *update {
			if err := os.WriteFile(file, want.Bytes(), 0o644); err != nil {
				t.Fatal(err)
			}
		} else if got, _ := Files.ReadFile(file); !bytes.Equal(got, want.Bytes()) {
			t.Errorf("%s is out of date; run this test with -update", file)
		}
	}
}

func TestGeneratedMarketsFillOrders(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {100, 5}, {100, 100}, {150, 50}, {2000, 1000}} {
		slots, err := NewMarket(size[0], size[1])
		if err != nil {
			t.Fatal(err)
		}
		cost := fund{t, vil.Spec, slots}.run("buy", Order(1000, 1000)...)[1].Amounts()[0]
		if slots[Slot("assets")].Len() != size[1] || cost.Compare(vil.NewAmount(999)) < 0 || cost.Compare(vil.NewAmount(1000)) > 0 {
			t.Errorf("%v: an order of 1000 spent %s on %d assets", size, cost, slots[Slot("assets")].Len())
		}
	}
	if _, err := NewMarket(3, 4); err == nil {
		t.Error("an index larger than its market was accepted")
	}
}

// frozen drops stores, so that every round of a benchmark fills the same order.
type frozen struct{ vil.Slots }

func (frozen) Store(vil.SlotID, vil.Value) error { return nil }

func BenchmarkBuy(b *testing.B) {
	slots, err := NewMarket(150, 50)
	if err != nil {
		b.Fatal(err)
	}
	program, err := Program("buy")
	if err != nil {
		b.Fatal(err)
	}
	options := vil.Options{Storage: frozen{slots}, Args: Order(1000, 1000)}
	b.ReportAllocs()
	for b.Loop() {
		options.Meter = gas.NewMeter(gas.Unlimited)
		if _, err := vil.Run(program, options); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(options.Meter.Used()), "gas")
}
