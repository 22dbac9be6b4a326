package policy

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

// testingT is what *testing.T and *rapid.T share.
type testingT interface {
	Helper()
	Fatalf(format string, args ...any)
}

var allTiers = []Tier{Interpreter, Baseline, Native}

func mustCompile(t testingT, text string) *Set {
	t.Helper()
	set, err := Compile(text, CompileOptions{})
	if err != nil {
		t.Fatalf("compiling %s: %v", text, err)
	}
	return set
}

func mustContext(t testing.TB, text string) Context {
	t.Helper()
	ctx, err := ParseContext(text)
	if err != nil {
		t.Fatal(err)
	}
	return ctx
}

// outcome is everything about an evaluation that a chain could see.
type outcome struct {
	Decision
	err error
	gas uint64
}

// evalEverywhere evaluates in every tier and fails unless they agree. It also
// fails if compiled code leaves to the interpreter what it should do itself.
func evalEverywhere(t testingT, set *Set, ctx Context, limit uint64) outcome {
	t.Helper()
	var first outcome
	binding := set.Bind(ctx)
	for _, tier := range allTiers {
		meter := gas.NewMeter(limit)
		binding.policy = none
		decision, err := binding.Eval(Options{Meter: meter, Tier: tier})
		got := outcome{decision, err, meter.Used()}
		if tier == Interpreter {
			first = got
		} else if err == nil && limit == gas.Unlimited && binding.policy != none {
			t.Fatalf("the %s tier gave up on\n%s", tier, Disassemble(set))
		}
		if got.Decision != first.Decision || got.gas != first.gas || fmt.Sprint(got.err) != fmt.Sprint(first.err) {
			t.Fatalf("%s: %+v\ninterpreter: %+v\ncontext: %v\n%s", tier, got, first, ctx, Disassemble(set))
		}
	}
	if first.err != nil && first.Allowed {
		t.Fatalf("allowed despite %v", first.err)
	}
	return first
}

// assemble builds an unverified set of one policy, with two fields and the
// constants 7, true and "text".
func assemble(code ...instruction) *Set {
	return &Set{
		policies:  []rule{{Policy{Name: "p"}, 0, len(code)}},
		code:      code,
		constants: []Value{Int(7), Bool(true), String("text")},
		fields:    []field{{path: "a"}, {path: "b"}},
	}
}

// joined writes format for 0 to n-1.
func joined(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}
