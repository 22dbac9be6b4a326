package policy

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

func rounds(quick int) uint64 {
	if os.Getenv("QUINTET_LONG") != "" {
		return uint64(20 * quick)
	}
	return uint64(quick)
}

func TestEveryTierAgreesWithTheSyntaxTree(t *testing.T) {
	seen, opcodesSeen := map[string]int{}, map[Opcode]bool{}
	for seed := range rounds(1500) {
		r := modelSource{rand.New(rand.NewPCG(seed, 0)), 25}
		policies := r.policies(1 + r.IntN(3))
		if seed%50 == 0 { // enough for several chunks of native code
			r.oddsOfMistake = math.MaxInt32
			policies = r.policies(80)
		}
		text := modelText(policies)
		set := mustCompile(t, text)
		for _, in := range set.code {
			opcodesSeen[in.op] = true
		}
		for range 12 {
			fields := r.context()
			name, allowed, failure := modelDecide(policies, fields)
			ctx := contextFromModel(fields)
			got := evalEverywhere(t, set, ctx, gas.Unlimited)
			located, _ := errors.AsType[*Error](got.err)
			if got.Policy != name || got.Allowed != allowed || !errors.Is(got.err, failure.kind) ||
				failure.missing != "" && located.Field != failure.missing {
				t.Fatalf("seed %d: got %+v, want %q, %v, %+v\n%s\n%v\n%s", seed, got, name, allowed, failure, text, fields, Disassemble(set))
			}
			seen[describeOutcome(got)]++
			checkGasLimits(t, r, set, ctx, got)
		}
	}
	if len(seen) != 5 || len(opcodesSeen) != len(opcodes) {
		t.Errorf("the generator is too narrow: outcomes %v, opcodes %v", seen, opcodesSeen)
	}
}

func describeOutcome(o outcome) string {
	switch {
	case errors.Is(o.err, ErrMissingField):
		return "missing"
	case o.err != nil:
		return "mismatch"
	case o.Allowed:
		return "allow"
	case o.Policy == "":
		return "not applicable"
	}
	return "deny"
}

// checkGasLimits requires that exactly the gas used is enough, and any less is not.
func checkGasLimits(t *testing.T, r modelSource, set *Set, ctx Context, unlimited outcome) {
	t.Helper()
	if exact := evalEverywhere(t, set, ctx, unlimited.gas); exact.Decision != unlimited.Decision {
		t.Fatalf("with exactly its gas: %+v, want %+v", exact, unlimited)
	}
	for _, limit := range []uint64{unlimited.gas - 1, r.Uint64N(unlimited.gas)} {
		if short := evalEverywhere(t, set, ctx, limit); !errors.Is(short.err, gas.ErrOutOfGas) || short.gas != limit {
			t.Fatalf("with %d of %d gas: %+v", limit, unlimited.gas, short)
		}
	}
}

// randomBytecode keeps values on the stack across jumps and leaves some behind
// at a Return, as the compiler seldom or never does. Not all of it verifies.
func randomBytecode(r modelSource) *Set {
	var code []instruction
	depth, length := 0, 2+r.IntN(14)
	for len(code) < length {
		in := pick(r,
			instruction{op: OpLoadField, index: uint16(r.IntN(2))},
			instruction{op: OpLoadField, index: uint16(r.IntN(2))},
			instruction{op: OpLoadConst, index: pick[uint16](r, 0, 1, 1, 1, 2)},
			instruction{op: OpCompare, small: pick(r, 0, 1, uint8(r.IntN(len(comparisons))))},
			instruction{op: pick(r, OpAnd, OpOr, OpNot)},
			instruction{op: pick(r, OpJumpIfFalse, OpJumpIfFalse, OpJump), index: uint16(1 + r.IntN(4))},
			pick(r, instruction{op: OpCall, small: uint8(1 + r.IntN(2)), index: uint16(r.IntN(len(builtins)))},
				instruction{op: OpReturn, small: uint8(r.IntN(3))}),
		)
		if in.pops() <= depth {
			code, depth = append(code, in), depth-in.pops()+opcodes[in.op].pushes
		}
	}
	return assemble(append(code, instruction{op: OpReturn, small: uint8(allow)})...)
}

func TestTiersAgreeOnAnyVerifiedBytecode(t *testing.T) {
	r := modelSource{rand.New(rand.NewPCG(1, 1)), 10}
	for verified := uint64(0); verified < rounds(2000); {
		set, err := Load(randomBytecode(r).Bytes())
		if err != nil {
			continue
		}
		verified++
		for range 8 {
			ctx, typ := Context{}, pick(r, "bool", "bool", "int", "text")
			for _, path := range []string{"a", "b"} {
				if r.IntN(10) != 0 {
					ctx[path] = fromModel(r.value(r.maybeWrong(typ)))
				}
			}
			checkGasLimits(t, r, set, ctx, evalEverywhere(t, set, ctx, gas.Unlimited))
		}
	}
}

// The last condition of a one-condition policy must hold exactly if it allows.
func TestExplanationAgreesWithTheDecision(t *testing.T) {
	explained := 0
	for seed := range rounds(3000) {
		r := modelSource{rand.New(rand.NewPCG(seed, 2)), 40}
		e := r.tree("bool", 4)
		inner := e
		for inner.op == "not" {
			inner = inner.args[0]
		}
		if inner.op == "and" || inner.op == "or" {
			continue
		}
		binding := mustCompile(t, "requires "+e.String()).Bind(contextFromModel(r.context()))
		decision, err := binding.Eval(Options{})
		tested := binding.Explain()
		if len(tested) == 0 {
			continue // folded away
		}
		explained++
		if c := tested[0]; len(tested) > 1 || c.Holds != decision.Allowed || c.Failed != (err != nil) || !c.Decisive {
			t.Fatalf("seed %d: %s gives %+v, %v, explained as %+v", seed, e, decision, err, tested)
		}
	}
	if explained < 1000 {
		t.Errorf("only %d explanations were checked", explained)
	}
}
