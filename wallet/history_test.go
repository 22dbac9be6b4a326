package wallet_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// readHistory pages through a history, and returns where it ends.
func readHistory(t testing.TB, w *wallet.Wallet, after wallet.Cursor, limit int) (all wallet.HistoryPage) {
	t.Helper()
	for all.Next, all.More = after, true; all.More; {
		page, err := w.History(t.Context(), must(wallet.ParseCursor(all.Next.String())), limit)
		if err != nil {
			t.Fatal(err)
		}
		all = wallet.HistoryPage{Movements: append(all.Movements, page.Movements...), Gaps: append(all.Gaps, page.Gaps...), Next: page.Next, More: page.More}
	}
	return all
}

func wantMovements(t *testing.T, page wallet.HistoryPage, want ...string) {
	t.Helper()
	var got []string
	for _, m := range page.Movements {
		if m.Kind != wallet.KindFee {
			got = append(got, fmt.Sprint(m.Direction, " ", m.Kind, " ", m.Amount, m.Reference))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// wantHistoryToSum checks a whole history against the balances, which come from the ledger.
func wantHistoryToSum(t *testing.T, w *wallet.Wallet) {
	t.Helper()
	left := must(w.Balances(t.Context()))
	for _, m := range readHistory(t, w, wallet.Cursor{}, 0).Movements {
		if left[m.Asset] == nil {
			left[m.Asset] = new(big.Int)
		}
		if m.Direction == wallet.In {
			left[m.Asset].Sub(left[m.Asset], m.Amount)
		} else {
			left[m.Asset].Add(left[m.Asset], m.Amount)
		}
	}
	for asset, amount := range left {
		if amount.Sign() != 0 {
			t.Errorf("the history misses %d of %s", amount, asset)
		}
	}
}

func payFor(to wallet.Address, reference string, amount uint64) wallet.Payment {
	return wallet.Payment{To: must(to.WithReference(reference)), Amount: amount}
}

func TestHistoryListsWhatMovedAndNoChange(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t, 1000)
	s, gold := newShop(bob), alice.Key().Asset("gold")
	paid := alice.sendAsEstimated(wallet.Request{ID: "first", Payments: []wallet.Payment{payFor(bob.address, "#1", 250)}})
	alice.send(wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 100}}, Payments: pay(bob, gold, 30).Payments, Retire: []wallet.Amount{{Asset: gold, Amount: 5}}})
	alice.send(s.buy(700, 700))
	alice.send(wallet.Request{Payments: []wallet.Payment{payFor(alice.address, "#self", 9), {To: alice.address, Amount: 8}}})
	back := bob.send(wallet.Request{Sweep: &wallet.Sweep{To: alice.address}}).Swept.String()

	all := readHistory(t, alice.Wallet, wallet.Cursor{}, 3)
	wantMovements(t, all, "in payment 1000000", "out payment 250#1", "in issue 100", "out payment 30", "out retire 5",
		"in payout 700", "out funds 700", "in payment 9#self", "out payment 9#self", "in payment "+back)
	if m, fee := all.Movements[1], all.Movements[2]; m.To != bob.address || m.ID != "first" || m.TxID != paid.TxID || m.Height != paid.Height || fee.Amount.Uint64() != paid.Fee {
		t.Errorf("the first payment is %+v with the fee %+v", m, fee)
	}
	// Bob has spent what he got, so no scan of outputs could tell this.
	wantMovements(t, readHistory(t, bob.Wallet, wallet.Cursor{}, 0), "in payment 1000", "in payment 250#1", "in payment 30", "out payment "+back)
	recovered := wallet.New(alice.Key(), alice.Client())
	wantMovements(t, readHistory(t, recovered, all.Movements[2].Cursor, 0), "in payment 65", "in payout 700", "out funds 700", "in payment 9#self", "out payment 9", "in payment "+back)
	for _, w := range []*wallet.Wallet{alice.reopen(), bob.Wallet, recovered} {
		wantHistoryToSum(t, w)
	}
	alice.wantBalance(gold, 65)

	options := zkvm.Options{ChainID: must(alice.Client().Status(t.Context())).ChainID}
	if outputs := must(ledger.ReadLog(must(zkvm.Verify(paid.Tx, options)))).Outputs; len(outputs) != 2 || len(outputs[0].Note) != len(outputs[1].Note) {
		t.Errorf("the notes tell the change from the payment: %v", outputs)
	}
}

func startDevchain(t testing.TB, config devchain.Config) *devchain.Chain {
	chain := must(devchain.Start(config))
	t.Cleanup(func() { _ = chain.Close() })
	return chain
}

// lottery pays what it is sent to its caller at the end of the block.
type lottery struct{ contracts.Contract }

func (lottery) Name() string { return "lottery" }

func (lottery) Call(ctx *contracts.Context, _ string, _ []byte) ([]byte, error) {
	return nil, ctx.Attached().Move(ctx.Account("pot"), contracts.Amount{Amount: 40})
}

func (lottery) EndBlock(ctx *contracts.Context) error {
	return ctx.Account("pot").Pay(devchain.Key("bob").Identity(), contracts.Amount{Amount: 40})
}

