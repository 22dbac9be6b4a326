package bench

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
)

func policyCases() []Case {
	text := policy.String(strings.Repeat("a", policy.MaxStringBytes))
	nearly := func(n int) policy.Value { return policy.String(strings.Repeat("a", n-1) + "b") }
	word := func() policy.Value { return policy.String(strings.Repeat("w", 95)) }
	words := make([]policy.Value, 1000)
	for i := range words {
		words[i] = policy.String(fmt.Sprintf("%095d", i))
	}
	return []Case{
		policyLoadCase(0, 0),
		policyLoadCase(0, 65_000),
		policyLoadCase(65_000, 0),
		policyBindCase(4),
		policyBindCase(4000),
		policyEvalCase(3, 0, "", nil),
		policyEvalCase(12_000, 3000, "n != 1", policy.Context{"n": policy.Int(0)}),
		policyEvalCase(20_000, 5000, "a <= b", policy.Context{"a": word(), "b": word()}),
		policyEvalCase(30_000, 5000, "max(n, n) == 0", policy.Context{"n": policy.Int(0)}),
		policyEvalCase(36_000, 1000, "a <= b", policy.Context{"a": text, "b": nearly(policy.MaxStringBytes)}),
		policyEvalCase(50_000, 50, "a not in list", policy.Context{"a": policy.String(fmt.Sprintf("%095d", 1000)), "list": policy.List(words...)}),
		policyEvalCase(80_000, 20, "only(list, a, b)", policy.Context{"a": nearly(95), "b": policy.String(strings.Repeat("a", 95)), "list": policy.Strings(slices.Repeat([]string{strings.Repeat("a", 95)}, 1000))}),
		policyEvalCase(100_000, 50, "len(a) > 0", policy.Context{"a": policy.String(strings.Repeat("é€", 819))}),
		policyEvalCase(130_000, 50, "not contains(a, b)", policy.Context{"a": text, "b": nearly(33)}),
		policyEvalCase(160_000, 50, "not contains(a, b)", policy.Context{"a": text, "b": nearly(70)}),
	}
}

// policyLoadCase loads the densest binary form: constants of two bytes and
// instructions of one. The contract hashes the code as well.
func policyLoadCase(constants, negations int) Case {
	op := gas.Named("policy.load")
	count := func(n int) []byte { return binary.LittleEndian.AppendUint16(nil, uint16(n)) }
	code := slices.Concat(
		[]byte("\x7fQPL\x01"), count(0),
		count(constants+1), bytes.Repeat([]byte{2, 1}, constants+1),
		count(1), count(1), []byte("p"), count(0), count(0), count(0),
		count(negations+2), []byte{byte(policy.OpLoadConst), 0, 0},
		bytes.Repeat([]byte{byte(policy.OpNot)}, negations), []byte{byte(policy.OpReturn), 0, 0, 0},
	)
	return Case{Op: op, Size: len(code), Prepare: func() (Workload, error) {
		return func(meter *gas.Meter) error {
			if err := meter.Charge(op, uint64(len(code))); err != nil {
				return err
			}
			sha256.Sum256(code)
			_, err := policy.Load(code)
			return err
		}, nil
	}}
}

// policyBindCase looks up the longest paths, each found only at the second try.
func policyBindCase(fields int) Case {
	op := gas.Named("policy.bind")
	return Case{Op: op, Size: fields, Prepare: func() (Workload, error) {
		ctx, paths := policy.Context{}, make([]string, fields)
		for i := range paths {
			paths[i] = fmt.Sprintf("f%0240d", i)
			ctx["request."+paths[i]] = policy.Bool(true)
		}
		set, err := policy.Compile("requires "+strings.Join(paths, " or "), policy.CompileOptions{})
		return func(meter *gas.Meter) error {
			err := meter.Charge(op, uint64(fields+1))
			set.Bind(ctx)
			return err
		}, err
	}}
}

// policyEvalCase repeats a true condition and ends in a type mismatch: the
// slowest way through, as the closures give up and the interpreter starts again.
func policyEvalCase(steps, times int, condition string, ctx policy.Context) Case {
	return Case{Op: gas.Named("policy.eval"), Size: steps, Prepare: func() (Workload, error) {
		text := "requires " + strings.Repeat(condition+" and ", times) + fmt.Sprintf(`"%0200d" == 1`, 0)
		set, err := policy.Compile(text, policy.CompileOptions{})
		if err != nil {
			return nil, err
		}
		binding := set.Bind(ctx)
		return func(meter *gas.Meter) error {
			decision, err := binding.Eval(policy.Options{Meter: meter, Tier: policy.Baseline})
			if !errors.Is(err, policy.ErrTypeMismatch) {
				return errors.Join(fmt.Errorf("the policy ended early: %s", decision.Reason), err)
			}
			return nil
		}, nil
	}}
}
