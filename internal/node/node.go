// Package node assembles one running node: CometBFT, the state machine and the
// workers that run beside consensus.
package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	cmtconfig "github.com/cometbft/cometbft/config"
	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/mempool"
	cmtnode "github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
)

// workers run beside consensus until their context ends. An error from one
// stops the node.
var workers = []func(context.Context, *Node) error{
	watchAdapter, watchDisk, keepPeers, explainStandstill, regossip, pruneIndex, reclaimDisk, trimWAL, serveMetrics, servePprof, runCustodian,
}

// Node is a running node.
type Node struct {
	Home    string
	ChainID string
	Config  Config
	App     *app.App
	Logger  *slog.Logger

	comet     atomic.Pointer[cometNode]
	adapter   *abci.Adapter
	databases databases
	ctx       context.Context
	halt      context.CancelCauseFunc
	working   sync.WaitGroup
}

// errStopped is the cause when nothing went wrong.
var errStopped = errors.New("stopped")

// Start starts the node in a home and logs to log. It can host the extra
// contracts beside the built-in ones.
func Start(home string, log io.Writer, extra ...contracts.Contract) (*Node, error) {
	config, err := ReadConfig(home)
	if err != nil {
		return nil, err
	}
	doc, _, err := readGenesis(home)
	if err != nil {
		return nil, err
	}
	if err := checkDisk(home); err != nil {
		return nil, err
	}
	n := &Node{Home: home, ChainID: doc.ChainID, Config: config}
	n.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: config.LogLevel}))
	if err := reconcileGenesis(home, doc, n.Logger); err != nil {
		return nil, err
	}
	options := app.Options{KeepHeights: config.KeepHeights, CacheBytes: config.cacheBytes(), Contracts: extra, Blocks: n.block}
	if options.FirstUpgrade, err = ReadUpgrade(home); err != nil {
		return nil, err
	}
	if n.App, err = app.Open(stateDir(home), options); err != nil {
		return nil, err
	}
	n.ctx, n.halt = context.WithCancelCause(context.Background())
	n.adapter = abci.New(n.App, abci.Options{
		Logger: n.Logger, SnapshotDir: filepath.Join(stateDir(home), "snapshots"),
		SnapshotInterval: config.SnapshotInterval, KeepBlocks: config.KeepBlocks,
	})
	if err := n.startConsensus(doc); err != nil {
		n.halt(err)
		return nil, n.Stop()
	}
	for _, work := range workers {
		n.working.Go(func() {
			if err := work(n.ctx, n); err != nil {
				n.halt(err)
			}
		})
	}
	n.Logger.Info("node started", "chain", n.ChainID, "rpc", config.RPCURL())
	return n, nil
}

func watchAdapter(ctx context.Context, n *Node) error {
	select {
	case err := <-n.adapter.Failed():
		return err
	case <-ctx.Done():
		return nil
	}
}

// Listen says plainly if an address cannot be listened on.
func Listen(address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, errors.Unwrap(err))
	}
	return listener, nil
}

// CheckFree tries an address and lets it go again.
func CheckFree(address string) error {
	listener, err := Listen(address)
	if err != nil {
		return err
	}
	return listener.Close()
}

func (n *Node) startConsensus(doc *types.GenesisDoc) (err error) {
	defer func() {
		// CometBFT panics on a failed write, and on stores that do not fit together.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("starting consensus: %v; see docs/operations.md on recovery", cause)
		}
	}()
	for _, address := range n.Config.listeners() {
		if err := CheckFree(address); err != nil {
			return fmt.Errorf("%w; stop what uses it, or change %s", err, configFile(n.Home))
		}
	}
	config := n.Config.comet(n.Home)
	if err := config.ValidateBasic(); err != nil {
		return err
	}
	nodeKey, err := p2p.LoadNodeKey(config.NodeKeyFile())
	if err != nil {
		return fmt.Errorf("reading %s: %w", config.NodeKeyFile(), err)
	}
	signer, err := loadSigner(config)
	if err != nil {
		return err
	}
	n.databases = databases{config: config, open: map[string]cmtdb.DB{}}
	height, err := n.databases.repairAfterCrash()
	if err != nil {
		return err
	}
	if err := repairWAL(config.Consensus.WalFile(), height); err != nil {
		return fmt.Errorf("repairing the consensus WAL: %w", err)
	}
	clients := evidenceCap{creator: trustGuard{node: n}, genesis: doc.ConsensusParams}
	stock, err := cmtnode.NewNodeWithContext(n.ctx, config, signer, nodeKey, clients,
		func() (*types.GenesisDoc, error) { return doc, nil }, n.databases.provide,
		cmtnode.DefaultMetricsProvider(config.Instrumentation), cometLogger{n.Logger, n})
	if err != nil {
		return fmt.Errorf("starting consensus: %w", err)
	}
	comet, err := watchBlockSync(stock, n.App)
	if err := errors.Join(err, stageSnapshotsInHome(stock, n.Home)); err != nil {
		return err
	}
	n.comet.Store(comet)
	config.RPC.ListenAddress = "" // startRPC takes its place
	if err := comet.Start(); err != nil {
		return err
	}
	return n.startRPC()
}