func TestHistoryHasTheGenesisAndPayoutsOfHooks(t *testing.T) {
	t.Parallel()
	chain := startDevchain(t, devchain.Config{Contracts: []contracts.Contract{lottery{}}})
	alice, bob := chain.Wallet("alice"), chain.Wallet("bob")
	start := readHistory(t, bob, wallet.Cursor{}, 0)
	if len(start.Movements) == 0 || start.Movements[0].Kind != wallet.KindGenesis {
		t.Errorf("it starts with %+v", start)
	}
	must(alice.Send(t.Context(), wallet.Request{Calls: []contracts.Call{{Contract: "lottery", Method: "play", Funds: []contracts.Amount{{Amount: 40}}}}}))
	wantMovements(t, readHistory(t, bob, start.Next, 0), "in payout 40")
	must(bob.Send(t.Context(), wallet.Request{Sweep: &wallet.Sweep{To: alice.Key().Address()}}))
	wantHistoryToSum(t, alice)
	wantHistoryToSum(t, bob)
}

func TestACursorOfARewoundChainIsRefused(t *testing.T) {
	t.Parallel()
	chain := startDevchain(t, devchain.Config{})
	alice, shop := chain.Wallet("alice"), chain.Wallet("shop")
	must(alice.Send(t.Context(), payTo(shop, 1)))
	kept, snapshot := readHistory(t, shop, wallet.Cursor{}, 0).Next, must(chain.Snapshot())
	must(alice.Send(t.Context(), payTo(shop, 2)))
	abandoned := readHistory(t, shop, kept, 0).Next
	if err := chain.Revert(snapshot); err != nil {
		t.Fatal(err)
	}
	must(alice.Send(t.Context(), payTo(shop, 3)))
	_, err := shop.History(t.Context(), abandoned, 0)
	wantError(t, err, wallet.ErrCursor)
	for page, err := range shop.Follow(t.Context(), kept) {
		wantMovements(t, *must(page, err), "in payment 3")
		break
	}
}

func TestHistoryReadsOnlyNewBlocksAndOutlivesDamage(t *testing.T) {
	t.Parallel()
	home, key := t.TempDir(), devchain.Key("shop")
	const outputs = 1100 // enough to fill files of the index
	chain := startDevchain(t, devchain.Config{Genesis: func(g *api.Genesis) error {
		for i := range outputs {
			g.Outputs = append(g.Outputs, must(wallet.GenesisOutput(key.Address(), uint64(i)+1)))
		}
		return nil
	}})
	var reads atomic.Int64
	node := must(client.New(relayTo(t, chain, func(request []byte, forward func([]byte) []byte) []byte {
		if bytes.Contains(request, []byte(`"block"`)) || bytes.Contains(request, []byte("genesis")) {
			reads.Add(1)
		}
		return forward(request)
	})))
	ring := must(wallet.OpenKeyring(home))
	must(ring.Recover("shop", key.Phrase(), ""))
	open := func() *wallet.Wallet { return must(ring.Wallet("shop", "", node)) }
	first := readHistory(t, open(), wallet.Cursor{}, 333)
	for i, m := range first.Movements {
		if m.Amount.Int64() != int64(i)+1 || len(first.Movements) != outputs {
			t.Fatalf("entry %d of %d is %+v", i, len(first.Movements), m)
		}
	}
	must(chain.Wallet("alice").Send(t.Context(), payTo(open(), 7)))
	reads.Store(0)
	if wantMovements(t, readHistory(t, open(), first.Next, 0), "in payment 7"); reads.Load() != 1 {
		t.Errorf("one new block took %d reads", reads.Load())
	}
	files := must(filepath.Glob(filepath.Join(home, "wallets", "*", "history", "*.json")))
	if err := os.WriteFile(files[0], []byte("{"), 0o600); err != nil || len(files) != 3 {
		t.Fatal(files, err)
	}
	wantHistoryToSum(t, open())
}

var (
	askedHeight    = regexp.MustCompile(`"height":"(\d+)"`)
	earliestHeight = regexp.MustCompile(`"earliest_block_height": ?"\d+"`)
)

func TestHistoryReportsPrunedBlocks(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	earliest := alice.send(pay(bob, wallet.Coin, 1)).Height + 1
	alice.send(pay(bob, wallet.Coin, 20))
	pruned := alice.through(func(request []byte, forward func([]byte) []byte) []byte {
		var call struct{ Method string }
		_ = json.Unmarshal(request, &call)
		if asked := askedHeight.FindSubmatch(request); call.Method == "block" && must(strconv.ParseInt(string(asked[1]), 10, 64)) < earliest {
			request = askedHeight.ReplaceAll(request, []byte(`"height":"999999999"`))
		}
		return earliestHeight.ReplaceAll(forward(request), fmt.Appendf(nil, `"earliest_block_height":"%d"`, earliest))
	})
	all := readHistory(t, pruned, wallet.Cursor{}, 1)
	if wantMovements(t, all, "out payment 20"); !slices.Equal(all.Gaps, []wallet.Gap{{From: 1, To: earliest - 1}}) {
		t.Errorf("the gaps are %v, and blocks start at %d", all.Gaps, earliest)
	}
	if again := readHistory(t, pruned, all.Next, 0); len(again.Gaps)+len(again.Movements) != 0 {
		t.Errorf("after the end comes %+v", again)
	}
}

func relayTo(t *testing.T, chain *devchain.Chain, handle relay) string {
	server := httptest.NewServer(chain)
	t.Cleanup(server.Close)
	return testnettest.Relay(t, server.URL, handle)
}
