package wallet_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

type relay = func(request []byte, forward func([]byte) []byte) []byte

func withID(id string, request wallet.Request) wallet.Request {
	request.ID = id
	return request
}

// through returns the wallet as another process would have it, behind a relay.
func (u user) through(handle relay) *wallet.Wallet {
	node := must(client.New(testnettest.Relay(u.t, u.Client().URL(), handle)))
	return must(must(wallet.OpenKeyring(u.home)).Wallet("key", "", node))
}

// broadcastIn returns the transaction that an RPC request broadcasts, or nil.
func broadcastIn(request []byte) []byte {
	var call struct {
		Method string
		Params struct{ Tx []byte }
	}
	if json.Unmarshal(request, &call) != nil || !strings.HasPrefix(call.Method, "broadcast_tx") {
		return nil
	}
	return call.Params.Tx
}

// refuse answers a broadcast as a node would that turns it away.
func refuse(request []byte, code uint32) []byte {
	var call struct{ ID json.RawMessage }
	_ = json.Unmarshal(request, &call)
	return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"result":{"code":%d,"log":"refused","hash":""}}`, call.ID, code)
}

// abandon sends a request, and gives up on it just before or after its broadcast.
func (u user) abandon(request wallet.Request, delivered bool) (raw []byte) {
	ctx, cancel := context.WithCancel(u.t.Context())
	defer cancel()
	sent := make(chan []byte, 1)
	_, err := u.through(func(request []byte, forward func([]byte) []byte) []byte {
		tx := broadcastIn(request)
		if tx == nil {
			return forward(request)
		}
		if len(must(filepath.Glob(filepath.Join(u.home, "wallets", "*", "journal", "*.json")))) == 0 {
			u.t.Error("a transaction was broadcast before it was in the journal")
		}
		if sent <- tx; delivered {
			forward(request)
		}
		cancel()
		panic(http.ErrAbortHandler)
	}).Send(ctx, request)
	wantError(u.t, err, client.ErrUnconfirmed)
	return <-sent
}

func (u user) wantStatus(id string, want wallet.Status) {
	u.t.Helper()
	if outcome, err := u.reopen().Lookup(u.t.Context(), id); err != nil || outcome.Status != want {
		u.t.Errorf("%s is %+v (%v), want %s", id, outcome, err, want)
	}
}

func shareAnInput(t *testing.T, node *client.Client, a, b []byte) bool {
	options := zkvm.Options{ChainID: must(node.Status(t.Context())).ChainID}
	first, second := must(zkvm.Verify(a, options)).Inputs(), must(zkvm.Verify(b, options)).Inputs()
	return slices.ContainsFunc(first, func(x *zkvm.Input) bool {
		return slices.ContainsFunc(second, func(y *zkvm.Input) bool { return x.ID == y.ID })
	})
}

func TestAnIDPaysOnce(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds, funds), newUser(t)
	request := withID("order/1 é", pay(bob, wallet.Coin, 250))
	_, err := alice.Lookup(t.Context(), request.ID)
	wantError(t, err, wallet.ErrNoSuchID)

	receipts := make([]*client.Receipt, 4)
	var racers sync.WaitGroup
	for i := range receipts {
		racers.Go(func() { receipts[i] = must(alice.reopen().Send(t.Context(), request)) })
	}
	racers.Wait()
	for _, r := range receipts {
		if first := receipts[0]; r.Hash != first.Hash || r.Height != first.Height || r.Fee != first.Fee || !bytes.Equal(r.Tx, first.Tx) {
			t.Errorf("one id has the receipts %+v and %+v", first, r)
		}
	}
	alice.wantStatus(request.ID, wallet.Committed)

	for name, c := range map[string]struct {
		request wallet.Request
		want    error
	}{
		"another amount": {withID(request.ID, pay(bob, wallet.Coin, 251)), wallet.ErrIDReused},
		"another payee":  {withID(request.ID, pay(alice, wallet.Coin, 250)), wallet.ErrIDReused},
		"a call more":    {wallet.Request{ID: request.ID, Payments: request.Payments, Calls: []contracts.Call{createVault(alice)}}, wallet.ErrIDReused},
		"an intent":      {wallet.Request{ID: request.ID, Payments: request.Payments, Intent: "x"}, wallet.ErrIDReused},
		"a long id":      {withID(strings.Repeat("x", wallet.MaxIDBytes+1), request), wallet.ErrRequest},
		"a line break":   {withID("a\n", request), wallet.ErrRequest},
		"a script":       {wallet.Request{ID: "script", Script: &wallet.Script{}}, wallet.ErrRequest},
	} {
		if _, err := alice.Send(t.Context(), c.request); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	_, err = wallet.New(alice.Key(), alice.Client()).Send(t.Context(), request)
	wantError(t, err, wallet.ErrRequest)
	_, err = alice.Build(t.Context(), request)
	wantError(t, err, wallet.ErrRequest)
	bob.wantBalance(wallet.Coin, 250)
	alice.wantBalance(wallet.Coin, 2*funds-250-receipts[0].Fee)
}

func TestPaymentsWithIDsAreChargedAsSimulated(t *testing.T) {
	t.Parallel()
	chain := startDevchain(t, devchain.Config{})
	ring := must(wallet.OpenKeyring(t.TempDir()))
	must(ring.Recover("key", devchain.Key("payer").Phrase(), ""))
	alice := user{Wallet: must(ring.Wallet("key", "", chain.Client())), t: t}
	must(chain.Wallet("bob").Send(t.Context(), payTo(alice.Wallet, funds)))
	alice.send(wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 2}}})
	to := wallet.NewKey().Address()
	plain, gold := wallet.Payment{To: to, Amount: 1}, wallet.Payment{To: to, Asset: alice.Key().Asset("gold"), Amount: 1}
	for i, payments := range [][]wallet.Payment{
		{plain}, {{To: to, Amount: 70_000}}, {payFor(to, "a", 1)}, {payFor(to, "a longer one", 1)}, {plain, payFor(to, "a", 1)}, {plain, plain}, {gold}, {gold}, {plain},
	} {
		alice.sendAsEstimated(wallet.Request{ID: fmt.Sprint(i), Payments: payments})
	}
}

func TestAnAbandonedIDIsFinishedWithTheSameBytes(t *testing.T) {
	t.Parallel()
	for _, delivered := range []bool{false, true} {
		alice, bob := newUser(t, funds), newUser(t)
		repeated, overtaken := withID("repeated", pay(bob, wallet.Coin, 1)), withID("overtaken", pay(bob, wallet.Coin, 20))
		if raw := alice.abandon(repeated, delivered); !bytes.Equal(alice.send(repeated).Tx, raw) {
			t.Error("the repeat sent other bytes")
		}
		// The key has one output, so the next payment needs this one's change.
		raw := alice.abandon(overtaken, delivered)
		alice.send(withID("next", pay(bob, wallet.Coin, 300)))
		if !bytes.Equal(alice.send(overtaken).Tx, raw) {
			t.Error("the overtaken payment has other bytes")
		}
		bob.wantBalance(wallet.Coin, 321)
	}
}

func TestANodeThatLiesOfARefusalCannotMakeAnIDPayTwice(t *testing.T) {
	t.Parallel()
	for _, code := range []uint32{10, 15, 22} { // Spent, Expired, FeeTooSmall
		alice, bob := newUser(t, funds), newUser(t)
		request, kept := withID("x", pay(bob, wallet.Coin, 5)), make(chan []byte, 1)
		_, err := alice.through(func(request []byte, forward func([]byte) []byte) []byte {
			if tx := broadcastIn(request); tx != nil {
				kept <- tx
				return refuse(request, code)
			}
			return forward(request)
		}).Send(t.Context(), request)
		if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Code != code {
			t.Fatalf("code %d: %v", code, err)
		}
		alice.wantStatus("x", wallet.Refused)
		must(faucet().Send(t.Context(), pay(alice, wallet.Coin, funds/2))) // a fresh choice would take this one
		first := <-kept
		if code == 10 {
			must(alice.Client().SubmitAndWait(t.Context(), first))
		}
		if second := alice.send(request).Tx; bytes.Equal(first, second) != (code == 10) || !shareAnInput(t, alice.Client(), first, second) {
			t.Errorf("code %d: the repeat does not exclude the first attempt", code)
		}
		bob.wantBalance(wallet.Coin, 5)
	}
}

func TestANodeThatChangesChainsCannotMakeAnIDPayTwice(t *testing.T) {
	t.Parallel()
	alice, bob, other := newUser(t, funds), newUser(t), startDevchain(t, devchain.Config{})
	request := withID("x", pay(bob, wallet.Coin, 5))
	alice.send(request)
	var statuses atomic.Int64
	// The other chain's journal is empty.
	_, err := alice.through(func(request []byte, forward func([]byte) []byte) []byte {
		if bytes.Contains(request, []byte(`"`+api.PathParams+`"`)) {
			statuses.Add(1)
		}
		if statuses.Load() > 1 {
			return forward(request)
		}
		reply := httptest.NewRecorder()
		other.ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", bytes.NewReader(request)))
		return reply.Body.Bytes()
	}).Send(t.Context(), request)
	wantError(t, err, client.ErrBadAnswer)
	bob.wantBalance(wallet.Coin, 5)
}

func TestAnIDThatSpentItsOwnInputsIsNotTakenForRefused(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	request := withID("x", pay(bob, wallet.Coin, 5))
	raw := alice.abandon(request, false)
	var down atomic.Bool
	// The first attempt commits just before the repeat, and then the node stops.
	_, err := alice.through(func(request []byte, forward func([]byte) []byte) []byte {
		if down.Load() {
			panic(http.ErrAbortHandler)
		}
		if broadcastIn(request) == nil {
			return forward(request)
		}
		must(alice.Client().SubmitAndWait(t.Context(), raw))
		down.Store(true)
		return refuse(request, 10) // Spent
	}).Send(t.Context(), request)
	wantError(t, err, client.ErrUnconfirmed)
	outcome, err := alice.through(func(request []byte, forward func([]byte) []byte) []byte {
		var call struct {
			ID     json.RawMessage
			Method string
		}
		if _ = json.Unmarshal(request, &call); call.Method == "tx" { // as on a node that lacks the block
			return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"error":{"code":-32603,"message":"Internal error","data":"tx not found"}}`, call.ID)
		}
		return forward(request)
	}).Lookup(t.Context(), "x")
	if err != nil || outcome.Status != wallet.Unknown {
		t.Errorf("without a receipt it is %+v (%v)", outcome, err)
	}
	alice.wantStatus("x", wallet.Committed)
	bob.wantBalance(wallet.Coin, 5)
}

