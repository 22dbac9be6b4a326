package wallet_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var stopChain = func() {}

// faucet is a funded wallet on the one node that the tests share.
var faucet = sync.OnceValue(func() *wallet.Wallet {
	home := must(os.MkdirTemp("", "quintet-wallet-"))
	net := must(testnet.Start(context.Background(), testnet.Config{Home: home, Validators: 1}))
	stopChain = func() {
		if err := errors.Join(net.Stop(), os.RemoveAll(home)); err != nil {
			fmt.Fprintln(os.Stderr, err)
		}
	}
	return must(must(wallet.OpenKeyring(home)).Wallet("alice", "", must(client.New(net.RPC[0]))))
})

func TestMain(m *testing.M) {
	status := m.Run()
	stopChain()
	os.Exit(status)
}

// user is a key in a home of its own.
type user struct {
	*wallet.Wallet
	t       *testing.T
	home    string
	address wallet.Address
}

// newUser returns a new key that holds one output of coin for each amount.
func newUser(t *testing.T, amounts ...uint64) user {
	t.Helper()
	u := user{t: t, home: t.TempDir()}
	u.address = must(must(wallet.OpenKeyring(u.home)).Create("key", "")).Address()
	u.Wallet = u.reopen()
	for batch := range slices.Chunk(amounts, wallet.MaxOutputs-2) {
		var request wallet.Request
		for _, amount := range batch {
			request.Payments = append(request.Payments, wallet.Payment{To: u.address, Amount: amount})
		}
		must(faucet().Send(t.Context(), request))
	}
	return u
}

// reopen returns the wallet as another process would have it.
func (u user) reopen() *wallet.Wallet {
	return must(must(wallet.OpenKeyring(u.home)).Wallet("key", "", faucet().Client()))
}

func (u user) send(request wallet.Request) *client.Receipt {
	u.t.Helper()
	receipt, err := u.Send(u.t.Context(), request)
	if err != nil {
		u.t.Fatal(err)
	}
	return receipt
}

// wantBalance checks the stored wallet, and one rebuilt from the phrase alone.
func (u user) wantBalance(asset wallet.Asset, want uint64) {
	u.t.Helper()
	rebuilt := wallet.New(must(wallet.KeyFromPhrase(u.Key().Phrase())), u.Client())
	for name, w := range map[string]*wallet.Wallet{"open": u.Wallet, "reopened": u.reopen(), "rebuilt": rebuilt} {
		got := must(w.Balances(u.t.Context()))[asset]
		if got == nil && want != 0 || got != nil && got.String() != fmt.Sprint(want) {
			u.t.Errorf("the %s wallet has %v of %.8s, want %d", name, got, asset, want)
		}
	}
}

func pay(to user, asset wallet.Asset, amount uint64) wallet.Request {
	return wallet.Request{Payments: []wallet.Payment{{To: to.address, Asset: asset, Amount: amount}}}
}

func wantError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}
