package wallet

import (
	"cmp"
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
// outputs, at a fee, when one transaction cannot hold enough of them. It starts
// merging only if the request would then succeed; the receipt lists the Merges.
//
// A receipt comes back only from a block, and with its Err. Without one no
// payment was made, unless the error wraps [client.ErrUnconfirmed].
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

// Merge joins as many outputs of an asset as one transaction holds into one.
func (w *Wallet) Merge(ctx context.Context, asset Asset) (receipt *client.Receipt, err error) {
	err = w.execute(ctx, &order{merge: &asset}, func(p *plan) error {
		receipt, err = w.submit(ctx, p)
		return err
	})
	return receipt, err
}

// MergeAll joins all the outputs of an asset. The receipt is that of the last
// transaction, and lists the others as its Merges.
func (w *Wallet) MergeAll(ctx context.Context, asset Asset) (*client.Receipt, error) {
	return w.send(ctx, &order{merge: &asset, exhaust: &asset})
}

func (w *Wallet) send(ctx context.Context, o *order) (receipt *client.Receipt, err error) {
	var merged client.Receipt
	for lostRaces := 0; ; {
		err = w.execute(ctx, o, func(p *plan) error {
			receipt, err = w.submit(ctx, p)
			return err
		})
		fragmented, ok := errors.AsType[*FragmentedError](err)
		if !ok {
			break
		}
		if len(merged.Merges) == 0 {
			if err := w.checkMerging(ctx, o); err != nil {
				return nil, err
			}
		}
		merge, failure := w.Merge(ctx, fragmented.Asset)
		if failure == nil {
			merged.Merges = append(merged.Merges, merge)
		} else if lostRaces++; !errors.Is(failure, ErrNothingToMerge) || lostRaces > 3 { // a concurrent send may have done it
			err = fmt.Errorf("merging outputs failed: %w; %w", failure, err)
			break
		}
	}
	if receipt != nil {
		receipt.Merges = merged.Merges
	} else if _, fees := merged.Total(); fees > 0 {
		err = fmt.Errorf("%w; merging outputs beforehand cost %d coin", err, fees)
	}
	return receipt, err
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
		receipt, err = w.client.Wait(ctx, client.HashOf(raw))
	}
	if receipt != nil && receipt.Applied {
		receipt.Swept = p.swept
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
		if errors.Is(failure, client.ErrUnconfirmed) && errors.Is(failure, ledger.ErrExpired) {
			failure = w.settleExpired(ctx, p, failure)
		}
		if !mayRetry(failure) {
			return w.priceShortage(ctx, o, v, failure)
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
			if o.MaxTime != 0 || o.base != nil || v.status.Time <= p.expiry(o.MinTime) {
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

// settleExpired makes sure of a transaction that expired in the mempool. If the
// chain is past its time and its inputs are unspent, it never committed and
// never will, so the error is no longer [client.ErrUnconfirmed].
func (w *Wallet) settleExpired(ctx context.Context, p *plan, unconfirmed error) error {
	v, err := w.sync(ctx, false)
	if err != nil || len(p.inputs) == 0 || !v.has(p.inputs) || v.status.Time <= cmp.Or(p.MaxTime, p.expiry(p.MinTime)) {
		return unconfirmed
	}
	return fmt.Errorf("%w before a block took it, and paid nothing", ledger.ErrExpired)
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
