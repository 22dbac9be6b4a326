package contracts_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

var alice = hosttest.Key("alice")

func newChain(t *testing.T) *hosttest.Chain {
	return hosttest.New(t, hosttest.Notepad("pad"), hosttest.Notepad("pad2"))
}

func call(contract, method, args string) contracts.Call {
	return contracts.Call{Caller: alice, Contract: contract, Method: method, Args: []byte(args)}
}

func via(method string, inner contracts.Call) contracts.Call {
	encoded, _ := json.Marshal(inner)
	return call("pad", method, string(encoded))
}

func nested(depth int) contracts.Call {
	if depth == 1 {
		return call("pad2", "put", "deep=1")
	}
	return via("relay", nested(depth-1))
}

func keys(t *testing.T, h *hosttest.Chain, contract, after string) string {
	t.Helper()
	listed, err := h.Query(contract, "list", []byte(after))
	if err != nil {
		t.Fatal(err)
	}
	return string(listed)
}

func TestCallsSucceedTogetherInTheirOwnNamespaces(t *testing.T) {
	h := newChain(t)
	out, err := h.Calls(call("pad", "put", "a=1"), call("pad", "put", "2/b=2"), call("pad", "get", "a"), nested(contracts.MaxCallDepth))
	if err != nil || string(out.Returns[0]) != alice.String() || string(out.Returns[2]) != "1" || len(out.Events) != 3 || out.Events[2].Type != "pad2_put" {
		t.Fatalf("%+v, %v", out, err)
	}
	h.EndBlock(1)
	if got := keys(t, h, "pad", "") + keys(t, h, "pad", "2/b") + keys(t, h, "pad2", ""); got != `["2/b","a"]["a"]["deep"]` {
		t.Error(got)
	}
}

func TestOneFailureRollsBackEveryCall(t *testing.T) {
	long := strings.Repeat("x", contracts.MaxValueBytes+1)
	for name, c := range map[string]struct {
		call contracts.Call
		want error
	}{
		"unknown contract": {call("pda", "put", "a=1"), contracts.ErrUnknownContract},
		"unknown method":   {call("pad", "nope", ""), contracts.ErrUnknownMethod},
		"empty value":      {call("pad", "put", "a="), contracts.ErrBadArguments},
		"long key":         {call("pad", "put", long[:contracts.MaxKeyBytes+1]+"=1"), contracts.ErrTooLarge},
		"long value":       {call("pad", "put", "a="+long), contracts.ErrTooLarge},
		"long blob":        {call("pad", "blob", "a="+long), contracts.ErrTooLarge},
		"long JSON":        {call("pad", "relay", long[:contracts.MaxJSONBytes+1]), contracts.ErrTooLarge},
		"unknown field":    {call("pad", "relay", `{"x":1}`), contracts.ErrBadArguments},
		"text after JSON":  {call("pad", "relay", `{} {}`), contracts.ErrBadArguments},
		"too deep":         {nested(contracts.MaxCallDepth + 1), contracts.ErrCallDepth},
		"out of gas":       {call("pad", "put", "a="+long[:3<<20]), gas.ErrOutOfGas},
		"out of job gas":   {call("pad", "job", "12345678901"), gas.ErrOutOfGas},
		"blob in a block":  {call("pad", "getblob", "b"), nil},
		"panic":            {call("pad", "panic", ""), nil},
	} {
		t.Run(name, func(t *testing.T) {
			h := newChain(t)
			h.GasLimit, h.JobGasLimit = 50_000_000, 10
			before := h.Hash()
			out, err := h.Calls(call("pad2", "put", "a=1"), call("pad", "blob", "b=1"), c.call)
			failed, ok := errors.AsType[*contracts.CallError](err)
			if !ok || failed.Index != 2 || c.want != nil && !errors.Is(err, c.want) || out.Events != nil || out.Returns != nil {
				t.Fatalf("%.200v", err)
			}
			if h.EndBlock(1); !bytes.Equal(h.Hash(), before) {
				t.Error("the state changed")
			}
		})
	}
}

func TestAFailedInnerCallRollsBackAlone(t *testing.T) {
	h := newChain(t)
	if _, err := h.Calls(call("pad", "put", "a=1"), via("try", call("pad2", "panic", ""))); err != nil {
		t.Fatal(err)
	}
	if got := keys(t, h, "pad", "") + keys(t, h, "pad2", ""); got != `["a"]null` {
		t.Error(got)
	}
}

func TestReadersCannotAct(t *testing.T) {
	h := newChain(t)
	if _, err := h.Calls(call("pad2", "blob", "b=contents")); err != nil {
		t.Fatal(err)
	}
	h.EndBlock(1)
	err := h.Read("pad", func(ctx *contracts.Context) error {
		other := ctx.Reader("pad2")
		_, putErr := other.PutBlob("a", []byte("1"))
		_, callErr := other.CallAs(alice, "pad", "put", []byte("a=1"))
		for i, err := range []error{other.Set("a", []byte("1")), other.Delete("a"), other.DeleteBlob("b"), other.Emit("x"), putErr, callErr} {
			if !errors.Is(err, contracts.ErrReadOnly) {
				t.Errorf("action %d: %v", i, err)
			}
		}
		if _, err := ctx.Blob("b"); !errors.Is(err, contracts.ErrNotFound) {
			t.Errorf("another contract's blob: %v", err)
		}
		blob, err := other.Blob("b")
		if string(blob) != "contents" {
			t.Errorf("the blob is %q", blob)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}

func TestEveryStoredByteCostsForLasting(t *testing.T) {
	h := newChain(t)
	short, _ := h.Calls(call("pad", "put", "a=12"))
	long, _ := h.Calls(call("pad", "put", "a=123"))
	var want uint64
	for _, name := range []string{"tx.call", "store.write", "store.keep"} {
		want += gas.Default().Price(gas.Named(name)).PerUnit
	}
	if long.GasUsed-short.GasUsed != want {
		t.Errorf("one more byte took the gas from %d to %d; want %d more", short.GasUsed, long.GasUsed, want)
	}
}

func TestNames(t *testing.T) {
	for name, valid := range map[string]bool{"a": true, "Index_2.v-1": true, "": false, "a/b": false, "-a": false, "é": false, strings.Repeat("a", 65): false} {
		if err := contracts.CheckName(name); (err == nil) != valid {
			t.Errorf("%q: %v", name, err)
		}
	}
	if _, err := contracts.NewHost(hosttest.Notepad("a"), hosttest.Notepad("a")); !errors.Is(err, contracts.ErrExists) {
		t.Errorf("two contracts of one name: %v", err)
	}
}
