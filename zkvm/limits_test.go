package zkvm_test

import (
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	selfCall = "let p = { peek:1 contract:0 peek:1 call } point:program(p) string:p peek:1 contract:0 peek:1 call"
	// millisecond is the gas of that much work.
	millisecond = 1_000_000
)

func TestRunawayProgramsAreRefusedCheaply(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       error
	}{
		{"self-calling program", selfCall, zkvm.ErrCallDepth},
		{"doubling variable", "mintime" + strings.Repeat(" dup zkadd", 200), zkvm.ErrExpressionTooLarge},
		{"doubling and", holds + strings.Repeat(" dup and", 200) + " verify", zkvm.ErrExpressionTooLarge},
		{"doubling or", holds + strings.Repeat(" dup or", 200) + " verify", zkvm.ErrExpressionTooLarge},
		{"huge equation", "mintime" + strings.Repeat(" dup zkadd", 12) + " dup zkeq", zkvm.ErrExpressionTooLarge},
		{"cloak:0:0", "cloak:0:0", zkvm.ErrImmediate},
		{"deep stack", "scalar:0" + strings.Repeat(" dup", zkvm.MaxStack), zkvm.ErrStackOverflow},
		{"huge output", `string:"` + strings.Repeat("x", 1000) + `"` + strings.Repeat(" dup", 99) + " point:commit(0) output:100", zkvm.ErrOutputTooLarge},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, _, err := assemble(t, c.text).Builder().Preview(zkvm.Options{Meter: gas.NewMeter(5 * millisecond)})
			wantError(t, err, c.want)
		})
	}
}

func TestLimitsAreExact(t *testing.T) {
	nested := func(depth int) string {
		code := "{}"
		for range depth - 1 {
			code = "{ point:commit(0) contract:0 string:" + code + " call }"
		}
		return "point:commit(0) contract:0 string:" + code + " call"
	}
	for _, c := range []struct {
		limit int
		text  func(n int) string
		want  error
	}{
		{zkvm.MaxStack, func(n int) string { return strings.Repeat("mintime ", n) + strings.Repeat("drop ", n) }, zkvm.ErrStackOverflow},
		{zkvm.MaxCallDepth, nested, zkvm.ErrCallDepth},
		{zkvm.MaxMultipliers, func(n int) string { return "mintime" + strings.Repeat(" dup zkmul", n) + " drop" }, zkvm.ErrTooManyMultipliers},
		{zkvm.MaxLogEntries, func(n int) string { return strings.Repeat("scalar:0 data ", n-1) }, zkvm.ErrLogFull},
		{zkvm.MaxOutputBytes, func(n int) string { return `string:"` + strings.Repeat("x", n-41) + `" point:commit(0) output:1` }, zkvm.ErrOutputTooLarge},
	} {
		_, _, err := assemble(t, unique+c.text(c.limit)).Builder().Preview(testChain)
		wantError(t, err, nil)
		_, _, err = assemble(t, unique+c.text(c.limit+1)).Builder().Preview(testChain)
		wantError(t, err, c.want)
	}
}

func TestBranchingRecursionRunsOutOfGas(t *testing.T) {
	// Each level calls the one below twice: 2^40 calls, within the depth limit.
	code := "{}"
	for range 40 {
		code = "{ string:" + code + " point:commit(0) contract:0 peek:1 call point:commit(0) contract:0 roll:1 call }"
	}
	_, _, err := assemble(t, "point:commit(0) contract:0 string:"+code+" call").Builder().Preview(testChain)
	wantError(t, err, gas.ErrOutOfGas)
}

func TestEveryUnitOfGasIsNeeded(t *testing.T) {
	b := newPayment(t).builder()
	var observed uint64
	meter := gas.NewMeter(zkvm.MaxGas)
	meter.Observe(func(_ gas.Op, _, cost uint64) { observed += cost })
	_, result, err := b.Preview(zkvm.Options{Meter: meter})
	if err != nil || observed != result.GasUsed {
		t.Fatalf("observed %d gas of %+v, %v", observed, result, err)
	}
	_, _, err = b.Preview(zkvm.Options{Meter: gas.NewMeter(observed)})
	wantError(t, err, nil)
	_, _, err = b.Preview(zkvm.Options{Meter: gas.NewMeter(observed - 1)})
	wantError(t, err, gas.ErrOutOfGas)
}

func TestLargeTransactions(t *testing.T) {
	var held []zkvm.Coin
	var keys []zkvm.SecretKey
	for range zkvm.MaxCloak {
		coin, key := newCoin(t, coins(1))
		held, keys = append(held, coin), append(keys, key)
	}
	b := new(zkvm.Builder).Spend(held...).Cloak(len(held), coins(60), coins(4)).Retire().Retire()
	_, err := judge(t, b.Data(make([]byte, 1<<20)), keys...)
	wantError(t, err, nil)

	_, _, err = b.Data(make([]byte, 1<<20)).Preview(testChain)
	wantError(t, err, zkvm.ErrTooLarge)
}
