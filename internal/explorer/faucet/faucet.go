package faucet

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// GrantCoins is what the faucet pays at a time.
	GrantCoins = 10_000_000

	faucetCoins = 100_000 * GrantCoins
	faucetKey   = "faucet"
)

// faucetHome holds a keyring apart, so that the faucet's key is not among the user's.
func faucetHome(home string) string { return filepath.Join(home, "faucet") }

// FundFaucet gives a home's faucet its key, and its coin in the genesis.
func FundFaucet(home string, genesis *api.Genesis) error {
	address, err := Resolve(faucetHome(home), faucetKey)
	if err != nil {
		return fmt.Errorf("funding the faucet: %w", err)
	}
	return fund(genesis, address, faucetCoins)
}

// Faucet pays coin to whoever asks, at a limited rate. It is safe for concurrent use.
type Faucet struct {
	home    string
	limiter limiter

	mu      sync.Mutex
	wallets map[*client.Client]*wallet.Wallet
}

// NewFaucet returns the faucet that [FundFaucet] funded.
func NewFaucet(home string) *Faucet {
	return &Faucet{home: faucetHome(home), wallets: map[*client.Client]*wallet.Wallet{}}
}

// Grant is a payment from the faucet.
type Grant struct {
	To      wallet.Address `json:"to"`
	Amount  uint64         `json:"amount,string"`
	Hash    client.Hash    `json:"hash"`
	TxID    zkvm.ID        `json:"txid"`
	Height  int64          `json:"height"`
	GasUsed uint64         `json:"gas_used"`
	Fee     uint64         `json:"fee,string"` // the faucet pays it
}

// Pay sends a grant through a node and waits for its block. Over the rate it
// fails with a [*RateError].
func (f *Faucet) Pay(ctx context.Context, node *client.Client, to wallet.Address) (*Grant, error) {
	w, err := f.wallet(node)
	if err != nil {
		return nil, err
	}
	if err := f.limiter.take(to, time.Now()); err != nil {
		return nil, err
	}
	receipt, err := w.Send(ctx, wallet.Request{Payments: []wallet.Payment{{To: to, Asset: wallet.Coin, Amount: GrantCoins}}})
	if err != nil {
		if !errors.Is(err, client.ErrUnconfirmed) { // such a payment may yet commit
			f.limiter.giveBack(to)
		}
		return nil, fmt.Errorf("the faucet could not pay: %w", err)
	}
	return &Grant{to, GrantCoins, receipt.Hash, receipt.TxID, receipt.Height, receipt.GasUsed, receipt.Fee}, nil
}

// Endow pays a key what a genesis would have, outside the rate.
func (f *Faucet) Endow(ctx context.Context, node *client.Client, to wallet.Address) error {
	w, err := f.wallet(node)
	if err == nil {
		_, err = w.Send(ctx, wallet.Request{Payments: []wallet.Payment{{To: to, Asset: wallet.Coin, Amount: Coins}}})
	}
	return err
}

func (f *Faucet) wallet(node *client.Client) (*wallet.Wallet, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if w, ok := f.wallets[node]; ok {
		return w, nil
	}
	ring, err := wallet.OpenKeyring(f.home)
	if err != nil {
		return nil, err
	}
	w, err := ring.Wallet(faucetKey, "", node)
	if err != nil {
		return nil, fmt.Errorf("the faucet has lost its key: %w", err)
	}
	f.wallets[node] = w
	return w, nil
}
