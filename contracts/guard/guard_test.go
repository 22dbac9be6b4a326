package guard

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
)

var alice, bob, carol = hosttest.Key("alice"), hosttest.Key("bob"), hosttest.Key("carol")

// door is the smallest guarded contract: it belongs to alice, and each call
// names one of her sets.
type door struct{}

func (door) Name() string { return "door" }

func (door) Call(ctx *contracts.Context, method string, name []byte) ([]byte, error) {
	if method == "attach" {
		return nil, Attachable(ctx, string(name))
	}
	return nil, Check(ctx, alice, string(name), policy.Context{"action.n": policy.Int(7), "request.caller": policy.String("forged")})
}

func (door) Query(*contracts.Context, string, []byte) ([]byte, error) {
	return nil, contracts.ErrUnknownMethod
}

type chain struct {
	*hosttest.Chain
	t *testing.T
}

func newChain(t *testing.T) chain { return chain{hosttest.New(t, New(), door{}), t} }

func compile(t testing.TB, text string) []byte {
	t.Helper()
	set, err := policy.Compile(text, policy.CompileOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return set.Bytes()
}

// expect makes a call, whose error must be want.
func (c chain) expect(want error, caller contracts.Key, call contracts.Call) (hosttest.Outcome, error) {
	c.t.Helper()
	outcome, err := c.Call(caller, call.Contract, call.Method, call.Args)
	if !errors.Is(err, want) {
		c.t.Fatalf("%s.%s: got %v, want %v", call.Contract, call.Method, err, want)
	}
	return outcome, err
}

func (c chain) must(want error, caller contracts.Key, call contracts.Call) {
	c.t.Helper()
	_, _ = c.expect(want, caller, call)
}

func atDoor(method, name string) contracts.Call {
	return contracts.Call{Contract: "door", Method: method, Args: []byte(name)}
}

func query[T, Args any](c chain, method string, args Args) (answer T) {
	c.t.Helper()
	request, _ := json.Marshal(args)
	data, err := c.Query(Name, method, request)
	if err := errors.Join(err, json.Unmarshal(data, &answer)); err != nil {
		c.t.Fatal(err)
	}
	return answer
}

func TestOnlyTheOwnerChangesTheRules(t *testing.T) {
	c, open, shut := newChain(t), compile(t, "requires true"), compile(t, "denies")
	c.must(nil, bob, Deploy("rules", open))
	c.must(contracts.ErrNotFound, alice, atDoor("attach", "rules"))
	c.must(contracts.ErrNotFound, bob, atDoor("enter", "rules"))
	c.must(nil, alice, Deploy("rules", shut))
	c.must(nil, alice, atDoor("attach", "rules"))
	c.must(nil, bob, Replace("rules", open))
	c.must(contracts.ErrNotFound, carol, Replace("rules", open))
	c.must(contracts.ErrBadName, carol, Deploy("../"+alice.String()[:8], open))
	c.must(contracts.ErrExists, alice, Deploy("rules", open))
	c.must(ErrDenied, bob, atDoor("enter", "rules"))
	c.must(nil, alice, Replace("rules", open))
	c.must(nil, bob, atDoor("enter", "rules"))
}

func TestARolledBackReplacementChangesNothing(t *testing.T) {
	c := newChain(t)
	c.must(nil, alice, Deploy("rules", compile(t, "denies")))
	calls := []contracts.Call{Replace("rules", compile(t, "requires true")), atDoor("enter", "rules"), atDoor("enter", "absent")}
	for i := range calls {
		calls[i].Caller = alice
	}
	_, err := c.Calls(calls...)
	if failed, ok := errors.AsType[*contracts.CallError](err); !ok || failed.Index != 2 {
		t.Fatal(err)
	}
	c.must(ErrDenied, bob, atDoor("enter", "rules"))
}

func TestBadCallsAreRefused(t *testing.T) {
	c, code := newChain(t), compile(t, "denies")
	newer, badJump := bytes.Clone(code), bytes.Clone(code)
	newer[4]++
	copy(badJump[len(code)-4:], []byte{byte(policy.OpJump), 0, 0, byte(policy.OpNot)})
	c.must(policy.ErrMalformed, alice, Deploy("p", []byte("denies")))
	c.must(policy.ErrVersion, alice, Deploy("p", newer))
	badJump[len(code)-6] = 2
	c.must(policy.ErrUnsafe, alice, Deploy("p", badJump))
	c.must(policy.ErrTooLarge, alice, Deploy("p", make([]byte, policy.MaxBinaryBytes+1)))
	c.must(contracts.ErrBadName, alice, Deploy("", code))
	c.must(contracts.ErrUnknownMethod, alice, contracts.Call{Contract: Name, Method: "delete"})
	for _, args := range [][]byte{nil, {argsVersion}, {argsVersion, 9, 'p'}, {0, 1, 'p'}, {argsVersion + 1, 1, 'p'}} {
		c.must(contracts.ErrBadArguments, alice, contracts.Call{Contract: Name, Method: methodDeploy, Args: args})
	}
	c.must(contracts.ErrNotFound, alice, atDoor("attach", "p"))
}

func TestRequestFields(t *testing.T) {
	c := newChain(t)
	c.must(nil, alice, Deploy("rules", compile(t, fmt.Sprintf(
		`requires request.caller == "%s" and resource.owner == "%s" and not request.is_owner
		 and request.height == %d and request.time == %d and action.n == 7`, bob, alice, c.Height, c.Time))))
	c.must(nil, bob, atDoor("enter", "rules"))
	c.must(ErrDenied, carol, atDoor("enter", "rules"))
	c.EndBlock(1)
	c.must(ErrDenied, bob, atDoor("enter", "rules"))
}

func TestRefusalsSayWhy(t *testing.T) {
	c := newChain(t)
	for i, r := range []struct {
		text string
		kind error
		want string
	}{
		{`policy A: "small only" requires action.n < 5`, ErrDenied, `denied by policy A of set "s0": small only (requires action.n < 5)`},
		{`policy B: denies with reason "closed"`, ErrDenied, `denied by policy B of set "s1": closed`},
		{`triggers when action.n == 1 requires true`, ErrDenied, `denied by policy set "s2": no policy applies`},
		{`requires action.m != 1`, policy.ErrMissingField, "missing field: action.m"},
		{`requires action.n != "7"`, policy.ErrTypeMismatch, `action.n (7, an integer) with "7" (a string)`},
	} {
		name := fmt.Sprint("s", i)
		c.must(nil, alice, Deploy(name, compile(t, r.text)))
		if _, err := c.expect(r.kind, bob, atDoor("enter", name)); !strings.HasSuffix(err.Error(), r.want) {
			t.Errorf("got %q, want %q", err, r.want)
		}
	}
}

func TestGasIgnoresTheCacheAndTheTier(t *testing.T) {
	t.Setenv("QUINTET_POLICY_TIER", "")
	c, code := newChain(t), compile(t, "requires action.n in [1, 7] and request.height > 0")
	c.must(nil, alice, Deploy("rules", code))
	sets = newCache(maxCacheBytes)
	cold, _ := c.expect(nil, bob, atDoor("enter", "rules"))
	same := func(when string) {
		if got, _ := c.expect(nil, bob, atDoor("enter", "rules")); got.GasUsed != cold.GasUsed {
			t.Fatalf("%s: %d gas, and %d when cold", when, got.GasUsed, cold.GasUsed)
		}
	}
	for range 150 {
		same("warming up")
	}
	if set, err := sets.load(code); err != nil || set.Tier() != policy.Baseline {
		t.Errorf("calls did not promote the cached set (%v)", err)
	}
	for _, tier := range []string{"interpreter", "baseline", "native"} {
		t.Setenv("QUINTET_POLICY_TIER", tier)
		same(tier)
	}
	c.GasLimit = cold.GasUsed - 1
	c.must(gas.ErrOutOfGas, bob, atDoor("enter", "rules"))
}

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	c := newCache(1 << 20)
	get := func(n int) *policy.Set {
		set, err := c.load(compile(t, fmt.Sprint("requires n == ", n)))
		if err != nil {
			t.Fatal(err)
		}
		return set
	}
	hot, cold := get(0), get(1)
	for n := range 1000 {
		if get(n + 2); get(0) != hot {
			t.Fatal("the hot set was dropped")
		}
	}
	if get(1) == cold {
		t.Error("the cold set was kept")
	}
}

