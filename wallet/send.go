package wallet

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Send funds, prices, proves, signs and submits a transaction, and waits for its
// block. It waits for change when other sends hold the funds, and first merges
// outputs, at a fee, when one transaction cannot hold enough of them.
//
// A receipt comes back only from a block, and with its Err. Without one nothing
// was paid, unless the error wraps [client.ErrUnconfirmed].
func (w *Wallet) Send(ctx context.Context, request Request) (*client.Receipt, error) {
	return w.send(ctx, &order{Request: request})
}

// SendAll sends many requests with several in flight, so they may commit in any
// order. It calls done, which may be nil, for each that succeeds, one call at a
// time. After a failure it starts no more, waits for the rest and returns the
// first error. It splits its change until it has outputs enough to pay for
// transactions side by side.
func (w *Wallet) SendAll(ctx context.Context, requests iter.Seq2[Request, error], done func(index int, receipt *client.Receipt)) error {
	var (
		flights sync.WaitGroup
		room    = semaphore.NewWeighted(pipelineBytes)
		mu      sync.Mutex
		first   error
	)
	// record keeps the first error, and returns it.
	record := func(err error) error {
		mu.Lock()
		defer mu.Unlock()
		if first == nil {
			first = err
		}
		return first
	}
	next := 0
	for request, err := range requests {
		weight := int64(min(max(request.argumentBytes(), pipelineBytes/pipelineDepth), pipelineBytes))
		if err == nil {
			err = room.Acquire(ctx, weight)
		}
		if record(err) != nil {
			break
		}
		index := next
		next++
		flights.Go(func() {
			defer room.Release(weight)
			receipt, err := w.send(ctx, &order{Request: request, spread: true})
			if err != nil {
				_ = record(fmt.Errorf("request %d: %w", index, err))
			} else if done != nil {
				mu.Lock()
				defer mu.Unlock()
				done(index, receipt)
			}
		})
	}
	flights.Wait()
	return first
}

// Build returns a raw transaction and submits nothing. Later transactions avoid
// its inputs while other outputs will do.
func (w *Wallet) Build(ctx context.Context, request Request) (raw []byte, err error) {
	err = w.execute(ctx, &order{Request: request}, func(p *plan) error {
		if raw, err = w.build(p); err != nil {
			return err
		}
		// An earlier earmark stays, as it may hold a draft's promises.
		return p.view.holds.earmark(without(p.inputs, p.view.holds.earmarks()), nil)
	})
	return raw, err
}

// Estimate simulates the transaction that [Wallet.Send] would build. On the same
// state, the receipt's GasUsed, JobGasUsed and Fee are what the chain charges.
// If the transaction would fail, its receipt comes with the error.
func (w *Wallet) Estimate(ctx context.Context, request Request) (*client.Receipt, error) {
	return w.estimate(ctx, &order{Request: request, estimate: true})
}

// EstimateMerge is [Wallet.Estimate] for the transaction of [Wallet.Merge].
func (w *Wallet) EstimateMerge(ctx context.Context, asset Asset) (*client.Receipt, error) {
	return w.estimate(ctx, &order{merge: &asset, estimate: true})
}

func (w *Wallet) estimate(ctx context.Context, o *order) (*client.Receipt, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	p, err := w.planEstimate(ctx, o)
	if p == nil || p.simulated == nil {
		return nil, err
	}
	receipt := *p.simulated
	receipt.TxID, receipt.Tx = [32]byte{}, nil // the real one will have other blindings
	receipt.Fee, receipt.GasWanted = p.fee.Amount, p.fee.Gas
	if err == nil && (receipt.GasUsed > p.fee.Gas || receipt.JobGasUsed > p.fee.JobGas) {
		err = fmt.Errorf("%w: it uses %d gas and %d job gas, and sets limits of %d and %d",
			ErrRequest, receipt.GasUsed, receipt.JobGasUsed, p.fee.Gas, p.fee.JobGas)
	}
	return &receipt, err
}

