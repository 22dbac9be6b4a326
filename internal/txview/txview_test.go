package txview

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/builtin"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/zkvm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestOnlyOneRetirementIsTheFee(t *testing.T) {
	fee := ledger.Fee{Amount: 1500, Gas: 7}
	retire := &zkvm.Retire{Value: zkvm.ClearValue(fee.Amount, zkvm.NativeFlavor())}
	call := vault.Hide("v", "e").Encode()
	tx := must(Read(&zkvm.Result{Log: []zkvm.Entry{
		retire, retire, &zkvm.Data{Item: zkvm.String(fee.Encode()), TopLevel: true},
		&zkvm.Data{Item: zkvm.String(call), TopLevel: true}, &zkvm.Data{Item: zkvm.String(call)},
	}}))
	var got []string
	for _, e := range tx.Entries() {
		got = append(got, fmt.Sprint(e.Kind, " ", e.Stated, " ", e.Effect))
	}
	want := []string{"retire true ", "retire false retires a hidden value", "fee false ", "call false ", "data false "}
	if !slices.Equal(got, want) || len(tx.Calls) != 1 {
		t.Errorf("got %q and %d calls, want %q and 1", got, len(tx.Calls), want)
	}
}

func TestFundsAreShownWithTheirCall(t *testing.T) {
	call := vault.Call("v", "buy")
	call.Funds, call.MinOut = []contracts.Amount{{Amount: 5}}, []contracts.Amount{{Amount: 2}}
	retire := &zkvm.Retire{Value: zkvm.ClearValue(5, zkvm.NativeFlavor())}
	e := Describe([]zkvm.Entry{retire, retire, retire}, &ledger.Fee{Amount: 5}, []contracts.Call{call})
	if e[0].Text != "5 coin, the fee" || e[1].Text != "5 coin, sent to vault.call" || e[1].Effect != "" || e[2].Stated {
		t.Errorf("%+v", e)
	}
	var text strings.Builder
	if WriteDetails(&text, "", Funds(call), nil, ShownBytes); text.String() != "Sends: 5 coin\nMust get at least: 2 coin\n" {
		t.Error(text.String())
	}
}

func shown(extra Contracts, call contracts.Call, limit int) string {
	var text strings.Builder
	WriteDetails(&text, "", extra.Arguments(call), call.Args, limit)
	return text.String()
}

// describedCalls maps a call of every binary method to a part of its description.
func describedCalls() map[string]contracts.Call {
	program, slot := must(vil.Assemble("ADD 1\nDIV 1", nil)), must(vil.ParseSlotID("prices"))
	vector, scalar := must(vil.ParseValue(vil.KindVector, "1.5", "2")), must(vil.ParseValue(vil.KindScalar, "7"))
	job := filtervm.Job{Op: filtervm.Sum, Field: 1, Round: 5, Filter: must(filtervm.Compile("field[0] >= 40", nil))}
	set := must(policy.Compile("requires resource.count >= 5", policy.CompileOptions{})).Bytes()
	return map[string]contracts.Call{
		"Vault: v\nDialect: stylus\n":                         vault.Create("v", vil.Stylus),
		"Slot: prices = [1.5 2]\n":                            vault.Put("v", vil.Slots{slot: vector}),
		"Slot: prices\n":                                      vault.Remove("v", slot),
		"| DIV 1\nArguments: 7, [1.5 2]\n":                    vault.Exec("v", program, scalar, vector),
		"Entry point: buy\nTakes: scalar, vector\nProgram:\n": vault.Expose("v", "buy", program, vil.KindScalar, vil.KindVector),
		"Takes: paid:coin, caller\nReturns: mint:v.x\nCallers: the owner alone\nProgram:\n": vault.ExposeWith("v", "buy", program, vault.Signature{
			Args: vault.ParseParams("paid:coin", "caller"), Returns: vault.ParseParams("mint:v.x"), OwnerOnly: true,
		}),
		"Vault: own\nSlot: prices\n":                              vault.PerCaller("own", slot),
		"Vault: cold\n":                                           vault.Freeze("cold"),
		"Entry point: hidden\n":                                   vault.Hide("v", "hidden"),
		"Entry point: buy\nPolicy set: rules\n":                   vault.Attach("v", "buy", "rules"),
		"Entry point: freed\n":                                    vault.Detach("v", "freed"),
		"Entry point: buy\nArguments: 7\n":                        vault.Call("v", "buy", scalar),
		"Policy set: first\n":                                     guard.Deploy("first", set),
		fmt.Sprintf("SHA-256 %x\n", sha256.Sum256(set)):           guard.Replace("first", set),
		"00\nProgram:\n| Nil |\n| Nil\n":                          rho.Deploy("Nil |\r\nNil", [32]byte{1}),
		"Dataset id: 3\nChunk: 4\nCiphertext: 2 bytes":            dataset.Upload{Dataset: 3, Chunk: 4, Data: []byte{1, 2}}.Call(),
		"Deal: 1 bytes":                                           dataset.Seal{Dataset: 3, Deal: []byte{1}}.Call(),
		"sum of field[1]\nWhere: field[0] >= 40\nRounded to: 5\n": must(dataset.Request{Dataset: 3, Job: job}.Call()),
		"Buyer: 0900":                                             must(dataset.Open{Dataset: 3, Buyer: contracts.Key{9}, Job: job}.Call()),
		"Job: 6\nStep: 1\n":                                       record.Report{Job: 6, Step: 1}.Call(),
		"`{\"dataset\":\"d\"}`":                                   dataset.Delete{Dataset: "d"}.Call(),
	}
}

