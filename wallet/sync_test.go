package wallet_test

import (
	"bytes"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

func payTo(to *wallet.Wallet, amount uint64) wallet.Request {
	return wallet.Request{Payments: []wallet.Payment{{To: to.Key().Address(), Amount: amount}}}
}

func coinOf(t *testing.T, w *wallet.Wallet) uint64 {
	return must(w.Balances(t.Context()))[wallet.Coin].Uint64()
}

func TestAWalletNamesNoOutputToItsNode(t *testing.T) {
	t.Parallel()
	alice, nobody := newUser(t, 500, 600, 700), newUser(t)
	for name, path := range map[string]string{"a node with the bitmap": api.PathBitmap, "a node without": "/unknown"} {
		var mu sync.Mutex
		var asked strings.Builder
		node := must(client.New(testnettest.Relay(t, alice.Client().URL(), func(request []byte, forward func([]byte) []byte) []byte {
			mu.Lock()
			asked.Write(request)
			mu.Unlock()
			return forward(bytes.Replace(request, []byte(api.PathBitmap), []byte(path), 1))
		})))
		watcher := wallet.New(alice.Key(), node)
		before := coinOf(t, watcher)
		fee := alice.send(pay(nobody, wallet.Coin, 1)).Fee
		if got := coinOf(t, watcher); got != before-1-fee || strings.Contains(asked.String(), api.PathUnspent) || strings.Contains(asked.String(), api.PathStore) {
			t.Errorf("%s: %d of %d is left, after asking %s", name, got, before, &asked)
		}
		asked.Reset()
		if coinOf(t, wallet.New(wallet.NewKey(), node)); !strings.Contains(asked.String(), api.PathBitmap) {
			t.Errorf("%s can tell that a key has nothing: %s", name, &asked)
		}
	}
}

func TestAWalletGoesOnFromWhereItStopped(t *testing.T) {
	t.Parallel()
	alice := newUser(t, 5)
	alice.wantBalance(wallet.Coin, 5)
	must(faucet().Send(t.Context(), pay(alice, wallet.Coin, 6)))
	node := must(client.New(testnettest.Relay(t, alice.Client().URL(), func(request []byte, forward func([]byte) []byte) []byte {
		const afterZero = "7b226166746572223a302c" // {"after":0,
		if bytes.Contains(request, []byte(afterZero)) {
			t.Errorf("it scans from the start: %s", request)
		}
		return forward(request)
	})))
	if got := coinOf(t, must(must(wallet.OpenKeyring(alice.home)).Wallet("key", "", node))); got != 11 {
		t.Errorf("it has %d", got)
	}
}

func TestAWalletNoticesARestoredChain(t *testing.T) {
	t.Parallel()
	net := testnettest.Start(t, 1)
	ctx, node, ring := t.Context(), must(client.New(net.RPC[0])), must(wallet.OpenKeyring(net.Home))
	open := func(name string) *wallet.Wallet { return must(ring.Wallet(name, "", node)) }
	whileStopped := func(do func() error) {
		if err := errors.Join(net.StopNode(0), do(), net.StartNode(ctx, 0)); err != nil {
			t.Fatal(err)
		}
	}
	must(ring.Create("saver", ""))
	alice, saver, backup := open("alice"), open("saver"), filepath.Join(t.TempDir(), "backup")
	must(alice.Send(ctx, payTo(saver, 1000)))
	whileStopped(func() error { return os.CopyFS(backup, os.DirFS(net.NodeHome(0))) })

	must(saver.Send(ctx, payTo(alice, 400)))
	must(alice.Send(ctx, payTo(saver, 700)))
	coinOf(t, saver)
	abandoned := must(node.Status(ctx)).Height
	whileStopped(func() error { return errors.Join(os.RemoveAll(net.NodeHome(0)), os.Rename(backup, net.NodeHome(0))) })

	// The new history reuses the sequence numbers, and passes the old height.
	must(alice.Send(ctx, payTo(saver, 50)))
	for must(alice.Send(ctx, payTo(alice, 1))).Height <= abandoned {
	}
	if stored, open := coinOf(t, open("saver")), coinOf(t, saver); stored != 1050 || open != 1050 {
		t.Errorf("the stored wallet has %d and the open one %d, want 1050", stored, open)
	}
}

func TestTheFirstPaymentAfterALongPauseIsNotBornExpired(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	woken := must(client.New(testnettest.Asleep(t, alice.Client().URL(), 30*24*time.Hour)))
	must(wallet.New(alice.Key(), woken).Send(t.Context(), pay(bob, wallet.Coin, 2)))
	bob.wantBalance(wallet.Coin, 2)
}

func TestAPaymentThatExpiresOnItsWayIsMadeAgain(t *testing.T) {
	t.Parallel()
	net := testnettest.StartConfig(t, testnet.Config{Validators: 1, Genesis: func(g *api.Genesis) error {
		g.Params.MaxNonceSeconds = 6
		return nil
	}})
	var lost atomic.Bool
	node := must(client.New(testnettest.Relay(t, net.RPC[0], func(request []byte, forward func([]byte) []byte) []byte {
		if bytes.Contains(request, []byte("broadcast_tx")) && lost.CompareAndSwap(false, true) {
			panic(http.ErrAbortHandler)
		}
		return forward(request)
	})))
	shop := wallet.New(wallet.NewKey(), node)
	must(must(must(wallet.OpenKeyring(net.Home)).Wallet("alice", "", node)).Send(t.Context(), payTo(shop, 7)))
	if got := coinOf(t, shop); got != 7 {
		t.Errorf("%d was paid", got)
	}
}
