// Package devchain is a chain for testing contracts, in the test's own process.
//
// It is the real state machine, so proofs, signatures, result codes and gas are
// those of a network. Only consensus is missing: each transaction gets a block
// at once, the clock stands still until [Chain.Warp] moves it, and
// [Chain.Revert] undoes blocks. One custodian answers encrypted jobs.
package devchain

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/solo"
	"github.com/quintet-chain/quintet/wallet"
)

// Chain is a running dev chain. It is safe for concurrent use.
type Chain struct {
	*identity
	routes http.Handler
	client *client.Client

	// switching is held while the machine is replaced or closed, which the
	// custodian must not outlive.
	switching     sync.Mutex
	stopCustodian func()

	mu      sync.RWMutex
	machine *solo.Machine
	adapter *abci.Adapter
	blocks  []*block // never empty, and only appended to, as snapshots share it
	closed  bool
}

var errClosed = errors.New("the dev chain is closed")

// Start returns a new chain at block 1. Close it when done.
func Start(config Config) (*Chain, error) {
	id, genesis, err := config.genesis()
	if err != nil {
		return nil, err
	}
	machine, err := solo.Start(id.chainID, uint64(id.start.Unix()), genesis, app.Options{Contracts: config.Contracts})
	if err != nil {
		return nil, err
	}
	c := &Chain{identity: id, machine: machine}
	if _, err := c.mine(id.start); err != nil {
		return nil, errors.Join(err, machine.App.Close())
	}
	return c, c.open()
}

func (c *Chain) open() (err error) {
	c.adapter, c.routes = abci.New(c.machine.App, abci.Options{}), c.newRoutes()
	c.stopCustodian = c.startCustodian()
	c.client, err = client.New("http://devchain", client.WithTransport(inProcess{c}))
	return err
}

// Close frees the chain. Its snapshots stay usable.
func (c *Chain) Close() error {
	return c.withoutCustodian(func() error {
		if c.closed {
			return nil
		}
		c.closed = true
		return c.closeMachine()
	})
}

func (c *Chain) closeMachine() error {
	c.adapter.Close()
	return c.machine.App.Close()
}

// withoutCustodian has the chain to itself. The custodian then begins afresh,
// since the ids of its jobs may have come to mean others.
func (c *Chain) withoutCustodian(change func() error) error {
	c.switching.Lock()
	defer c.switching.Unlock()
	c.stopCustodian()
	c.mu.Lock()
	defer c.mu.Unlock()
	err := change()
	if !c.closed {
		c.stopCustodian = c.startCustodian()
	}
	return err
}

// Watch is for this module's own test runner. It lasts until a revert.
func (c *Chain) Watch(p *probe.Probe) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.machine.App.Watch(p)
}

// Client returns a client that reaches the chain without a network.
func (c *Chain) Client() *client.Client { return c.client }

// Wallet returns a new wallet for [Key] of that name.
func (c *Chain) Wallet(name string) *wallet.Wallet { return wallet.New(Key(name), c.client) }

// Now returns the chain's time: that of its last block, and of its next.
func (c *Chain) Now() time.Time {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.last().Time
}

// Warp moves the clock ahead by whole seconds, and makes an empty block.
func (c *Chain) Warp(ahead time.Duration) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	then := c.last().Time.Add(ahead)
	switch {
	case ahead < 0:
		return fmt.Errorf("the clock cannot go back by %s; revert to a snapshot instead", -ahead)
	case ahead%time.Second != 0:
		return fmt.Errorf("the clock counts whole seconds, so it cannot move by %s", ahead)
	case then.Year() > maxYear:
		return fmt.Errorf("the clock cannot pass the year %d", maxYear)
	}
	_, err := c.mine(then)
	return err
}

// Mine makes that many empty blocks, at most 100,000 at a time.
func (c *Chain) Mine(blocks int) error {
	if blocks < 0 || blocks > maxMined {
		return fmt.Errorf("the number of blocks must be from 0 to %d, not %d", maxMined, blocks)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for range blocks {
		if _, err := c.mine(c.last().Time); err != nil {
			return err
		}
	}
	return nil
}

// Snapshot is a chain as it once was: its state, its blocks and its clock. It
// can be used any number of times.
type Snapshot struct {
	identity *identity
	image    *solo.Image
	blocks   []*block
}

// Snapshot records the chain as it is.
func (c *Chain) Snapshot() (*Snapshot, error) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	if c.closed {
		return nil, errClosed
	}
	image, err := c.machine.Image()
	if err != nil {
		return nil, err
	}
	return &Snapshot{c.identity, image, slices.Clip(c.blocks)}, nil
}

// Revert puts the chain back to a snapshot. Wallets notice by themselves.
func (c *Chain) Revert(to *Snapshot) error {
	if to == nil || to.identity != c.identity {
		return errors.New("the snapshot is not of this chain")
	}
	return c.withoutCustodian(func() error {
		if c.closed {
			return errClosed
		}
		machine, err := to.image.Start()
		if err != nil {
			return err
		}
		err = c.closeMachine()
		c.machine, c.adapter, c.blocks = machine, abci.New(machine.App, abci.Options{}), to.blocks
		return err
	})
}

// Start returns a chain of its own that goes on from the snapshot, so that tests
// can share a set-up and still run in parallel.
func (s *Snapshot) Start() (*Chain, error) {
	machine, err := s.image.Start()
	if err != nil {
		return nil, err
	}
	c := &Chain{identity: s.identity, machine: machine, blocks: s.blocks}
	return c, c.open()
}