func TestQueries(t *testing.T) {
	c, first, second := newChain(t), compile(t, "denies"), compile(t, `policy P: "why" requires action.n > 1`)
	for i := range pageSize + 1 {
		c.must(nil, alice, Deploy(fmt.Sprintf("s%04d", i), first))
	}
	c.must(nil, bob, Deploy("other", first))
	outcome, _ := c.expect(nil, alice, Replace("s0000", second))
	height := c.Height
	c.EndBlock(1)
	got := query[Deployed](c, QuerySet, Query{Owner: alice, Name: "s0000"})
	if got.Revision != 2 || got.Height != height || got.Size != len(second) || !bytes.Equal(got.Code, second) ||
		got.Policies[0].Intent != "why" || got.Fields[0] != "action.n" {
		t.Errorf("got %+v", got)
	}
	if e := outcome.Events[0]; e.Type != "policy_replace" || e.Attributes[3].Value != got.Hash {
		t.Errorf("event %+v", e)
	}
	page := query[contracts.Page[Summary]](c, QuerySets, Query{Owner: alice})
	if len(page.Items) != pageSize || page.Next == "" || page.Items[0] != got.Summary {
		t.Fatalf("the first page has %d sets", len(page.Items))
	}
	if page = query[contracts.Page[Summary]](c, QuerySets, Query{Owner: alice, After: page.Next}); len(page.Items) != 1 || page.Next != "" {
		t.Errorf("the last page is %+v", page)
	}
}

func TestANewerRecordIsRefusedByName(t *testing.T) {
	_, err := Reader(func(string) ([]byte, error) { return []byte{recordVersion + 1}, nil }).Set(alice, "rules")
	if err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
}

func TestProvides(t *testing.T) {
	for field, want := range map[string]bool{
		"action.round": true, "action.args.12.max": true, "caller": true,
		"action.rounding": false, "action.args.01.max": false, "action.args.1": true, "action.args": false,
	} {
		if Provides(field) != want {
			t.Errorf("Provides(%q) is not %v", field, want)
		}
	}
}

func TestItemsOfListsNeedProtocol2(t *testing.T) {
	c, counts := newChain(t), compile(t, `requires count(c in action.columns where c != "") < 3`)
	c.Protocol = protocol.Versions[0]
	c.must(policy.ErrMalformed, alice, Deploy("counts", counts))
	c.must(nil, alice, Deploy("ranks", compile(t, `denies when action.op > "sum" by [count, sum, max]`)))
	c.Protocol = protocol.Latest()
	c.must(nil, alice, Deploy("counts", counts))
}