func TestEveryMethodIsDescribed(t *testing.T) {
	for want, call := range describedCalls() {
		if got := shown(nil, call, math.MaxInt); !strings.Contains(got, want) {
			t.Errorf("%s.%s shows as\n%swant %q", call.Contract, call.Method, got, want)
		}
	}
}

// The describers are asked directly, since [Contracts] would hide a panic.
func TestDamagedCallsNeverPanicOrLookTheSame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, call := range describedCalls() {
		all := builtin.Contracts()
		describer := all[slices.IndexFunc(all, func(c contracts.Contract) bool { return c.Name() == call.Contract })].(contracts.Describer)
		for i := range call.Args {
			damaged := slices.Clone(call.Args)
			damaged[i] ^= byte(1 + random.IntN(255))
			for _, args := range [][]byte{damaged, call.Args[:i]} {
				describer.DescribeCall(call.Method, args)
				describer.DescribeResult(call.Method, args)
			}
		}
		longer := call
		longer.Args = append(slices.Clone(call.Args), 'x')
		if shown(nil, longer, math.MaxInt) == shown(nil, call, math.MaxInt) {
			t.Errorf("%s.%s hides a trailing byte", call.Contract, call.Method)
		}
	}
}

// echo describes a call by its own text, and panics on none.
type echo struct{ contracts.Contract }

func (echo) Name() string                                     { return "echo" }
func (echo) DescribeResult(string, []byte) []contracts.Detail { return nil }

func (echo) DescribeCall(method string, args []byte) []contracts.Detail {
	return []contracts.Detail{{Label: string(args[:1]), Text: string(args[1:]), Kind: contracts.DetailKind(method)}}
}

func TestDetailsCannotPoseAsLines(t *testing.T) {
	for _, c := range []struct{ method, args, want string }{
		{"plain", "", "``\n"},
		{"plain", "Aa\nnet +5", "A: \"a\\nnet +5\"\n"},
		{"plain", "Aa\u202eb", "A: \"a\\u202eb\"\n"},
		{"plain", "\nb", "\"\\n\": b\n"},
		{"plain", "A" + strings.Repeat("x", 31), "A: " + strings.Repeat("x", 30) + "… (cut from 31 B)\n"},
		{"listing", "Aa\rb\nnet +5\nc\nd", "A:\n| \"a\\rb\"\n| net +5\n… (2 more lines)\n"},
	} {
		if got := shown(Contracts{echo{}}, contracts.Call{Contract: "echo", Method: c.method, Args: []byte(c.args)[:len(c.args):len(c.args)]}, 30); got != c.want {
			t.Errorf("%q shows as %q, want %q", c.args, got, c.want)
		}
	}
}

func TestBytesCannotPoseAsLines(t *testing.T) {
	for data, want := range map[string]string{
		`{"a": 1}`:      "`{\"a\": 1}`",
		"a\nnet  +5":    `"a\nnet  +5"`,
		"\x01\xff":      "0x01ff",
		"0123456789abc": "`0123456789`… (13 bytes in all)",
	} {
		if got := Quote([]byte(data), 10); got != want {
			t.Errorf("%q shows as %s, want %s", data, got, want)
		}
	}
}
