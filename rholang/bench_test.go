package rholang

import (
	"fmt"
	"testing"

	dbm "github.com/cosmos/cosmos-db"

	"github.com/quintet-chain/quintet/gas"
)

var workloads = []struct{ name, text string }{
	{"countdown", `new loop in { loop!(50000) | contract loop(@n) = { if (n > 0) loop!(n - 1) } }`},
	{"calls", `new loop, add in { loop!(20000) | contract add(@a, @b, ret) = { ret!(a + b) } |
		contract loop(@n) = { if (n > 0) new r in { add!(n, -1, *r) | for (@m <- r) { loop!(m) } } } }`},
	{"joins", `new a, b in { a!(30000) | b!(0) | for (@n <= a & @m <= b) { if (n > 0) { a!(n - 1) | b!(m + 1) } } }`},
	// Calls a contract that an earlier deploy left, which updates a stored cell.
	{"counter", `new loop in { loop!(15000) | contract loop(@n) = { if (n > 0) new r in { @"count"!(*r) | for (_ <- r) { loop!(n - 1) } } } }`},
}

const counterContract = `new cell in { cell!(0) | contract @"count"(ret) = { for (@n <- cell) { cell!(n + 1) | ret!(n) } } }`

func benchSpace(b *testing.B, kind string) *Space {
	if kind == "memory" {
		return NewMemorySpace()
	}
	db, err := dbm.NewPebbleDB("space", b.TempDir(), nil)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = db.Close() })
	return OpenSpace(db)
}

func reportEvents(b *testing.B, space *Space, text string) {
	program, err := Compile(text, nil)
	if err != nil {
		b.Fatal(err)
	}
	events, meter := uint64(0), gas.NewMeter(gas.Unlimited)
	for b.Loop() {
		result, err := Run(program, Options{Space: space, Meter: meter})
		if err != nil {
			b.Fatal(err)
		}
		events += result.Events
	}
	b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
	b.ReportMetric(float64(meter.Used())/float64(events), "gas/event")
}

func BenchmarkEvents(b *testing.B) {
	for _, kind := range []string{"memory", "pebble"} {
		for _, w := range workloads {
			b.Run(kind+"/"+w.name, func(b *testing.B) {
				space := benchSpace(b, kind)
				mustDeploy(b, counterContract, Options{Space: space})
				reportEvents(b, space, w.text)
			})
		}
	}
}

// Each deploy updates 1,000 different stored channels, spread over them all, so
// every other event reads and writes the store.
func BenchmarkStoredChannels(b *testing.B) {
	for _, kind := range []string{"memory", "pebble"} {
		for _, channels := range []int{1_000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", kind, channels), func(b *testing.B) {
				space := benchSpace(b, kind)
				mustDeploy(b, fmt.Sprintf(`@"turn"!(0) | new fill in { fill!(0) | contract fill(@i) = { if (i < %d) { @i!(0) | fill!(i + 1) } } }`, channels), Options{Space: space})
				reportEvents(b, space, fmt.Sprintf(`for (@turn <- @"turn") { @"turn"!(turn + 1000) | new loop in { loop!(turn) | contract loop(@i) = {
					if (i < turn + 1000) let c <- i * 7919 %% %d in { for (@n <- c) { c!(n + 1) | loop!(i + 1) } } } } }`, channels))
			})
		}
	}
}
