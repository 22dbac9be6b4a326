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
	// Memory is the bytes that it holds while it waits, and Work the gas for
	// all but its calls, which bounds the time of each recheck.
	Memory int
	Work   uint64
}

// Admit verifies transactions as one batch, on all cores, and checks each on
// its own against the committed state.
func (a *App) Admit(raws [][]byte) ([]Admission, error) {
	admissions := make([]Admission, len(raws))
	return admissions, a.onLatest(func(run *blockRun) error {
		for i, tx := range a.verify(run.chain, raws, effort{gas: admissionGas}) {
			t, err := run.check(tx)
			if err == nil {
				err = a.screen(run, tx)
			}
			if err != nil {
				admissions[i].Err = err
				a.forget(tx) // or those who own nothing could flush the cache
				continue
			}
			admissions[i] = Admission{
				GasWanted: t.Gas, Claims: tx.effects.Claims(), Sponsored: t.ticket != "",
				Memory: tx.weight(), Work: tx.intrinsic,
			}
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
		txs := a.verify(run.chain, candidates.Txs, effort{gas: int64(p.BlockGas)})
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
		if err := checkSize(block.Txs, run.chain.Params.BlockBytes); err != nil {
			return err
		}
		// A valid block's transactions cost no more than its limit, so only a
		// bad block runs out of effort.
		txs := a.verify(run.chain, block.Txs, effort{gas: int64(run.chain.Params.BlockGas), stopOnFault: true})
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

// checkSize refuses a block of too many bytes, or of more transactions than its
// bytes could hold, before any memory is spent on them.
func checkSize(txs [][]byte, limit int) error {
	const leastTxBytes = 96 // the header and signature alone
	total := 0
	for _, tx := range txs {
		if total += max(len(tx), leastTxBytes); total > limit {
			return fmt.Errorf("%w: its transactions take more than %d bytes", api.ErrBlockFull, limit)
		}
	}
	return nil
}
