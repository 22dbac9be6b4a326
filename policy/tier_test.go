package policy

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/gas"
)

func TestBaselineStartsAtItsThreshold(t *testing.T) {
	t.Setenv("QUINTET_POLICY_TIER", "")
	set := mustCompile(t, "requires n > 1")
	for n := range baselineAfter + 1 {
		if set.tiers.baseline.Load() != nil || (set.Tier() == Baseline) != (n == baselineAfter) {
			t.Fatalf("after %d evaluations the tier is %s", n, set.Tier())
		}
		if _, err := set.Eval(Context{"n": Int(2)}, Options{}); err != nil {
			t.Fatal(err)
		}
	}
	if set.tiers.baseline.Load() == nil {
		t.Error("no closures were compiled")
	}
}

// promote feeds a set a full window of samples, and waits for any compilation.
func promote(set *Set, latency time.Duration) {
	for n := uint64(sampleEvery); n <= nativeAfter; n += sampleEvery {
		set.sample(n, latency)
	}
	nativeCompiler.Lock()
	defer nativeCompiler.Unlock()
}

func TestOnlySlowSetsThatCanGainBecomeNative(t *testing.T) {
	list := mustCompile(t, "requires n in ["+joined(500, "%d", ",")+"]")
	if promote(list, nativeLatency); list.Tier() == Native {
		t.Error("a fast set was promoted")
	}
	calls := mustCompile(t, "requires "+joined(500, `contains(s, "%d")`, " or "))
	if promote(calls, time.Second); calls.Tier() == Native {
		t.Error("a set of calls was promoted")
	}
	nativeCompiler.Lock()
	list.sample(nativeAfter, time.Hour) // returns, though the compiler is busy
	nativeCompiler.Unlock()
	if promote(list, nativeLatency+1); list.Tier() != Native {
		t.Error("a slow set was not promoted")
	}
}

// Goroutines evaluate a set that mixes native and other nodes while it is promoted.
func TestPromotionChangesNoResult(t *testing.T) {
	t.Setenv("QUINTET_POLICY_TIER", "")
	set := mustCompile(t, fmt.Sprintf(`
		policy A: triggers when len(s) > 2 requires n not in [%s] or s == other
		policy B: requires s in [%s] or starts_with(s, "k29") or n > limit`, joined(300, "%d", ","), joined(200, `"k%d"`, ",")))
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for n := range 400 {
				s := String(fmt.Sprint("k", (n*7+worker)%400))
				b := set.Bind(Context{"n": Int(int64(n)), "s": s, "other": String("k150"), "limit": Int(350)})
				auto, reference := gas.NewMeter(gas.Unlimited), gas.NewMeter(gas.Unlimited)
				got, _ := b.Eval(Options{Meter: auto})
				if want, err := b.Eval(Options{Meter: reference, Tier: Interpreter}); err != nil || got != want || auto.Used() != reference.Used() {
					t.Errorf("n = %d: got %+v for %d gas, want %+v for %d (%v)", n, got, auto.Used(), want, reference.Used(), err)
				}
				if worker == 0 && n == 150 {
					promote(set, time.Second)
				}
			}
		})
	}
	group.Wait()
	if set.Tier() != Native {
		t.Errorf("the tier is %s", set.Tier())
	}
}

func TestNativeCodeDoesTheWork(t *testing.T) {
	set := mustCompile(t, `requires s in [`+joined(300, `"k%d"`, ",")+`] and a < b`)
	b := set.Bind(Context{"s": String("k299"), "a": Int(-1), "b": Int(1)})
	b.reset()
	noClosures := make(baseline, len(set.baseline())) // calling one would panic
	if !compileNative(set, worthwhileRun).run(b, noClosures) || b.allowedBy != 0 || b.steps != 4*301+1 {
		t.Errorf("allowed by %d after %d steps", b.allowedBy, b.steps)
	}
}

func TestEvalForgetsThePreviousContext(t *testing.T) {
	set := mustCompile(t, `requires s == "a" and has(n)`)
	for _, tier := range allTiers {
		for i, ctx := range []Context{{"s": String("a"), "n": Int(1)}, {"s": String("b"), "n": Int(1)}, {"s": String("a")}, {"n": Int(1)}} {
			if d, _ := set.Eval(ctx, Options{Tier: tier}); d.Allowed != (i == 0) {
				t.Errorf("%s, %v: %+v", tier, ctx, d)
			}
		}
	}
}

func TestEnvironmentForcesATier(t *testing.T) {
	for name, want := range map[string][2]bool{"interpreter": {}, "baseline": {true, false}, "native": {true, true}, "nonsense": {}} {
		t.Setenv("QUINTET_POLICY_TIER", name)
		set := mustCompile(t, "requires n > 1")
		decision, _ := set.Eval(Context{"n": Int(2)}, Options{})
		if got := [2]bool{set.tiers.baseline.Load() != nil, set.tiers.forced != nil}; got != want || !decision.Allowed {
			t.Errorf("%s: closures and native code are %v; %+v", name, got, decision)
		}
	}
}

func TestBoundEvaluationDoesNotAllocate(t *testing.T) {
	set := mustCompile(t, `requires n > 1 and max(n, 3) == 3 and starts_with(s, "a")`)
	for _, tier := range allTiers {
		for _, s := range []string{"allowed", "denied"} {
			b, opts := set.Bind(Context{"n": Int(2), "s": String(s)}), Options{Tier: tier, Meter: gas.NewMeter(gas.Unlimited)}
			if n := testing.AllocsPerRun(20, func() { _, _ = b.Eval(opts) }); n != 0 {
				t.Errorf("%s, %s: %v allocations", tier, s, n)
			}
		}
	}
}

func TestGasFollowsThePathAndTheData(t *testing.T) {
	long := String(strings.Repeat("a", 10*bytesPerStep))
	ctx := Context{"yes": Bool(true), "s": long, "list": List(long, long, long)}
	for condition, steps := range map[string]uint64{
		`yes`:                 3,
		`yes or s == s`:       4,
		`s == s`:              5 + 10,
		`s == "a"`:            5,
		`starts_with(s, s)`:   callSteps + 5 + 10,
		`len(s) > 0`:          callSteps + 6 + 5*bytesPerStep,
		`contains(s, s)`:      callSteps + 5 + 960*(256+960)/512,
		`s in list`:           callSteps + 5 + 3*11,
		`only(list, "a", s)`:  callSteps + 6 + 2*3*12,
		`count(list) > 0`:     callSteps + 6,
		`s == 1 or s == s`:    3,
		`absent or s == list`: 1,
	} {
		got := evalEverywhere(t, mustCompile(t, "requires "+condition), ctx, gas.Unlimited)
		if want := gas.Default().Price(priceEval).Cost(steps); got.gas != want {
			t.Errorf("%s: %d gas, want %d", condition, got.gas, want)
		}
	}
	if d, err := mustCompile(t, "requires true").Eval(nil, Options{Meter: gas.NewMeter(1)}); d.Allowed || !errors.Is(err, gas.ErrOutOfGas) {
		t.Errorf("without gas to bind: %+v, %v", d, err)
	}
}
