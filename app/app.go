// Package app is Quintet's state machine: genesis, transactions, blocks and
// queries. It knows nothing of the consensus engine that drives it.
//
// Init, Execute, Commit and Restore are for one goroutine. All other methods
// read a snapshot of the committed state and may run at any time.
package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/bytelru"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

// Options configure a node's state machine.
type Options struct {
	// KeepHeights is how many past heights stay readable; zero keeps all.
	KeepHeights int64
	// Contracts are available beside the built-in ones. A chain hosts those
	// that its genesis names.
	Contracts []contracts.Contract
	// Blocks returns a committed block, for traces.
	Blocks func(height int64) (Block, error)
}

// App is an open state machine.
type App struct {
	store     *store.Store
	available []contracts.Contract
	blocks    func(height int64) (Block, error)
	chain     atomic.Pointer[chain]                  // nil before genesis
	verified  *bytelru.Cache[[32]byte, *transaction] // by the hash of the full bytes: the txid leaves out proof and signature
	queries   queryLimit
	counters  counters
	executed  *executedBlock // waits for Commit
}

// chain is what the genesis fixed. The tree holds it, so a snapshot carries it.
type chain struct {
	ID     string     `json:"chain_id"`
	Params api.Params `json:"params"`

	host *contracts.Host
}

const chainKey = "app/chain"

var errNoGenesis = fmt.Errorf("%w: it has no state yet", api.ErrBusy)

// Open opens or creates the state in dir.
func Open(dir string, options Options) (*App, error) {
	db, err := store.Open(dir, store.Options{KeepHeights: options.KeepHeights})
	if err != nil {
		return nil, err
	}
	a := &App{
		store: db, available: append(builtinContracts(), options.Contracts...),
		blocks: options.Blocks, verified: bytelru.New[[32]byte, *transaction](maxCacheBytes), queries: newQueryLimit(),
	}
	if err := a.loadChain(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return a, nil
}

func (a *App) loadChain() error {
	view, err := a.store.View()
	if err != nil {
		return err
	}
	defer view.Close()
	if stored := view.Get(chainKey); stored != nil {
		loaded, err := a.decodeChain(stored)
		if err != nil {
			return err
		}
		a.chain.Store(loaded)
	}
	return view.Err()
}

func (a *App) decodeChain(stored []byte) (*chain, error) {
	c := new(chain)
	if err := json.Unmarshal(stored, c); err != nil {
		return nil, fmt.Errorf("reading the chain's parameters: %w", err)
	}
	if err := c.Params.Check(); err != nil {
		return nil, err
	}
	var hosted []contracts.Contract
	for _, name := range c.Params.Contracts {
		i := slices.IndexFunc(a.available, func(contract contracts.Contract) bool { return contract.Name() == name })
		if i < 0 {
			return nil, fmt.Errorf("the chain hosts the contract %q, which this release lacks; upgrade quintet", name)
		}
		hosted = append(hosted, a.available[i])
	}
	var err error
	c.host, err = contracts.NewHost(hosted...)
	return c, err
}

// Close waits for running queries and closes the database.
func (a *App) Close() error {
	a.discardExecuted()
	return a.store.Close()
}

// Head returns the height and app hash of the last committed block. The hash
// is nil before genesis.
func (a *App) Head() (height int64, hash []byte, err error) {
	view, err := a.store.View()
	if err != nil {
		return 0, nil, err
	}
	defer view.Close()
	return view.Head.Height, view.Head.Hash, nil
}

// onLatest runs work on the latest state, as if at the start of the next block.
// A failed disk read outranks whatever the work made of it.
func (a *App) onLatest(work func(*blockRun) error) error {
	view, err := a.store.View()
	if err != nil {
		return err
	}
	defer view.Close()
	fixed := a.chain.Load()
	if fixed == nil || view.Head.Hash == nil {
		return errNoGenesis
	}
	err = work(fixed.begin(view, view.Head.Height+1, view.Head.Time))
	if view.Err() != nil {
		return view.Err()
	}
	return err
}

// Read runs work on one contract's committed state, blobs included. The state
// stays the same however long the work takes, and no block waits for it.
func (a *App) Read(contract string, work func(*contracts.Context) error) error {
	return a.onLatest(func(run *blockRun) error {
		return run.chain.host.Read(run.readEnv(gas.Unlimited), contract, work)
	})
}

// Snapshot pins the latest state and returns a function that writes it out,
// identically on every node. Call that function exactly once, from any goroutine.
func (a *App) Snapshot() (export func(context.Context, io.Writer) error, err error) {
	view, err := a.store.View()
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, out io.Writer) error {
		defer view.Close()
		return view.Export(ctx, out)
	}, nil
}

// Restore replaces the state with a snapshot, which it checks against the
// trusted app hash.
func (a *App) Restore(snapshot io.Reader, height int64, appHash []byte) error {
	a.chain.Store(nil)
	if err := a.store.Restore(snapshot, store.Head{Height: height, Hash: appHash}, ledger.Index); err != nil {
		return err
	}
	return a.loadChain()
}
