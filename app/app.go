// Package app is Quintet's state machine: genesis, transactions, blocks and
// queries. It knows nothing of the consensus engine that drives it.
//
// Init, Execute, Commit and Restore are for one goroutine. All other methods
// read a snapshot of the committed state and may run at any time.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/builtin"
	"github.com/quintet-chain/quintet/internal/bytelru"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

// Options configure a node's state machine.
type Options struct {
	// KeepHeights is how many past heights stay readable; zero keeps all.
	KeepHeights int64
	// CacheBytes bounds the memory for the state tree, which [Open] then fills.
	// Zero allows 128 MiB, and fills it as blocks need.
	CacheBytes int
	// Contracts are available beside the built-in ones. A chain hosts those
	// that its genesis names.
	Contracts []contracts.Contract
	// Blocks returns a committed block, for traces.
	Blocks func(height int64) (Block, error)
	// FirstUpgrade, if set, upgrades a chain that runs protocol 1.
	FirstUpgrade *FirstUpgrade
}

// App is an open state machine.
type App struct {
	store        *store.Store
	available    []contracts.Contract
	ownGov       contracts.Contract // the options' contract named gov, as protocol 1 allows
	blocks       func(height int64) (Block, error)
	lastChain    atomic.Pointer[chain] // saves decoding the same settings again
	restoring    atomic.Bool
	firstUpgrade *FirstUpgrade
	attendance   attendance
	verified     *bytelru.Cache[verdictKey, *transaction]
	queries      queryLimit
	counters     counters
	probe        *probe.Probe
	executed     *executedBlock // waits for Commit
}

// Open opens or creates the state in dir.
func Open(dir string, options Options) (*App, error) {
	db, err := store.Open(dir, store.Options{KeepHeights: options.KeepHeights, CacheBytes: options.CacheBytes})
	if err != nil {
		return nil, err
	}
	return OpenOn(db, options)
}

// OpenOn is [Open] on a database that is open already, and takes it over.
func OpenOn(db *store.Store, options Options) (*App, error) {
	a := &App{
		store: db, available: append(builtin.Contracts(), options.Contracts...), ownGov: named(options.Contracts, gov.Name),
		blocks: options.Blocks, firstUpgrade: options.FirstUpgrade,
		verified: bytelru.New[verdictKey, *transaction](maxCacheBytes), queries: newQueryLimit(),
	}
	if err := a.checkChain(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return a, nil
}

// checkChain fails if this release cannot run the stored chain.
func (a *App) checkChain() error {
	if a.ownGov != nil && a.firstUpgrade != nil {
		return fmt.Errorf("this binary has a contract of its own named %q, and protocol 2 needs that name; remove the upgrade file", gov.Name)
	}
	err := a.onLatest(a.checkFirstUpgrade)
	if errors.Is(err, errNoGenesis) {
		return nil
	}
	return err
}

// Watch reports simulated and executed transactions to a probe. Nothing else may
// run meanwhile.
func (a *App) Watch(p *probe.Probe) { a.probe = p }

// Protocol returns the protocol version of the next block.
func (a *App) Protocol() (version uint64, err error) {
	err = a.onLatest(func(run *blockRun) error {
		version = run.chain.rules.Version
		return nil
	})
	return version, err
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
	next, err := a.chainAfter(view)
	if err != nil {
		return err
	}
	err = work(next.begin(view, view.Head.Height+1, view.Head.Time))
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
	a.restoring.Store(true)
	err := a.store.Restore(snapshot, store.Head{Height: height, Hash: appHash}, ledger.Index)
	a.restoring.Store(false)
	if err != nil {
		return err
	}
	return a.checkChain()
}
