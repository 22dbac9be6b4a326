package devchain_test

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/wallet"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t testing.TB, config devchain.Config) *devchain.Chain {
	chain := must(devchain.Start(config))
	t.Cleanup(func() { check(t, chain.Close()) })
	return chain
}

func payDave(amount uint64) wallet.Request {
	return wallet.Request{Payments: []wallet.Payment{{To: devchain.Key("dave").Address(), Asset: wallet.Coin, Amount: amount}}}
}

func coins(t *testing.T, w *wallet.Wallet) uint64 {
	return must(w.Balances(t.Context()))[wallet.Coin].Uint64()
}

func TestRevertRestoresStateBlocksAndClock(t *testing.T) {
	ctx, chain := t.Context(), start(t, devchain.Config{})
	alice, dave, node := chain.Wallet("alice"), chain.Wallet("dave"), chain.Client()
	kept := must(alice.Send(ctx, payDave(1)))
	check(t, chain.Warp(time.Hour))
	before, snapshot := must(node.Status(ctx)), must(chain.Snapshot())
	for _, amount := range []uint64{20, 300} { // at the same heights, which the wallets must notice
		check(t, errors.Join(chain.Warp(48*time.Hour), chain.Mine(3)))
		undone := must(alice.Send(ctx, payDave(amount)))
		if got := coins(t, dave); got != 1+amount || undone.Height != before.Height+5 {
			t.Errorf("dave has %d at height %d after a payment of %d", got, undone.Height, amount)
		}
		check(t, chain.Revert(snapshot))
		if after := must(node.Status(ctx)); after.AppHash != before.AppHash || after.Height != before.Height || after.Time != before.Time {
			t.Errorf("after the revert: %+v, and before: %+v", after, before)
		}
		if _, err := node.Tx(ctx, undone.TxID); !errors.Is(err, client.ErrTxNotFound) {
			t.Errorf("a reverted transaction: %v", err)
		}
	}
	if got := chain.Now(); !got.Equal(time.Date(2026, 1, 1, 1, 0, 0, 0, time.UTC)) {
		t.Errorf("the clock shows %s", got)
	}
	if trace := must(node.Trace(ctx, kept.Hash)); len(trace.Gas) == 0 {
		t.Error("a transaction from before the snapshot has no trace")
	}
}

func TestChainsFromOneSnapshotAreApart(t *testing.T) {
	origin := start(t, devchain.Config{})
	must(origin.Wallet("alice").Send(t.Context(), payDave(1)))
	snapshot := must(origin.Snapshot())
	check(t, origin.Close())
	var all sync.WaitGroup
	for amount := range uint64(3) {
		all.Go(func() {
			chain := must(snapshot.Start())
			must(chain.Wallet("alice").Send(t.Context(), payDave(10+amount)))
			if got, err := coins(t, chain.Wallet("dave")), chain.Close(); got != 11+amount || err != nil {
				t.Errorf("dave has %d, not %d: %v", got, 11+amount, err)
			}
		})
	}
	all.Wait()
}

func TestRefusals(t *testing.T) {
	chain, closed := start(t, devchain.Config{Time: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}), start(t, devchain.Config{})
	foreign := must(closed.Snapshot())
	check(t, closed.Close())
	_, early := devchain.Start(devchain.Config{Time: time.Unix(-1, 0)})
	_, unanswered := closed.Client().Status(t.Context())
	_, future := chain.Client().Block(t.Context(), 2)
	for _, c := range []struct {
		err  error
		want string
	}{
		{chain.Warp(-time.Second), "cannot go back"}, {chain.Warp(time.Millisecond), "whole seconds"}, {chain.Warp(9000 * time.Hour), "year 9999"},
		{chain.Mine(-1), "from 0 to"}, {chain.Revert(foreign), "not of this chain"}, {chain.Revert(nil), "not of this chain"},
		{closed.Mine(1), "closed"}, {closed.Revert(foreign), "closed"}, {unanswered, "closed"}, {early, "1970"}, {future, "height 2"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q", c.err, c.want)
		}
	}
}
