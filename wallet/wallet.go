package wallet

import (
	"context"
	"math/big"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quintet-chain/quintet/client"
)

// Wallet finds and spends one key's outputs through a node. It is safe for
// concurrent use, and several wallets may use one key at the same time.
type Wallet struct {
	key    *Key
	client *client.Client
	root   string // where its storage lies; empty for a wallet in memory

	maxFee   atomic.Uint64
	sending  atomic.Int64  // counts the sends under way
	scans    atomic.Uint64 // counts the scans begun
	scanning sync.Mutex
	latest   *view
	indexing sync.Mutex
	index    *index
}

// New returns a wallet that keeps what it learns in memory.
func New(key *Key, node *client.Client) *Wallet { return &Wallet{key: key, client: node} }

// Wallet returns a key's wallet, which keeps what it learns in the home, and
// there agrees with other processes on which outputs each is spending.
func (r *Keyring) Wallet(name, passphrase string, node *client.Client) (*Wallet, error) {
	key, err := r.Key(name, passphrase)
	if err != nil {
		return nil, err
	}
	return &Wallet{key: key, client: node, root: filepath.Join(r.home, "wallets")}, nil
}

// Key returns the wallet's key.
func (w *Wallet) Key() *Key { return w.key }

// Client returns the wallet's client.
func (w *Wallet) Client() *client.Client { return w.client }

// Outputs scans what is new and returns the key's unspent outputs, oldest first.
func (w *Wallet) Outputs(ctx context.Context) ([]Output, error) {
	v, err := w.sync(ctx, false)
	if err != nil {
		return nil, err
	}
	return slices.Clone(v.outputs), nil
}

// Balances scans what is new and sums the key's outputs by asset. [Coin] is
// always among them.
func (w *Wallet) Balances(ctx context.Context) (map[Asset]*big.Int, error) {
	v, err := w.sync(ctx, false)
	if err != nil {
		return nil, err
	}
	balances := tally{Coin: new(big.Int)}
	for _, output := range v.outputs {
		balances.add(output.Asset, output.Amount)
	}
	return balances, nil
}

// Rescan forgets what the wallet has learnt and scans all outputs again. Use it
// after a node that may have hidden some.
func (w *Wallet) Rescan(ctx context.Context) error {
	_, err := w.sync(ctx, true)
	return err
}
