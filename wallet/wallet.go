package wallet

import (
	"context"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Wallet finds and spends one key's outputs through a node. It is safe for
// concurrent use, and several wallets may use one key at the same time.
type Wallet struct {
	key    *Key
	client *client.Client
	root   string // where its storage lies; empty for a wallet in memory

	maxFee   atomic.Uint64
	scans    atomic.Uint64 // counts the scans begun
	scanning sync.Mutex
	latest   *view
}

// view is a wallet's picture of the chain at one moment.
type view struct {
	state
	status  *api.Status
	storage storage
	holds   *holds
	scan    uint64 // the number of the scan that made it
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

// sync returns a view that is no older than the call. Callers who arrive during
// one scan share the next.
func (w *Wallet) sync(ctx context.Context, fromStart bool) (*view, error) {
	begun := w.scans.Load()
	w.scanning.Lock()
	defer w.scanning.Unlock()
	if w.latest != nil && w.latest.scan > begun && !fromStart {
		return w.latest, nil
	}
	scan := w.scans.Add(1)
	status, err := w.client.Status(ctx)
	if err != nil {
		return nil, err
	}
	v, err := w.resume(status.ChainID)
	if err != nil {
		return nil, err
	}
	v.status, v.scan = status, scan
	before := v.state
	// What was learnt from a node that is further ahead proves nothing here.
	if fromStart || status.Height < v.height {
		v.state = state{chainID: status.ChainID}
	}
	if v.height != status.Height || v.height == 0 || w.client.Verifies() {
		if err := w.catchUp(ctx, &v); err != nil {
			return nil, err
		}
	}
	if fromStart || v.cursor != before.cursor || len(v.outputs) != len(before.outputs) {
		_ = v.storage.save(v.state) // a cache: a full disk must not hide a balance
	}
	w.latest = &v
	return &v, nil
}

func (w *Wallet) resume(chainID string) (v view, err error) {
	if w.latest != nil && w.latest.chainID == chainID {
		return *w.latest, nil
	}
	v.storage = newStorage(w.root, w.key, chainID)
	v.holds = newHolds(v.storage)
	v.state, err = v.storage.load(chainID)
	return v, err
}

// catchUp adds new outputs and drops spent ones. A block between the two steps
// could take an input whose change is not yet seen, so they repeat until they
// agree.
func (w *Wallet) catchUp(ctx context.Context, v *view) error {
	const maxRounds = 8
	for round := range maxRounds {
		known := len(v.outputs)
		if err := w.addNew(ctx, v); err != nil {
			return err
		}
		if len(v.outputs) == 0 || round > 0 && len(v.outputs) == known {
			return nil
		}
		if height, err := w.dropSpent(ctx, v); err != nil || height == v.height {
			return err
		}
	}
	return nil
}

func (w *Wallet) addNew(ctx context.Context, v *view) error {
	known := idSet(v.outputs)
	v.outputs = slices.Clip(v.outputs) // earlier views share the array
	for {
		page, err := w.client.Outputs(ctx, v.cursor)
		if err != nil {
			return err
		}
		for _, output := range w.key.Scan(page.Outputs) {
			if !known[output.ID] { // a node that repeats an output must not raise the balance
				known[output.ID] = true
				v.outputs = append(v.outputs, output)
			}
		}
		v.cursor, v.height = max(v.cursor, page.Next), max(v.height, page.Height)
		if !page.More {
			return nil
		}
	}
}

func (w *Wallet) dropSpent(ctx context.Context, v *view) (height int64, err error) {
	ids := make([]ledger.ID, len(v.outputs))
	for i, output := range v.outputs {
		ids[i] = output.ID
	}
	unspent, height, err := w.client.Unspent(ctx, ids)
	if err != nil {
		return 0, err
	}
	if height < v.height { // to an older state, a new output looks spent
		return 0, fmt.Errorf("%w: the node went back from height %d to %d", client.ErrBadAnswer, v.height, height)
	}
	kept := make([]Output, 0, len(v.outputs))
	for i, output := range v.outputs {
		if unspent[i] {
			kept = append(kept, output)
		} else {
			v.holds.forget(output.ID)
		}
	}
	v.outputs = kept
	return height, nil
}

// has reports whether all the outputs are still unspent.
func (v *view) has(outputs []Output) bool {
	return len(without(outputs, idSet(v.outputs))) == 0
}
