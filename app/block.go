package app

import (
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

// Block is a list of transactions at a height and time.
type Block struct {
	Height int64
	Time   uint64 // unix seconds
	Txs    [][]byte
	// DoubleSigners are the addresses of the validators that its evidence convicts.
	DoubleSigners [][]byte
	// Absent are those that did not sign the block before. They change no result.
	Absent [][]byte
}

// BlockResult is what executing a block gave.
type BlockResult struct {
	Results []api.Result // one for each transaction
	Events  []contracts.Event
	AppHash []byte
	// Consensus, if set, holds from the next block, and Validators from the one after.
	Consensus  *Consensus
	Validators []ValidatorUpdate
}

type executedBlock struct {
	view    *store.View
	staged  *store.Staged
	txs     []*transaction
	results []api.Result
}

// Execute runs the next block, whatever bytes it holds: a bad transaction gets
// a result code and changes nothing. An error means that this node cannot go on.
func (a *App) Execute(block Block) (*BlockResult, error) {
	a.discardExecuted()
	view, err := a.store.View()
	if err != nil {
		return nil, err
	}
	current, err := a.chainAfter(view)
	if err != nil {
		view.Close()
		return nil, err
	}
	run := current.begin(view, block.Height, block.Time)
	run.probe, run.kind = a.probe, probe.Committed
	txs := a.verify(run.chain, block.Txs, unbounded)
	result := &BlockResult{Results: make([]api.Result, len(txs))}
	for i, tx := range txs {
		result.Results[i] = run.execute(tx, nil)
	}
	result.Events = run.chain.host.EndBlock(run.env(run.meter(gas.Unlimited), run.meter(0)))
	ledger.ExpireNonces(run.state, block.Time)
	a.attendance.record(block.Absent)
	if err := a.govern(run, block, result); err != nil {
		view.Close()
		return nil, err
	}
	run.outbox.Deliver(run.state) // after all that can pay out
	staged, err := a.store.Stage(run.state, block.Height, block.Time)
	if err != nil {
		view.Close()
		return nil, fmt.Errorf("executing block %d: %w", block.Height, err)
	}
	a.executed = &executedBlock{view: view, staged: staged, txs: txs, results: result.Results}
	result.AppHash = staged.Head.Hash
	return result, nil
}

// Commit makes the executed block durable, all at once.
func (a *App) Commit() error {
	if a.executed == nil {
		return errors.New("no block waits to be committed")
	}
	defer a.discardExecuted()
	if err := a.executed.staged.Commit(); err != nil {
		return err
	}
	a.forget(a.executed.txs...)
	for _, result := range a.executed.results {
		a.counters.committed.Add(1)
		a.counters.gasUsed.Add(result.GasUsed)
		a.counters.jobGasUsed.Add(result.JobGasUsed)
	}
	return nil
}

func (a *App) discardExecuted() {
	if a.executed != nil {
		a.executed.view.Close()
		a.executed = nil
	}
}
