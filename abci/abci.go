// Package abci connects the state machine to CometBFT: pool admission,
// proposals, blocks, queries and state sync.
package abci

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/libs/fail"
	"github.com/cometbft/cometbft/proto/tendermint/crypto"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/node/results"
	"github.com/quintet-chain/quintet/internal/node/statesync"
	"github.com/quintet-chain/quintet/internal/protocol"
)

// AppVersion is the newest protocol version that a block header can have.
const AppVersion = protocol.Newest

// checkPatience is how long a check_tx waits for its turn.
const checkPatience = 5 * time.Second

// Options configure the adapter. None of them changes a result.
type Options struct {
	Logger *slog.Logger
	// SnapshotDir holds the snapshots that this node offers and receives.
	SnapshotDir string
	// SnapshotInterval is the number of blocks between snapshots; zero takes none.
	SnapshotInterval int64
	// KeepBlocks is how many blocks CometBFT keeps; zero keeps all.
	KeepBlocks int64
}

// Adapter is the ABCI application. Give it to a node as its client creator,
// which lets admission batch; CometBFT's own clients check one by one.
type Adapter struct {
	abcitypes.BaseApplication

	app       *app.App
	options   Options
	pool      *mempool
	snapshots *statesync.Store
	incoming  *incomingSnapshot
	height    int64 // of the block that waits for Commit
	failed    chan error
	checking  chan struct{} // held by the one check_tx that runs
}

// New returns an adapter for the state machine.
func New(machine *app.App, options Options) *Adapter {
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	return &Adapter{
		app: machine, options: options, pool: newMempool(), failed: make(chan error, 1), checking: make(chan struct{}, 1),
		snapshots: statesync.NewStore(options.SnapshotDir, options.Logger),
	}
}

// Close stops any snapshot that is being taken. It leaves the state machine open.
func (a *Adapter) Close() { a.snapshots.Close() }

// Failed delivers the error that stopped consensus. CometBFT itself only logs
// it and leaves the process running.
func (a *Adapter) Failed() <-chan error { return a.failed }

func (a *Adapter) fatal(err error) error {
	select {
	case a.failed <- err:
	default:
	}
	return err
}

func unix(t time.Time) uint64 { return uint64(max(t.Unix(), 0)) }

// Info reports the last committed block.
func (a *Adapter) Info(context.Context, *abcitypes.RequestInfo) (*abcitypes.ResponseInfo, error) {
	height, hash, err := a.app.Head()
	if height == 0 {
		hash = nil // CometBFT expects none before InitChain, which it will repeat
	}
	// Before the genesis there is no version; InitChain will give it.
	version, _ := a.app.Protocol()
	return &abcitypes.ResponseInfo{Data: "quintet", AppVersion: version, LastBlockHeight: height, LastBlockAppHash: hash}, err
}

// InitChain commits the genesis.
func (a *Adapter) InitChain(_ context.Context, req *abcitypes.RequestInitChain) (*abcitypes.ResponseInitChain, error) {
	if req.InitialHeight > 1 {
		return nil, errors.New("the genesis must have initial_height 1")
	}
	if err := checkFounders(req); err != nil {
		return nil, err
	}
	hash, err := a.app.Init(req.ChainId, unix(req.Time), req.AppStateBytes)
	if err != nil {
		return nil, err
	}
	version, err := a.app.Protocol()
	params := &cmtproto.ConsensusParams{Version: &cmtproto.VersionParams{App: version}}
	return &abcitypes.ResponseInitChain{AppHash: hash, ConsensusParams: params}, err
}

// PrepareProposal fills a block from the pool.
func (a *Adapter) PrepareProposal(_ context.Context, req *abcitypes.RequestPrepareProposal) (*abcitypes.ResponsePrepareProposal, error) {
	// CometBFT's list stops at the first transaction that does not fit, which
	// would hide reports and payments behind an upload.
	candidates := app.Block{Height: req.Height, Time: unix(req.Time), Txs: a.pool.extend(req.Txs)}
	room := req.MaxTxBytes
	txs, err := a.app.Propose(candidates, func(tx []byte) bool {
		size := types.ComputeProtoSizeForTxs([]types.Tx{tx})
		if size > room {
			return false
		}
		room -= size
		return true
	})
	if err != nil {
		return nil, a.fatal(err)
	}
	return &abcitypes.ResponsePrepareProposal{Txs: txs}, nil
}