// planEstimate holds no inputs, so it plans anew when a send has spent one
// between the scan and the simulation.
func (w *Wallet) planEstimate(ctx context.Context, o *order) (p *plan, failure error) {
	for {
		v, err := w.sync(ctx, false)
		if err != nil {
			return nil, err
		}
		if p != nil && v.has(p.inputs) {
			return p, failure // the missing input is a script's
		}
		if p, failure = w.plan(ctx, o, v, nil); !errors.Is(failure, ledger.ErrSpent) {
			return p, failure
		}
	}
}

// Merge joins as many outputs of an asset as one transaction holds into one.
func (w *Wallet) Merge(ctx context.Context, asset Asset) (receipt *client.Receipt, err error) {
	err = w.execute(ctx, &order{merge: &asset}, func(p *plan) error {
		receipt, err = w.submit(ctx, p)
		return err
	})
	return receipt, err
}

func (w *Wallet) send(ctx context.Context, o *order) (receipt *client.Receipt, err error) {
	for lostRaces := 0; ; {
		err = w.execute(ctx, o, func(p *plan) error {
			receipt, err = w.submit(ctx, p)
			return err
		})
		fragmented, ok := errors.AsType[*FragmentedError](err)
		if !ok {
			return receipt, err
		}
		// A concurrent send may have done the merging.
		if _, failure := w.Merge(ctx, fragmented.Asset); errors.Is(failure, ErrNothingToMerge) && lostRaces < 3 {
			lostRaces++
		} else if failure != nil {
			return nil, fmt.Errorf("%w; merging them failed: %w", err, failure)
		}
	}
}

func (w *Wallet) build(p *plan) ([]byte, error) {
	program, err := p.assemble(w.key)
	if err != nil {
		return nil, err
	}
	tx, _, err := program.builder.Build(p.view.options(), program.keys...)
	if err != nil {
		return nil, err
	}
	return tx.Bytes(), nil
}

func (w *Wallet) submit(ctx context.Context, p *plan) (*client.Receipt, error) {
	raw, err := w.build(p)
	if err != nil {
		return nil, err
	}
	receipt, err := w.client.SubmitAndWait(ctx, raw)
	if errors.Is(err, client.ErrCommitted) { // the bytes are new, so a gateway delivered them twice
		return w.client.Wait(ctx, client.HashOf(raw))
	}
	return receipt, err
}

// execute plans an order and uses the plan while its inputs are held. It plans
// anew when the inputs turn out to be taken by a sender whom no lock could tell
// of: one on another machine, or one that was killed after submitting.
func (w *Wallet) execute(ctx context.Context, o *order, use func(*plan) error) error {
	if err := o.check(); err != nil {
		return err
	}
	v, err := w.sync(ctx, false)
	if err != nil {
		return err
	}
	avoid := map[ledger.ID]bool{}
	for moved := time.Now(); ; {
		p, failure := w.plan(ctx, o, v, avoid)
		if failure == nil {
			failure = use(p)
			p.release()
		}
		if !mayRetry(failure) {
			return failure
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ErrFundsInUse, ctx.Err())
		case <-time.After(retryPause + rand.N(retryPause)):
		}
		before := v
		if v, err = w.sync(ctx, false); err != nil {
			return err
		}
		switch {
		case errors.Is(failure, errWait):
			clear(avoid)
		case errors.Is(failure, api.ErrHeldByPool):
			for _, input := range p.inputs {
				avoid[input.ID] = true
			}
		case errors.Is(failure, ledger.ErrExpired):
			// The clock of a chain that has just resumed leaps ahead.
			if o.MaxTime != 0 || o.base != nil || v.status.Time <= before.expiry(o.MinTime) {
				return failure
			}
		case v.has(p.inputs):
			return failure // the missing input is a script's or another party's
		}
		if !v.has(before.outputs) {
			moved = time.Now()
		} else if time.Since(moved) > patience {
			return fmt.Errorf("%w, and none has committed for %s", ErrFundsInUse, patience)
		}
	}
}

// mayRetry is true only if the transaction can never commit, as otherwise a
// second one would pay twice.
func mayRetry(err error) bool {
	if errors.Is(err, client.ErrUnconfirmed) {
		return false
	}
	return errors.Is(err, errWait) || errors.Is(err, api.ErrHeldByPool) ||
		errors.Is(err, ledger.ErrSpent) || errors.Is(err, ledger.ErrExpired)
}
