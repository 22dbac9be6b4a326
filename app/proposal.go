package app

import (
	"errors"
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
)

// admissionGas bounds the verifying in one call of Admit, since a commit waits
// for it.
const admissionGas = 500_000_000

// Admission is the verdict on a transaction that asks to join the pool.
type Admission struct {
	// Err is why it is refused. [api.ErrBusy] means that it was not looked at.
	Err       error
	GasWanted uint64
	// Claims are what it uses up; no two pooled transactions may share one.
	Claims    []string
	Sponsored bool
}

// Admit verifies transactions as one batch, on all cores, and checks each on
// its own against the committed state.
func (a *App) Admit(raws [][]byte) ([]Admission, error) {
	admissions := make([]Admission, len(raws))
	return admissions, a.onLatest(func(run *blockRun) error {
		for i, tx := range a.verify(raws, effort{gas: admissionGas}) {
			t, err := run.check(tx)
			if err != nil {
				admissions[i].Err = err
				continue
			}
			admissions[i] = Admission{GasWanted: t.Gas, Claims: tx.effects.Claims(), Sponsored: t.ticket != ""}
			if t.ticket != "" {
				admissions[i].Claims = append(admissions[i].Claims, t.ticket)
			}
		}
		return nil
	})
}

// Propose picks a valid block from the candidates. Sponsored calls go first, in
// up to half of the block; the rest follow in order, skipping what does not fit.
// fits has the last word on each, and takes it into account if it agrees.
func (a *App) Propose(candidates Block, fits func(tx []byte) bool) (chosen [][]byte, err error) {
	err = a.onLatest(func(run *blockRun) error {
		run.height, run.time = candidates.Height, candidates.Time
		p := run.chain.Params
		txs := a.verify(candidates.Txs, effort{gas: int64(p.BlockGas)})
		for _, sponsored := range []bool{true, false} {
			for i, tx := range txs {
				if tx.err != nil || (tx.effects.Fee == nil) != sponsored {
					continue
				}
				if sponsored && (run.gasWanted > p.BlockGas/2 || run.bytes > p.BlockBytes/2) {
					break
				}
				// A full pool outlasts the block; spare the reads for what cannot fit.
				if tx.intrinsic > p.BlockGas-run.gasWanted {
					continue
				}
				if t, err := run.check(tx); err == nil && fits(candidates.Txs[i]) {
					run.include(tx, t)
					chosen = append(chosen, candidates.Txs[i])
				}
			}
		}
		return nil
	})
	return chosen, err
}

// Validate says why a proposed block must be refused, or returns nil. A block
// passes if the ledger would apply every transaction; calls may still fail.
func (a *App) Validate(block Block) error {
	return a.onLatest(func(run *blockRun) error {
		run.height, run.time = block.Height, block.Time
		// A valid block's transactions cost no more than its limit, so only a
		// bad block runs out of effort.
		txs := a.verify(block.Txs, effort{gas: int64(run.chain.Params.BlockGas), stopOnFault: true})
		var unfinished error
		for i, tx := range txs {
			if errors.Is(tx.err, api.ErrBusy) {
				unfinished = fmt.Errorf("transaction %d: %w: the others use all its gas", i, api.ErrBlockFull)
			} else if tx.err != nil {
				return fmt.Errorf("transaction %d: %w", i, tx.err)
			}
		}
		if unfinished != nil {
			return unfinished
		}
		for i, tx := range txs {
			t, err := run.check(tx)
			if err != nil {
				return fmt.Errorf("transaction %d: %w", i, err)
			}
			run.include(tx, t)
		}
		return nil
	})
}
