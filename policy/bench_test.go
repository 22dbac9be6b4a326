package policy

import (
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

func benchmarkTiers(b *testing.B, text string, ctx Context, tiers ...Tier) {
	for _, tier := range tiers {
		b.Run(tier.String(), func(b *testing.B) {
			binding := mustCompile(b, text).Bind(ctx)
			opts := Options{Tier: tier, Meter: gas.NewMeter(gas.Unlimited)}
			if decision, err := binding.Eval(opts); !decision.Allowed {
				b.Fatal(decision, err)
			}
			b.ReportAllocs()
			for b.Loop() {
				_, _ = binding.Eval(opts)
			}
		})
	}
}

func BenchmarkThreeConditions(b *testing.B) {
	benchmarkTiers(b, `requires resource.type == "Document" and resource.level <= 3 and request.principal.active == true`,
		Context{"resource.type": String("Document"), "resource.level": Int(2), "request.principal.active": Bool(true)},
		Interpreter, Baseline, Native, Auto)
}

var longList = "requires request.caller in [" + joined(12_000, `"%064d"`, ",") + "]"

// The caller is the last of 12,000 keys.
func BenchmarkLongList(b *testing.B) {
	benchmarkTiers(b, longList, Context{"request.caller": String(joined(1, "%059d11999", ""))}, allTiers...)
}

// 1,000 policies all apply and allow.
func BenchmarkManyPolicies(b *testing.B) {
	text := joined(1000, `policy P%d: triggers when resource.level > -%[1]d and action.op != "op%[1]d"
		requires request.height >= %[1]d and request.level >= resource.level and request.zone not in [a%[1]d, b%[1]d, c%[1]d]`, "\n")
	benchmarkTiers(b, text, Context{
		"resource.level": Int(2), "action.op": String("op9999"),
		"request.height": Int(5000), "request.level": Int(3), "request.zone": String("d500"),
	}, allTiers...)
}

func BenchmarkCompileLongList(b *testing.B) {
	set := mustCompile(b, longList)
	b.Run("source", func(b *testing.B) {
		for b.Loop() {
			mustCompile(b, longList)
		}
	})
	b.Run("baseline", func(b *testing.B) {
		for b.Loop() {
			compileBaseline(set)
		}
	})
	b.Run("native", func(b *testing.B) {
		for b.Loop() {
			compileNative(set, worthwhileRun)
		}
	})
}
