package app

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/internal/store"
)

// simulate runs a transaction as the next block would, but without checking its
// proof, signatures or fee, and with the highest limits. Nothing is kept.
func (a *App) simulate(r *blockRun, raw []byte) api.Result {
	profile := newGasProfile()
	tx, _ := r.chain.parse(raw, profile.observer(false))
	if p := r.chain.Params; tx.err == nil && tx.effects.Fee != nil {
		tx.effects.Fee.Gas, tx.effects.Fee.JobGas = max(p.BlockGas, tx.intrinsic), p.MaxJobGas
	}
	if tx.err == nil {
		tx.err = a.screen(r, tx)
	}
	r.probe, r.kind = a.probe, probe.Simulated
	result := r.execute(tx, profile)
	result.GasWanted, result.Gas = result.GasUsed, profile.lines()
	return result
}

// trace replays a committed block up to one transaction, and profiles that one.
func (a *App) trace(request api.TraceRequest) (api.Result, error) {
	if a.blocks == nil {
		return api.Result{}, fmt.Errorf("%w: it keeps no blocks", store.ErrNoSuchHeight)
	}
	view, err := a.store.ViewAt(request.Height - 1)
	if err != nil {
		return api.Result{}, err
	}
	defer view.Close()
	block, err := a.blocks(request.Height)
	if err != nil {
		return api.Result{}, fmt.Errorf("%w: %w", store.ErrNoSuchHeight, err)
	}
	if request.Index < 0 || request.Index >= len(block.Txs) {
		return api.Result{}, fmt.Errorf("%w: block %d has %d transactions", api.ErrBadQuery, block.Height, len(block.Txs))
	}
	then, err := a.chainAfter(view)
	if err != nil {
		return api.Result{}, err
	}
	run := then.begin(view, block.Height, block.Time)
	txs := a.verify(then, block.Txs[:request.Index+1], effort{gas: unbounded.gas, oneCore: true})
	defer a.forget(txs...)
	for _, tx := range txs[:request.Index] {
		run.execute(tx, nil)
	}
	profile := newGasProfile()
	run.chain.parse(block.Txs[request.Index], profile.observer(false))
	result := run.execute(txs[request.Index], profile)
	result.Gas = profile.lines()
	return result, view.Err()
}

// gasProfile sums charges by operation: first the block's, then the jobs'.
type gasProfile struct{ block, job []api.GasLine }

func newGasProfile() *gasProfile {
	p := new(gasProfile)
	for _, op := range gas.Ops() {
		p.block = append(p.block, api.GasLine{Op: op.String()})
		p.job = append(p.job, api.GasLine{Op: op.String(), Job: true})
	}
	return p
}

func (p *gasProfile) observer(job bool) gas.Observer {
	lines := p.block
	if job {
		lines = p.job
	}
	return func(op gas.Op, units, cost uint64) {
		lines[op].Count++
		lines[op].Units += units
		lines[op].Gas += cost
	}
}

func (p *gasProfile) lines() []api.GasLine {
	return slices.DeleteFunc(slices.Concat(p.block, p.job), func(line api.GasLine) bool { return line.Gas == 0 })
}
