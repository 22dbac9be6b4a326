// Package testnet generates and runs networks of real validators on loopback,
// for trying Quintet out and for end-to-end tests. Each has an explorer and a
// faucet, at [Info.Explorer].
package testnet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/walletapi"
)

// DefaultValidators is the smallest network that survives one failure.
const DefaultValidators = 4

// Config describes a testnet. A home that already holds one resumes it.
type Config struct {
	Home string
	// Validators is the size of a new network; DefaultValidators if zero.
	Validators int
	// BasePort is the first of at most 100 ports. Zero picks free ones.
	BasePort int
	// CORSOrigins, unless nil, replaces each validator's list of the web origins
	// whose pages may call its RPC.
	CORSOrigins []string
	// Command is the argv of a quintet binary, which runs each validator as a
	// child process. If it is nil they run in this process.
	Command []string
	// Contracts are hosted by a new network, beside the built-in ones. A Command
	// must have them too.
	Contracts []contracts.Contract
	// Genesis, if set, may change the genesis of a new network.
	Genesis func(*api.Genesis) error
	// Upgrade takes a resumed network from protocol 1 to protocol 2, and funds the
	// keys operator0, operator1, … that then vote for its validators.
	Upgrade bool
	// Reset discards the chain in the home, and starts one with a new id. The keys
	// and each validator's config stay.
	Reset bool
	// Dev serves a chain of package devchain in place of validators. It lives in
	// memory, and its clock starts at the present.
	Dev bool
	// OnExit, if set, is told when a validator stops unasked. The rest run on.
	OnExit func(index int, cause error)
}

// Network is a running testnet.
type Network struct {
	ChainID string
	RPC     []string // one URL for each validator

	config Config
	lock   *flock.Flock
	mu     sync.Mutex
	nodes  []*validator // nil where one is stopped
	web    net.Listener // the explorer's
	site   *http.Server
	pages  atomic.Pointer[http.Handler]
	dev    *devNode // nil if there are validators

	walletAPI   *walletapi.Server
	walletToken string // the path of its file
}

// Start generates the network if its home is new, starts it, and returns once
// every validator has committed a block.
func Start(ctx context.Context, config Config) (*Network, error) {
	if err := os.MkdirAll(config.Home, 0o700); err != nil {
		return nil, err
	}
	n := &Network{config: config, lock: flock.New(filepath.Join(config.Home, "testnet.lock"))}
	if locked, err := n.lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("a testnet is already running in %s; use it, stop it, or choose another home", config.Home)
	}
	if err := n.start(ctx); err != nil {
		return nil, errors.Join(err, n.Stop())
	}
	return n, nil
}

func (n *Network) start(ctx context.Context) error {
	started := time.Now()
	prepare := n.prepare
	if n.config.Dev {
		prepare = n.startDev
	}
	if err := errors.Join(n.removeInfo(), prepare()); err != nil {
		return err
	}
	if err := errors.Join(n.serveExplorer(), n.serveWalletAPI()); err != nil {
		return err
	}
	for i := range n.nodes {
		if err := n.launch(i); err != nil {
			return err
		}
	}
	for i := range n.nodes {
		if err := n.awaitBlock(ctx, i, started); err != nil {
			return err
		}
	}
	if n.config.Upgrade {
		if err := n.finishUpgrade(ctx); err != nil {
			return err
		}
	}
	return n.writeInfo()
}

// NodeHome returns a validator's own home.
func (n *Network) NodeHome(index int) string { return nodeHome(n.config.Home, index) }

func nodesDir(home string) string { return filepath.Join(home, "nodes") }

func nodeHome(home string, index int) string {
	return filepath.Join(nodesDir(home), strconv.Itoa(index))
}

// GenesisFile returns the path of the genesis of the testnet in a home.
func GenesisFile(home string) string { return node.GenesisFile(nodeHome(home, 0)) }

// StopNode stops one validator; a child process is killed without warning.
func (n *Network) StopNode(index int) error {
	if n.config.Dev {
		return errDevValidators
	}
	n.mu.Lock()
	running := n.nodes[index]
	n.nodes[index] = nil
	n.mu.Unlock()
	return running.stop(true)
}

// StartNode starts a stopped validator and waits until it commits a new block,
// which needs more than two thirds of the validators running.
func (n *Network) StartNode(ctx context.Context, index int) error {
	if n.config.Dev {
		return errDevValidators
	}
	started := time.Now()
	if err := n.launch(index); err != nil {
		return err
	}
	if err := n.awaitBlock(ctx, index, started); err != nil {
		return err
	}
	return n.writeInfo()
}

// Stop shuts every validator down cleanly. The home can be resumed.
func (n *Network) Stop() error {
	if !n.lock.Locked() {
		return nil
	}
	siteErr := errors.Join(n.walletAPI.Close(), n.closeExplorer())
	n.mu.Lock()
	running := n.nodes
	n.nodes = make([]*validator, len(running))
	n.mu.Unlock()
	errs := make([]error, len(running))
	var stopped sync.WaitGroup
	for i, v := range running {
		stopped.Go(func() { errs[i] = v.stop(false) })
	}
	stopped.Wait()
	return errors.Join(append(errs, siteErr, n.dev.stop(), n.removeInfo(), n.lock.Unlock())...)
}
