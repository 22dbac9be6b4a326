package rholang

import (
	"errors"
	"flag"
	"fmt"
	"runtime/metrics"
	"strings"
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

var hostileGas = flag.Uint64("gas", 1_000_000_000, "the gas for each program of BenchmarkHostile")

// BenchmarkHostile fills a block with programs written to hurt, and reports the
// time for each gas and the live heap at the last collection.
func BenchmarkHostile(b *testing.B) {
	loop := func(start, body string) string {
		return "new f, c in { f!(" + start + ") | contract f(@x) = { " + body + " } }"
	}
	// after runs a loop on the value that a step, repeated, makes of a seed.
	after := func(seed, step string, times int, body string) string {
		return fmt.Sprintf("new g in { g!(%s, %d) | contract g(@x, @n) = { if (n > 0) g!(%s, n - 1) else %s } }", seed, times, step, loop("x", body))
	}
	const list, text = "[1000 + n] ++ x ++ x", "x ++ x"
	for _, c := range [][2]string{
		{"spin", loop("0", "f!(x)")},
		{"fork", loop("0", "f!(x) | f!(x)")},
		{"channels", loop("0", "@x!() | f!(x + 1)")},
		{"names", loop("0", "new a in { for (_ <- a) { Nil } | f!(x) }")},
		{"full heap", loop("0", "if (x < 300000) @x!(x + 1) | f!(x + 1)")},
		{"full heap of text", after(`"ab"`, text, 10, `new n in { n!(0) | contract n(@i) = { if (i < 50000) c!(x ++ "a") | match x ++ x { _ => n!(i + 1) } } }`)},
		{"mismatches", loop("0", "c!(x) | for (@-1 <- c) { Nil } | f!(x + 1)")},
		{"long queue", loop("0", "if (x < 150000) c!([x]) else for (@[-1] <- c) { Nil } | f!(x + 1)")},
		{"joins", loop("0", "c!(x) | for (@-1 <- c & _ <- @0) { Nil } | f!(x + 1)")},
		{"selects", loop("0", "for (@-1 <- c) { Nil } | new a in { select { _ <- a => f!(x) _ <- c => Nil } | a!(0) }")},
		{"map", loop("{}", "f!(x.set(x.size() * 7919 % 1000003, 0))")},
		{"lists", after("[]", list, 16, "f!(x.slice(0, 99999))")},
		{"sorting", after("[]", list, 14, "match x.toSet() { _ => f!(x) }")},
		{"strings", after(`"ab"`, text, 20, "match x ++ x { _ => f!(x) }")},
		{"templates", after(`"${k}"`, text, 14, `match x %% {"k": 1} { _ => f!(x) }`)},
		{"long names", after("[]", list, 14, "@x!(0) | for (_ <- @x) { f!(x) }")},
		{"deep", after("0", "[x]", 2000, "@x!(0) | for (_ <- @x) { f!(x) }")},
		{"eval", after("@0!(0)", "match 0 { _ => x }", 600, "x | f!(x)")},
		{"eval wide", after("new a in Nil", "x | x", 12, "x | f!(x)")},
		{"quoting", loop("0", "match {"+strings.Repeat("@x!(x) | ", 2000)+"Nil} { _ => f!(x) }")},
		{"subsets", "match {" + strings.Repeat("1 | ", 40) + "1} { " + strings.Repeat("~0 | ", 8) + "{0 /\\ 0} => Nil }"},
		{"assignment", loop("{"+strings.Repeat("1 | ", 500)+"2}", "match x { "+strings.Repeat("Int | ", 500)+"String => Nil _ => f!(x) }")},
		{"bigints", after("BigInt(3)", "x * x", 11, `match "${x}" %% {"x": x * x} { _ => f!(x) }`)},
	} {
		b.Run(c[0], func(b *testing.B) {
			var peak, spent uint64
			for b.Loop() {
				meter := gas.NewMeter(*hostileGas)
				sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
				if _, err := deploy(c[1], Options{Meter: meter}); !errors.Is(err, gas.ErrOutOfGas) && !errors.Is(err, ErrMemory) {
					b.Fatal(err)
				}
				metrics.Read(sample)
				peak, spent = max(peak, sample[0].Value.Uint64()), spent+meter.Used()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(spent), "ns/gas")
			b.ReportMetric(float64(peak)/1e6, "MB-live")
		})
	}
}