// loadSigner reads the files first, since CometBFT exits the process on a bad one.
func loadSigner(config *cmtconfig.Config) (*privval.FilePV, error) {
	keyFile, stateFile := config.PrivValidatorKeyFile(), config.PrivValidatorStateFile()
	if err := errors.Join(checkJSON[privval.FilePVKey](keyFile), checkJSON[privval.FilePVLastSignState](stateFile)); err != nil {
		return nil, err
	}
	return privval.LoadFilePV(keyFile, stateFile), nil
}

func checkJSON[T any](path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := cmtjson.Unmarshal(data, new(T)); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}

func (n *Node) block(height int64) (app.Block, error) {
	if comet := n.comet.Load(); comet != nil {
		if block := comet.BlockStore().LoadBlock(height); block != nil {
			return app.Block{Height: height, Time: uint64(block.Time.Unix()), Txs: block.Txs.ToSliceOfBytes()}, nil
		}
	}
	return app.Block{}, fmt.Errorf("block %d is pruned, or not yet made", height)
}

// CatchingUp reports whether the node is still fetching state or old blocks.
func (n *Node) CatchingUp() bool { return n.comet.Load().WaitSync() }

// Submit puts a transaction in this node's pool, or says why it was refused.
// One that the pool has already seen counts as submitted.
func (n *Node) Submit(ctx context.Context, raw []byte) error {
	verdict := make(chan *abcitypes.ResponseCheckTx, 1)
	err := n.comet.Load().Mempool().CheckTx(raw, func(r *abcitypes.ResponseCheckTx) { verdict <- r }, mempool.TxInfo{})
	if errors.Is(err, mempool.ErrTxInCache) {
		return nil
	} else if err != nil {
		return err
	}
	select {
	case r := <-verdict:
		if r.IsOK() {
			return nil
		}
		return fmt.Errorf("%w (%s)", fault.ByCode(r.Code), r.Log)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Failed is closed when the node cannot go on; [Node.Stop] then gives the cause.
func (n *Node) Failed() <-chan struct{} { return n.ctx.Done() }

// failedPatience bounds the stop of a node that has failed: a database that
// cannot write may never return.
const failedPatience = 15 * time.Second

// Stop shuts the node down and returns what had stopped it, if anything.
func (n *Node) Stop() error {
	n.halt(errStopped)
	cause := context.Cause(n.ctx)
	if errors.Is(cause, errStopped) {
		return n.shutDown()
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = n.shutDown() // its errors follow from the cause
	}()
	select {
	case <-done:
	case <-time.After(failedPatience):
	}
	return explainDisk(cause)
}

func (n *Node) shutDown() error {
	var errs []error
	n.working.Wait()
	if comet := n.comet.Load(); comet != nil && comet.IsRunning() {
		// Block sync goes first, or it could start consensus after that had stopped.
		if blockSync, found := comet.Switch().Reactor("BLOCKSYNC"); found {
			errs = append(errs, blockSync.Stop())
		}
		errs = append(errs, comet.Stop())
		comet.Wait()
		errs = append(errs, comet.ProxyApp().Stop())
	}
	n.databases.close()
	n.adapter.Close()
	return errors.Join(append(errs, n.App.Close())...)
}
