package vault_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/vault"
	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
)

var (
	alice, bob, carol = hosttest.Key("alice"), hosttest.Key("bob"), hosttest.Key("carol")
	total             = vil.NewSlotID(1)
)

type chain struct {
	*hosttest.Chain
	t testing.TB
}

// newChain has alice's vault "v", whose entry point "add" adds to slot 1.
func newChain(t testing.TB) chain {
	c := chain{hosttest.New(t, vault.New(), guard.New()), t}
	c.must(alice, vault.Create("v", vil.Spec), vault.Put("v", vil.Slots{total: c.value(vil.KindVector, "10")}),
		vault.Expose("v", "add", c.program("LDV 1 ADD 1\nLDD 0 STV 1"), vil.KindScalar))
	return c
}

func (c chain) program(text string) vil.Program {
	c.t.Helper()
	program, err := vil.Assemble(text, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return program
}

func (c chain) value(kind vil.Kind, items ...string) vil.Value {
	c.t.Helper()
	value, err := vil.ParseValue(kind, items...)
	if err != nil {
		c.t.Fatal(err)
	}
	return value
}

func (c chain) add(amount string) contracts.Call {
	return vault.Call("v", "add", c.value(vil.KindScalar, amount))
}

func (c chain) as(caller contracts.Key, calls ...contracts.Call) (hosttest.Outcome, error) {
	for i := range calls {
		calls[i].Caller = caller
	}
	return c.Calls(calls...)
}

func (c chain) must(caller contracts.Key, calls ...contracts.Call) hosttest.Outcome {
	c.t.Helper()
	outcome, err := c.as(caller, calls...)
	if err != nil {
		c.t.Fatal(err)
	}
	return outcome
}

func (c chain) fails(want error, message string, caller contracts.Key, calls ...contracts.Call) {
	c.t.Helper()
	if _, err := c.as(caller, calls...); !errors.Is(err, want) || !strings.Contains(err.Error(), message) {
		c.t.Errorf("%s: got %v; want %v with %q", calls[len(calls)-1].Method, err, want, message)
	}
}

func (c chain) stack(caller contracts.Key, call contracts.Call) string {
	c.t.Helper()
	stack, err := vault.DecodeStack(c.must(caller, call).Returns[0])
	if err != nil {
		c.t.Fatal(err)
	}
	return fmt.Sprint(stack)
}

func (c chain) slot(name string, id vil.SlotID) (value vil.Value, err error) {
	err = c.Read(vault.Name, func(ctx *contracts.Context) (err error) {
		value, err = vault.Reader(ctx.Get).Slot(name, id)
		return err
	})
	return value, err
}

func (c chain) totalIs(want string) {
	c.t.Helper()
	if got, err := c.slot("v", total); err != nil || got.String() != want {
		c.t.Errorf("slot 1 is %v (%v), want %s", got, err, want)
	}
}

func TestAnyoneCallsAnEntryPoint(t *testing.T) {
	c := newChain(t)
	if got := c.stack(bob, c.add("1.5")); got != "[1.5 [11.5]]" {
		t.Errorf("returned %s", got)
	}
	events := c.must(bob, c.add("1")).Events
	if got, want := fmt.Sprint(events), fmt.Sprintf("[{vault_call [{vault v} {caller %s} {entry add}]}]", bob); got != want {
		t.Errorf("events: got %s, want %s", got, want)
	}
	c.EndBlock(1)
	c.totalIs("[12.5]")
	c.must(alice, vault.Hide("v", "add"))
	c.fails(contracts.ErrNotFound, `entry point "add"`, bob, c.add("1"))
}

func TestOnlyTheOwnerManagesAVault(t *testing.T) {
	c := newChain(t)
	steal := c.program("PKV 0 STV 1")
	for _, call := range []contracts.Call{
		vault.Put("v", vil.Slots{total: vil.VectorValue()}), vault.Remove("v", total), vault.Exec("v", steal),
		vault.Expose("v", "add", steal), vault.Hide("v", "add"), vault.Attach("v", "add", "p"), vault.Detach("v", "add"),
	} {
		c.fails(contracts.ErrNotOwner, `"v"`, bob, call)
	}
	c.fails(contracts.ErrExists, "another name", bob, vault.Create("v", vil.Spec))
	// A vault of his own, with a name that extends hers, reaches none of her slots.
	c.must(bob, vault.Create("v1", vil.Spec))
	c.fails(vil.ErrMissingSlot, "slot 1", bob, vault.Exec("v1", c.program("LDV 1")))
	c.must(bob, vault.Exec("v1", steal))
	c.totalIs("[10]")
}

func TestRefusals(t *testing.T) {
	c := newChain(t)
	one := c.value(vil.KindScalar, "1")
	altered := func(call contracts.Call, alter func([]byte) []byte) contracts.Call {
		call.Args = alter(call.Args)
		return call
	}
	for _, test := range []struct {
		call    contracts.Call
		err     error
		message string
	}{
		{vault.Create("a/b", vil.Spec), contracts.ErrBadName, "a/b"},
		{vault.Create("w", 2), contracts.ErrBadArguments, "dialect 2"},
		{vault.Put("w", nil), contracts.ErrNotFound, `vault "w"`},
		{vault.Put("v", vil.Slots{total: one}), vil.ErrType, "not a scalar"},
		{vault.Put("v", vil.Slots{total: vil.VectorValue(make([]vil.Amount, 1<<18)...)}), contracts.ErrTooLarge, "limit"},
		{vault.Remove("v", vil.NewSlotID(2)), vil.ErrMissingSlot, "slot 2"},
		{vault.Expose("v", "a/b", vil.Program{}), contracts.ErrBadName, "a/b"},
		{vault.Expose("v", "e", vil.Program{Code: []byte{80}}), vil.ErrTruncated, "IMMS"},
		{vault.Expose("v", "e", vil.Program{}, vil.KindCode), contracts.ErrBadArguments, "cannot be code"},
		{vault.Exec("v", vil.Program{}, make([]vil.Value, 256)...), contracts.ErrTooLarge, "255"},
		{vault.Exec("v", vil.Program{}, vil.CodeValue(nil)), vil.ErrType, "argument 1"},
		{vault.Call("v", "add"), vault.ErrArguments, "takes [scalar], not []"},
		{vault.Call("v", "add", one, one), vault.ErrArguments, "not [scalar scalar]"},
		{vault.Call("v", "add", vil.VectorValue()), vault.ErrArguments, "not [vector]"},
		{c.add("340282366920938463463"), vil.ErrOverflow, "line 1: ADD"},
		{vault.Attach("v", "add", "none"), contracts.ErrNotFound, "none"},
		{vault.Detach("v", "add"), contracts.ErrNotFound, "a policy"},
		{contracts.Call{Contract: vault.Name, Method: "burn"}, contracts.ErrUnknownMethod, "burn"},
		{altered(c.add("1"), func(b []byte) []byte { return append(b, 0) }), contracts.ErrBadArguments, "leftover"},
		{altered(c.add("1"), func(b []byte) []byte { return append([]byte{2}, b[1:]...) }), contracts.ErrBadArguments, "version 2"},
	} {
		c.fails(test.err, test.message, alice, test.call)
	}
	c.totalIs("[10]")
}

func TestAFailureUndoesEarlierStores(t *testing.T) {
	c := newChain(t)
	c.fails(vil.ErrDivisionByZero, "call 1 (vault.exec): line 3: DIV", alice, c.add("1"), vault.Exec("v", c.program("PKV 0 STV 1\n\nIMMS 0 DIV 0")))
	c.GasLimit = c.must(bob, c.add("0")).GasUsed - 1
	c.fails(gas.ErrOutOfGas, "", bob, c.add("1"))
	c.totalIs("[10]")
}

func TestRemove(t *testing.T) {
	c := newChain(t)
	c.must(alice, vault.Remove("v", total))
	if _, err := c.slot("v", total); !errors.Is(err, vil.ErrMissingSlot) {
		t.Error(err)
	}
	if _, err := c.slot("w", total); !errors.Is(err, contracts.ErrNotFound) {
		t.Error(err)
	}
}

func TestBuyOrderMatchesTheLibraryInEachDialect(t *testing.T) {
	c := newChain(t)
	buy, err := vilexamples.Program("buy")
	if err != nil {
		t.Fatal(err)
	}
	for _, dialect := range []vil.Dialect{vil.Spec, vil.Stylus} {
		slots, err := vilexamples.NewMarket(150, 50)
		if err != nil {
			t.Fatal(err)
		}
		name, order := dialect.String(), vilexamples.Order(1000, 1000)
		c.must(alice, vault.Create(name, dialect), vault.Put(name, slots))
		want, err := vil.Run(buy, vil.Options{Dialect: dialect, Storage: slots, Args: order})
		if got := c.stack(alice, vault.Exec(name, buy, order...)); err != nil || got != fmt.Sprint(want) {
			t.Errorf("%s: returned %s, want %v (%v)", name, got, want, err)
		}
		for id, want := range slots {
			if got, err := c.slot(name, id); err != nil || !got.Equal(want) {
				t.Errorf("%s: slot %s differs (%v)", name, id, err)
			}
		}
	}
}

func (c chain) deploy(caller contracts.Key, name, text string) {
	c.t.Helper()
	set, err := policy.Compile(text, policy.CompileOptions{})
	if err != nil {
		c.t.Fatal(err)
	}
	c.must(caller, guard.Deploy(name, set.Bytes()))
}

func TestAPolicyGuardsEveryCall(t *testing.T) {
	c := newChain(t)
	c.deploy(carol, "small", "requires true")
	c.deploy(alice, "small", fmt.Sprintf("requires request.caller == %q and action.args.0.max <= 5", bob))
	c.must(alice, vault.Attach("v", "add", "small"))
	c.must(bob, c.add("5"))
	c.fails(guard.ErrDenied, "small", bob, c.add("5.000000000000000001"))
	c.fails(guard.ErrDenied, "small", alice, c.add("1"))
	c.must(alice, vault.Expose("v", "add", c.program("POPN 1"), vil.KindScalar))
	c.fails(guard.ErrDenied, "small", carol, c.add("1"))
	c.must(alice, vault.Detach("v", "add"))
	c.must(carol, c.add("1"))
	c.totalIs("[15]")
}

func TestAPolicySeesTheArguments(t *testing.T) {
	c := newChain(t)
	c.deploy(alice, "p", `requires resource.type == "vault" and resource.name == "v" and resource.entry == "e"
		and action.type == "call" and action.entry == "e" and action.arg_count == 4
		and has(action.args[3]) and not has(action.args[4])
		and action.args.0.kind == "vector" and action.args.0.length == 2
		and action.args.0.min == 1 and action.args.0.max == 3 and action.args.0.sum == 5
		and "BTC" in action.args.1.labels and action.args.2.min == 0 and action.args.3.max == 9223372036854775807`)
	c.must(alice, vault.Expose("v", "e", vil.Program{}, vil.KindVector, vil.KindLabels, vil.KindVector, vil.KindScalar), vault.Attach("v", "e", "p"))
	call := func(ticker string) contracts.Call {
		return vault.Call("v", "e", c.value(vil.KindVector, "2.5", "1.9"), c.value(vil.KindLabels, "7", ticker), vil.VectorValue(), c.value(vil.KindScalar, "1e20"))
	}
	c.must(bob, call("BTC"))
	c.fails(guard.ErrDenied, "BTC", bob, call("ETH"))
}

func TestQueries(t *testing.T) {
	c := newChain(t)
	info := fmt.Sprintf(`{"name":"v","owner":"%s","dialect":"spec","frozen":false}`, alice)
	for _, q := range []struct{ method, args, want string }{
		{vault.QueryVaults, ``, `{"items":[` + info + `]}`},
		{vault.QueryVault, `{"vault": "v"}`, info},
		{vault.QuerySlots, `{"vault": "v"}`, `{"items":[{"id":"1","kind":"vector","length":1}]}`},
		{vault.QuerySlot, `{"vault": "v", "slot": "1"}`, `{"vector":["10"]}`},
		{vault.QueryEntries, `{"vault": "v"}`, `{"items":[{"name":"add","args":["scalar"]}]}`},
	} {
		if got, err := c.Query(vault.Name, q.method, []byte(q.args)); err != nil || string(got) != q.want {
			t.Errorf("%s: got %s, %v; want %s", q.method, got, err, q.want)
		}
	}
	if _, err := c.Query(vault.Name, vault.QuerySlots, []byte(`{"vault": "w"}`)); !errors.Is(err, contracts.ErrNotFound) {
		t.Errorf("the slots of no vault: %v", err)
	}
}

func TestSlotsComeInPages(t *testing.T) {
	c := newChain(t)
	slots := vil.Slots{}
	for id := range uint64(1500) {
		slots[vil.NewSlotID(id)] = vil.VectorValue()
	}
	c.must(alice, vault.Put("v", slots))
	var ids []vil.SlotID
	for query, pages := (vault.Query{Vault: "v"}), 0; pages == 0 || query.After != ""; pages++ {
		args, _ := json.Marshal(query)
		answer, err := c.Query(vault.Name, vault.QuerySlots, args)
		var page contracts.Page[vault.SlotInfo]
		if err != nil || json.Unmarshal(answer, &page) != nil || len(page.Items) > 1000 || pages > 1 {
			t.Fatalf("page %d has %d items (%v)", pages, len(page.Items), err)
		}
		for _, slot := range page.Items {
			ids = append(ids, slot.ID)
		}
		query.After = page.Next
	}
	if fmt.Sprint(ids) != fmt.Sprint(slots.IDs()) {
		t.Errorf("listed %d slots, or not in order", len(ids))
	}
}

// These bytes are what chains have stored; every later release must read them.
func TestStoredFormat(t *testing.T) {
	c := newChain(t)
	c.must(alice, vault.Expose("v", "e", c.program("\n\nUNPK"), vil.KindLabels))
	for key, want := range map[string]string{
		"vault/v":   "\x01\x00" + string(alice[:]),
		"entry/v/e": "\x01\x00\x01\x04" + "\x01\x01\x20\x06",
		"slot/v/00000000000000000000000000000001": "\x01\x03\x00\x00\xe8\x89\x04\x23\xc7\x8a" + strings.Repeat("\x00", 8),
	} {
		err := c.Read(vault.Name, func(ctx *contracts.Context) error {
			got, err := ctx.Get(key)
			if !bytes.Equal(got, []byte(want)) {
				t.Errorf("%s is %x, want %x", key, got, want)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	newer := vault.Reader(func(string) ([]byte, error) { return []byte{2, 3}, nil })
	if _, err := newer.Slot("v", total); !errors.Is(err, vault.ErrRecord) || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a newer record: %v", err)
	}
}

func FuzzCall(f *testing.F) {
	c := newChain(f)
	c.GasLimit = 5_000_000
	for _, call := range []contracts.Call{
		vault.Create("w", vil.Stylus), vault.Put("v", vil.Slots{total: vil.LabelsValue(vil.NewLabel(1))}), vault.Remove("v", total),
		vault.Exec("v", c.program("LDV 1\nUNPK"), vil.VectorValue()), vault.Expose("v", "e", c.program("SQRT"), vil.KindScalar),
		c.add("1"), vault.Attach("v", "add", "p"), vault.Hide("v", "e"),
		c.expose("m", "paid:coin caller supply:v.share", "value value mint:v.share", ""), vault.Call("v", "m"), vault.PerCaller("v", total), vault.Freeze("w"),
	} {
		f.Add(call.Method, call.Args)
	}
	f.Fuzz(func(t *testing.T, method string, args []byte) {
		if _, err := c.Call(alice, vault.Name, method, args); err != nil && fault.Of(err) == fault.Internal {
			t.Fatal(err)
		}
		if _, err := vault.DecodeStack(args); err != nil && fault.Of(err) == fault.Internal {
			t.Fatal(err)
		}
		describer := vault.New().(contracts.Describer)
		describer.DescribeCall(method, args)
		describer.DescribeResult(method, args)
		lying := vault.Reader(func(string) ([]byte, error) { return args, nil })
		_, _ = lying.Entry("v", "e")
		_, _ = lying.TellsCallersApart("v", "e")
		_, _ = lying.CallerSlot("v", total, alice)
		if info, err := lying.Info("v"); err == nil {
			_, _ = lying.FrozenPolicy(info, "p")
		}
	})
}
