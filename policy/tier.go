package policy

import (
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Tier is a way to run a set. It changes nothing but speed.
type Tier uint8

// The tiers, slowest first.
const (
	// Auto follows the environment variable QUINTET_POLICY_TIER if it names a
	// tier, and otherwise promotes a set as it gets hot.
	Auto Tier = iota
	Interpreter
	Baseline // Go closures
	Native   // machine code; asking for it waits for the compiler
)

var tierNames = []string{"auto", "interpreter", "baseline", "native"}

func (t Tier) String() string { return tierNames[min(t, Native)] }

// ParseTier returns the tier with the given name.
func ParseTier(name string) (Tier, error) {
	index := slices.Index(tierNames, name)
	if index < 0 {
		return Auto, fmt.Errorf("%q is not a tier: use auto, interpreter, baseline or native", name)
	}
	return Tier(index), nil
}

var warnOfBadTier sync.Once

// A wrong name only warns: an error would deny, on this node alone.
func tierFromEnvironment() Tier {
	name := os.Getenv("QUINTET_POLICY_TIER")
	if name == "" {
		return Auto
	}
	tier, err := ParseTier(name)
	if err != nil {
		warnOfBadTier.Do(func() { slog.Warn("ignoring QUINTET_POLICY_TIER", "error", err) })
	}
	return tier
}

// A set moves to closures after baselineAfter evaluations. From then on one
// evaluation in sampleEvery is timed, and after each nativeAfter the set moves
// to native code if their mean is above nativeLatency.
const (
	baselineAfter = 100
	sampleEvery   = 100
	nativeAfter   = 10_000
	nativeLatency = 20 * time.Microsecond
)

// tiers is a set's compiled code, and the counts that decide on it.
type tiers struct {
	evaluations atomic.Uint64
	sampled     atomic.Int64 // nanoseconds, since the last multiple of nativeAfter
	baseline    atomic.Pointer[baseline]
	native      atomic.Pointer[native] // the promoted code, once it is ready
	promoting   atomic.Bool

	// Native code for whoever asks for it, used however little there is to gain.
	forceOnce sync.Once
	forced    *native
}

// Tier returns the tier that the set has reached by being evaluated.
func (s *Set) Tier() Tier {
	switch {
	case s.tiers.native.Load() != nil:
		return Native
	case s.tiers.evaluations.Load() >= baselineAfter:
		return Baseline
	}
	return Interpreter
}

func (s *Set) baseline() baseline {
	if code := s.tiers.baseline.Load(); code != nil {
		return *code
	}
	code := compileBaseline(s) // if two goroutines race, either result serves
	s.tiers.baseline.Store(&code)
	return code
}

func (b *Binding) runInTier(tier Tier) error {
	if tier == Auto {
		tier = b.forced
	}
	t := &b.set.tiers
	switch tier {
	case Auto:
	case Interpreter:
		return b.interpret(nil)
	case Baseline:
		return b.runCompiled(nil)
	default:
		t.forceOnce.Do(func() { t.forced = compileNative(b.set, 1) })
		return b.runCompiled(t.forced)
	}
	switch n := t.evaluations.Add(1); {
	case n <= baselineAfter:
		return b.interpret(nil)
	case n%sampleEvery == 0 && !t.promoting.Load():
		start := time.Now()
		err := b.runCompiled(nil)
		b.set.sample(n, time.Since(start))
		return err
	}
	return b.runCompiled(t.native.Load())
}

// nativeCompiler lets one background compilation run at a time.
var nativeCompiler sync.Mutex

// sample records the time of the nth evaluation. No evaluation waits for the
// promotion that it may start: while the compiler is busy, a set stays as it is.
func (s *Set) sample(n uint64, elapsed time.Duration) {
	t := &s.tiers
	t.sampled.Add(int64(elapsed))
	if n%nativeAfter != 0 {
		return
	}
	mean := time.Duration(t.sampled.Swap(0)) / (nativeAfter / sampleEvery)
	if mean > nativeLatency && nativeCompiler.TryLock() {
		t.promoting.Store(true)
		go func() {
			defer nativeCompiler.Unlock()
			t.native.Store(compileNative(s, worthwhileRun))
		}()
	}
}

// runCompiled runs the closures, with native code if there is some.
func (b *Binding) runCompiled(machine *native) error {
	// Compiled code checks the budget only before work of variable size, so the
	// budget must cover every instruction once.
	if budget := b.budget; budget >= uint64(len(b.set.code)) {
		var finished bool
		if code := b.set.baseline(); machine != nil {
			finished = machine.run(b, code)
		} else {
			finished = code.run(b)
		}
		if finished && b.steps <= budget {
			return nil
		}
		b.reset()
		b.budget = budget
	}
	return b.interpret(nil)
}
