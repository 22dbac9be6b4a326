package action_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/wallet"
)

func newSigner(t testing.TB) action.Signer {
	chain, err := devchain.Start(devchain.Config{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = chain.Close() })
	ring, err := wallet.OpenKeyring(t.TempDir())
	if err == nil {
		_, err = ring.Create("bob", "")
	}
	if err != nil {
		t.Fatal(err)
	}
	return action.Signer{Names: action.Names{Ring: ring}, Wallet: chain.Wallet("alice")}
}

var mistakes = map[string]string{
	`{"payments": [{"to": "bob", "amount": "all"}, {"to": "bob", "amount": "all"}]}`:                             "payments[1]: only one",
	`{"payments": [{"to": "bob", "amount": "1", "reference": "a\nb"}]}`:                                          "control characters",
	`{"calls": [{"vault_create": {"vault": "a"}, "rho_deploy": {"source": "Nil"}}]}`:                             "this has 2",
	`{"calls": [{"vault_put": {"vault": "a", "slots": {"1": {"scalar": "1"}}}}]}`:                                "a vector, labels or code",
	`{"calls": [{"vault_exec": {"vault": "a", "program": "", "args": ["1", "key=eve"]}}]}`:                       "args[1]: no such key",
	`{"calls": [{"vault_expose": {"vault": "a", "entry": "b", "program": "", "args": ["paid:gold"]}}]}`:          "args paid:gold",
	`{"calls": [{"rho_deploy": {"source": "Nil"}, "pay": [{"amount": "0"}]}]}`:                                   "calls[0]: pay[0]",
	`{"calls": [{"rho_deploy": {"source": "new"}}]}`:                                                             "calls[0]",
	`{"calls": [{"policy_attach": {"name": "p", "vault": "a"}}]}`:                                                "vault and entry",
	`{"calls": [{"job_request": {"dataset": "d", "op": "count"}, "pay": [{"amount": "1"}]}]}`:                    "max_price",
	`{"calls": [{"job_decide": {"job": 1, "decision": "accept", "reason": "why"}}]}`:                             "the decision",
	`{"calls": [{"raw": {"contract": "a", "method": "b", "args": "x", "args_hex": "00"}}]}`:                      "in place of args",
	`{"calls": [{"policy_deploy": {"name": "p", "source": "requires resource.count >= $least", "params": {}}}]}`: "$least",
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	signer := newSigner(t)
	for text, want := range mistakes {
		var a action.Action
		if err := json.Unmarshal([]byte(text), &a); err != nil {
			t.Fatal(err)
		}
		if _, err := signer.Request(t.Context(), a); fault.Find(err) == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestEveryMethodOfACallIsKnown(t *testing.T) {
	signer := newSigner(t)
	for field := range reflect.TypeFor[action.Call]().Fields() {
		if field.Type.Kind() != reflect.Pointer {
			continue
		}
		var call action.Call
		reflect.ValueOf(&call).Elem().FieldByIndex(field.Index).Set(reflect.New(field.Type.Elem()))
		if _, err := signer.Request(t.Context(), action.Action{Calls: []action.Call{call}}); err != nil && strings.Contains(err.Error(), "one method") {
			t.Errorf("%s: %v", field.Name, err)
		}
	}
}

func FuzzRequest(f *testing.F) {
	signer := newSigner(f)
	for text := range mistakes {
		f.Add(text)
	}
	f.Add(`{"payments": [{"to": "bob", "amount": "1"}], "calls": [{"raw": {"contract": "a", "method": "b", "args_hex": "00"}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var a action.Action
		if json.Unmarshal([]byte(text), &a) != nil {
			return
		}
		request, err := signer.Request(t.Context(), a)
		if err != nil {
			if fault.Find(err) == nil {
				t.Errorf("%v has no code", err)
			}
			return
		}
		spends := len(request.Payments) > 0 || request.Sweep != nil
		for _, call := range request.Calls {
			spends = spends || len(call.Funds) > 0
		}
		if spends && !a.Spends() {
			t.Errorf("%s spends, and does not say so", text)
		}
	})
}