func TestAnIDWithSpentInputsAndNoReceiptIsUnknown(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	request := withID("x", pay(bob, wallet.Coin, 5))
	alice.abandon(request, false)
	must(wallet.New(alice.Key(), alice.Client()).Send(t.Context(), pay(bob, wallet.Coin, 70))) // from another machine
	_, err := alice.Send(t.Context(), request)
	wantError(t, err, wallet.ErrOutcomeUnknown)
	wantError(t, err, client.ErrUnconfirmed)
	alice.wantStatus("x", wallet.Unknown)
	bob.wantBalance(wallet.Coin, 70)
}

func TestADamagedJournalStopsTheSend(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	entries := func() []string {
		return must(filepath.Glob(filepath.Join(alice.home, "wallets", "*", "journal", "*.json")))
	}
	request := withID("secret-order", pay(bob, wallet.Coin, 5))
	alice.send(request)
	path := entries()[0]
	alice.send(withID("other", pay(bob, wallet.Coin, 60)))
	other := slices.DeleteFunc(entries(), func(p string) bool { return p == path })[0]
	whole := must(os.ReadFile(path))
	if bytes.Contains(whole, []byte(request.ID)) {
		t.Error("the journal is not sealed")
	}
	flipped := bytes.Clone(whole)
	flipped[len(flipped)/2] ^= 1
	for _, damaged := range [][]byte{nil, whole[:len(whole)/2], flipped, must(os.ReadFile(other))} {
		if err := os.WriteFile(path, damaged, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := alice.Send(t.Context(), request)
		wantError(t, err, wallet.ErrDamaged)
	}
	bob.wantBalance(wallet.Coin, 65)
}

func TestAnIDSurvivesARestartAndARestoredChain(t *testing.T) {
	t.Parallel()
	net := testnettest.Start(t, 1)
	ctx, node := t.Context(), must(client.New(net.RPC[0]))
	alice, shop := must(must(wallet.OpenKeyring(net.Home)).Wallet("alice", "", node)), wallet.New(wallet.NewKey(), node)
	request, backup := withID("x", payTo(shop, 9)), filepath.Join(t.TempDir(), "backup")
	if err := errors.Join(net.StopNode(0), os.CopyFS(backup, os.DirFS(net.NodeHome(0))), net.StartNode(ctx, 0)); err != nil {
		t.Fatal(err)
	}
	// The node goes down between the signature and the broadcast.
	stopping := request
	stopping.Approve = func(wallet.Spending) error { return net.StopNode(0) }
	_, err := alice.Send(ctx, stopping)
	wantError(t, err, client.ErrUnconfirmed)
	if err := net.StartNode(ctx, 0); err != nil {
		t.Fatal(err)
	}
	first := must(alice.Send(ctx, request))
	for _, whileStopped := range []func() error{
		func() error { return nil },
		func() error { return errors.Join(os.RemoveAll(net.NodeHome(0)), os.Rename(backup, net.NodeHome(0))) },
	} {
		if err := errors.Join(net.StopNode(0), whileStopped(), net.StartNode(ctx, 0)); err != nil {
			t.Fatal(err)
		}
		if again := must(alice.Send(ctx, request)); again.Hash != first.Hash || coinOf(t, shop) != 9 {
			t.Errorf("%s followed %s, and the shop has %d", again.Hash, first.Hash, coinOf(t, shop))
		}
	}
}

func TestAReceiptDoesNotOutliveItsBlock(t *testing.T) {
	t.Parallel()
	chain := startDevchain(t, devchain.Config{})
	ring := must(wallet.OpenKeyring(t.TempDir()))
	must(ring.Create("key", ""))
	payer, bob, before := must(ring.Wallet("key", "", chain.Client())), chain.Wallet("bob"), must(chain.Snapshot())
	must(bob.Send(t.Context(), payTo(payer, funds)))
	must(payer.Send(t.Context(), withID("x", payTo(bob, 5))))
	// The payment's input goes too, so the wallet's own outputs do not tell.
	if err := errors.Join(chain.Revert(before), chain.Mine(5)); err != nil {
		t.Fatal(err)
	}
	if outcome := must(payer.Lookup(t.Context(), "x")); outcome.Status != wallet.Unknown {
		t.Errorf("it is %s", outcome.Status)
	}
}

func TestAPaymentThatAVoteOvertakesIsRebuilt(t *testing.T) {
	t.Parallel()
	net := testnettest.Start(t, 1)
	ctx, node, ring := t.Context(), must(client.New(net.RPC[0])), must(wallet.OpenKeyring(net.Home))
	operator := must(ring.Wallet("operator0", "", node))
	halve := func(p api.Params) (string, uint64) { return "gas_per_coin", p.GasPerCoin / 2 }
	for _, c := range []struct {
		name, id  string
		change    func(api.Params) (string, uint64)
		lostReply bool
		capped    bool
	}{
		{name: "a dearer coin", change: halve},
		{name: "a dearer operation", id: "x", change: func(api.Params) (string, uint64) { return "prices.ledger.input.base", 5_000_000 }},
		{name: "dropped from the mempool", change: halve, lostReply: true},
		{name: "above the cap", id: "y", change: halve, capped: true},
	} {
		var first atomic.Pointer[[]byte]
		alice := must(ring.Wallet("alice", "", must(client.New(testnettest.Relay(t, net.RPC[0], func(request []byte, forward func([]byte) []byte) []byte {
			if tx := broadcastIn(request); tx != nil && first.CompareAndSwap(nil, &tx) {
				name, value := c.change(must(node.Status(ctx)).Params)
				must(operator.Send(ctx, wallet.Request{Calls: []contracts.Call{must(gov.Propose(gov.Change{Set: map[string]string{name: fmt.Sprint(value)}}))}}))
				if c.lostReply {
					panic(http.ErrAbortHandler)
				}
			}
			return forward(request)
		})))))
		shop := wallet.New(wallet.NewKey(), node)
		request := withID(c.id, payTo(shop, 7))
		before := must(alice.Estimate(ctx, request)).Fee
		if c.capped {
			alice.SetMaxFee(before)
			_, err := alice.Send(ctx, request)
			wantError(t, err, wallet.ErrFeeAboveCap)
			alice.SetMaxFee(0)
		}
		receipt, err := alice.Send(ctx, request)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if receipt.Fee <= before || coinOf(t, shop) != 7 || !shareAnInput(t, node, *first.Load(), receipt.Tx) {
			t.Errorf("%s: the fee went from %d to %d, and the shop has %d", c.name, before, receipt.Fee, coinOf(t, shop))
		}
	}
}

// lagging returns a key's wallet on a chain, and on a node that stays at this height.
func lagging(t *testing.T, chain *devchain.Chain, ring *wallet.Keyring) (current, behind *wallet.Wallet) {
	old := must(must(chain.Snapshot()).Start())
	t.Cleanup(func() { _ = old.Close() })
	return must(ring.Wallet("key", "", chain.Client())), must(ring.Wallet("key", "", old.Client()))
}

func TestALaggingNodeDoesNotStrandAnID(t *testing.T) {
	t.Parallel()
	ctx, chain, ring := t.Context(), startDevchain(t, devchain.Config{}), must(wallet.OpenKeyring(t.TempDir()))
	bob, key := chain.Wallet("bob"), must(ring.Create("key", ""))
	fund := func(amount uint64) { must(bob.Send(ctx, payTo(wallet.New(key, nil), amount))) }
	fund(funds)

	// With no output but one that it has seen spent, the wallet waits for the node.
	current, behind := lagging(t, chain, ring)
	must(current.Send(ctx, withID("first", payTo(bob, 5))))
	must(current.Balances(ctx))
	brief, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	if receipt, _ := behind.Send(brief, withID("second", payTo(bob, 5))); receipt != nil {
		t.Fatal("an output that is spent was signed over")
	}
	must(current.Send(ctx, withID("second", payTo(bob, 5))))

	// With another, it takes that, also after a restart on the lagging node.
	fund(3 * funds)
	current, behind = lagging(t, chain, ring)
	must(current.Send(ctx, withID("third", payTo(bob, 5))))
	must(current.Balances(ctx))
	must(behind.Balances(ctx))
	signed := must(must(ring.Wallet("key", "", behind.Client())).Send(ctx, withID("fourth", payTo(bob, 5))))
	if _, err := chain.Client().SubmitAndWait(ctx, signed.Tx); err != nil {
		t.Errorf("what was signed on the lagging node is no good on the chain: %v", err)
	}
}