// ProcessProposal refuses a block with any transaction that the ledger would.
func (a *Adapter) ProcessProposal(_ context.Context, req *abcitypes.RequestProcessProposal) (*abcitypes.ResponseProcessProposal, error) {
	if err := a.app.Validate(app.Block{Height: req.Height, Time: unix(req.Time), Txs: req.Txs}); err != nil {
		a.options.Logger.Warn("refused a proposal", "height", req.Height, "proposer", fmt.Sprintf("%X", req.ProposerAddress), "cause", err)
		return &abcitypes.ResponseProcessProposal{Status: abcitypes.ResponseProcessProposal_REJECT}, nil
	}
	return &abcitypes.ResponseProcessProposal{Status: abcitypes.ResponseProcessProposal_ACCEPT}, nil
}

// FinalizeBlock executes a decided block.
func (a *Adapter) FinalizeBlock(_ context.Context, req *abcitypes.RequestFinalizeBlock) (*abcitypes.ResponseFinalizeBlock, error) {
	block, err := a.app.Execute(decidedBlock(req))
	if err != nil {
		return nil, a.fatal(err)
	}
	a.height = req.Height
	txs, err := results.Txs(block.Results)
	if err != nil {
		return nil, a.fatal(err)
	}
	return &abcitypes.ResponseFinalizeBlock{
		AppHash: block.AppHash, Events: results.Events(block.Events), TxResults: txs,
		ConsensusParamUpdates: consensusUpdate(block.Consensus), ValidatorUpdates: validatorUpdates(block.Validators),
	}, nil
}

// Commit makes the block durable. CometBFT then rechecks its pool, which
// rebuilds ours.
func (a *Adapter) Commit(context.Context, *abcitypes.RequestCommit) (*abcitypes.ResponseCommit, error) {
	fail.Fail() // a crash point for recovery tests, beside CometBFT's own
	if err := a.app.Commit(); err != nil {
		return nil, a.fatal(err)
	}
	fail.Fail()
	a.pool.reset()
	if interval := a.options.SnapshotInterval; interval > 0 && a.height%interval == 0 {
		a.snapshots.Take(uint64(a.height), a.app.Snapshot)
	}
	response := new(abcitypes.ResponseCommit)
	if keep := a.options.KeepBlocks; keep > 0 {
		response.RetainHeight = max(a.height-keep+1, 0)
	}
	return response, nil
}

// Query answers from committed state; a failure is a result code.
func (a *Adapter) Query(ctx context.Context, req *abcitypes.RequestQuery) (*abcitypes.ResponseQuery, error) {
	answer, err := a.app.Query(ctx, app.Query{Path: req.Path, Data: req.Data, Height: req.Height, Prove: req.Prove})
	response := &abcitypes.ResponseQuery{Height: answer.Height}
	if response.Code, response.Log = app.Describe(err); err != nil {
		return response, nil
	}
	response.Value = answer.Value
	if req.Path == api.PathStore {
		response.Key = req.Data
	}
	if answer.Proof != nil {
		response.ProofOps = &crypto.ProofOps{Ops: []crypto.ProofOp{{Type: api.ProofType, Key: req.Data, Data: answer.Proof}}}
	}
	return response, nil
}

// CheckTx gives a verdict without admitting. Only the check_tx RPC comes this
// way, and what it checks enters no pool, so it must reserve nothing.
func (a *Adapter) CheckTx(_ context.Context, req *abcitypes.RequestCheckTx) (*abcitypes.ResponseCheckTx, error) {
	// It is as free as a query, so it too must not take every core.
	select {
	case a.checking <- struct{}{}:
		defer func() { <-a.checking }()
	case <-time.After(checkPatience):
		return checkResponse(app.Admission{Err: api.ErrBusy}), nil
	}
	admission := a.admit([][]byte{req.Tx})[0]
	if admission.Err == nil {
		admission.Err = a.pool.conflict(req.Tx, admission)
	}
	return checkResponse(admission), nil
}

// admit turns a failure of the whole batch into a refusal of each transaction,
// since an error from CheckTx would panic the node.
func (a *Adapter) admit(txs [][]byte) []app.Admission {
	admissions, err := a.app.Admit(txs)
	if err != nil {
		for i := range admissions {
			admissions[i] = app.Admission{Err: fmt.Errorf("the node cannot check transactions: %v", err)} //nolint:errorlint // not ErrBusy: retrying at once cannot help
		}
	}
	return admissions
}

func checkResponse(admission app.Admission) *abcitypes.ResponseCheckTx {
	response := &abcitypes.ResponseCheckTx{GasWanted: int64(admission.GasWanted)}
	response.Code, response.Log = app.Describe(admission.Err)
	return response
}
