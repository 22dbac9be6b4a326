package wallet_test

import (
	"errors"
	"fmt"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/testkit/powercut"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
)

// Each round pays once from a home that has only the key. All but the first kill
// the sender before one of its syncs, and leave the rest to a repeat or a lookup.
func TestNoIDPaysTwiceAfterAPowerCut(t *testing.T) {
	chain := must(devchain.Start(devchain.Config{}))
	t.Cleanup(func() { wantError(t, chain.Close(), nil) })
	ctx, bob, keyed := t.Context(), chain.Wallet("bob"), t.TempDir()
	address := must(must(wallet.OpenKeyring(keyed)).Create("key", "")).Address()
	must(chain.Wallet("alice").Send(ctx, wallet.Request{Payments: []wallet.Payment{{To: address, Amount: funds}}}))
	onlyKey, start := powercut.Watch(t, keyed).Cuts()[0], must(bob.Balances(ctx))[wallet.Coin].Int64()
	open := func(home string, node *client.Client) *wallet.Wallet {
		return must(must(wallet.OpenKeyring(home)).Wallet("key", "", node))
	}

	server := httptest.NewServer(chain)
	t.Cleanup(server.Close)
	var (
		disk   *powercut.Disk
		early  []powercut.Image // of cuts before the broadcast
		noting *sync.Once
	)
	node := must(client.New(testnettest.Relay(t, server.URL, func(request []byte, forward func([]byte) []byte) []byte {
		if broadcastIn(request) != nil {
			noting.Do(func() { early = disk.Cuts(); disk.FailSync(0) })
		}
		return forward(request)
	})))
	paid := int64(0)
	round := func(killAt int, looksUp bool) (killed bool) {
		home := onlyKey.Restore(t)
		disk, noting = powercut.Watch(t, home), new(sync.Once)
		disk.FailSync(killAt)
		request := wallet.Request{ID: fmt.Sprint(paid), Payments: []wallet.Payment{{To: bob.Key().Address(), Amount: 1}}}
		receipt, err := open(home, node).Send(ctx, request)
		if killed = err != nil; killed {
			if looksUp {
				_, _ = open(home, node).Lookup(ctx, request.ID) // it broadcasts what is in the journal
			}
			receipt = must(open(home, node).Send(ctx, request))
		}
		paid++
		for _, image := range disk.Cuts() {
			again, err := open(image.Restore(t), chain.Client()).Send(ctx, request)
			if err != nil || again.Hash != receipt.Hash {
				t.Fatalf("killed at sync %d, then cut: the repeat did not give the first receipt (error: %v)", killAt, err)
			}
		}
		return killed
	}

	round(0, false)
	for _, image := range early {
		w := open(image.Restore(t), chain.Client())
		if _, err := w.Lookup(ctx, "0"); err != nil && !errors.Is(err, wallet.ErrNoSuchID) {
			t.Fatal(err)
		}
		if balance := must(w.Balances(ctx))[wallet.Coin]; balance.Cmp(must(open(keyed, chain.Client()).Balances(ctx))[wallet.Coin]) != 0 {
			t.Fatalf("a cut left a balance of %d", balance)
		}
	}
	const syncs = 9 // more than come before the broadcast
	last := 0
	for killAt := 1; killAt <= syncs; killAt++ {
		if round(killAt, false) {
			last = killAt
		}
	}
	if last == 0 || last == syncs || !round(last, true) {
		t.Fatalf("the last kill was at sync %d", last)
	}
	if got := must(bob.Balances(ctx))[wallet.Coin].Int64() - start; got != paid {
		t.Errorf("%d ids paid %d times", paid, got)
	}
}
