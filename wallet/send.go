package wallet

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Send funds, prices, proves, signs and submits a transaction, and waits for its
// block. It waits for change when other sends hold the funds, and first merges
// outputs, at a fee, when one transaction cannot hold enough of them. It starts
// merging only if the request would then succeed; the receipt lists the Merges.
//
// A receipt comes back only from a block, and with its Err. Without one no
// payment was made, unless the error wraps [client.ErrUnconfirmed]. A request
// with an ID can be repeated after any error.
//
// A transaction that expires, or that a rise in prices overtakes, is built anew
// within the fee cap. The two share an input, so only one can commit.
func (w *Wallet) Send(ctx context.Context, request Request) (*client.Receipt, error) {
	return w.send(ctx, newOrder(request))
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
			o := newOrder(request)
			o.spread = true
			receipt, err := w.send(ctx, o)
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
	err = w.execute(ctx, newOrder(request), func(p *plan) error {
		if raw, _, err = w.build(p); err != nil {
			return err
		}
		// An earlier earmark stays, as it may hold a draft's promises.
		return p.view.holds.earmark(without(p.inputs, p.view.holds.earmarks()), nil)
	})
	return raw, err
}

// Merge joins as many outputs of an asset as one transaction holds into one.
// To join them all, send a [Request] with Merge.
func (w *Wallet) Merge(ctx context.Context, asset Asset) (*client.Receipt, error) {
	return w.transact(ctx, &order{merge: &asset, entry: &entry{}})
}

func (w *Wallet) send(ctx context.Context, o *order) (*client.Receipt, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	w.sending.Add(1)
	defer w.sending.Add(-1)
	if o.ID != "" {
		return w.sendOnce(ctx, o)
	}
	o.entry = &entry{}
	return w.sendMerging(ctx, o)
}

// sendMerging sends an order, after any merges that it needs.
func (w *Wallet) sendMerging(ctx context.Context, o *order) (receipt *client.Receipt, err error) {
	var fees uint64
	for lostRaces := 0; ; {
		receipt, err = w.transact(ctx, o)
		fragmented, ok := errors.AsType[*FragmentedError](err)
		if !ok {
			break
		}
		if fees == 0 {
			if err := w.checkMerging(ctx, o); err != nil {
				return nil, err
			}
		}
		merge, failure := w.transact(ctx, &order{merge: &fragmented.Asset, drafted: idSet(o.pinned), serves: o, entry: &entry{}})
		if failure == nil {
			o.entry.Merges, fees = append(o.entry.Merges, merge), fees+merge.Fee
		} else if lostRaces++; !errors.Is(failure, ErrNothingToMerge) || lostRaces > 3 { // a concurrent send may have done it
			err = fmt.Errorf("merging outputs failed: %w; %w", failure, err)
			break
		}
	}
	if receipt != nil {
		receipt.Merges = o.entry.Merges
	} else if fees > 0 {
		err = fmt.Errorf("%w; merging outputs beforehand cost %d coin", err, fees)
	}
	return receipt, err
}

// transact gets one transaction into a block.
func (w *Wallet) transact(ctx context.Context, o *order) (receipt *client.Receipt, err error) {
	err = w.execute(ctx, o, func(p *plan) error {
		receipt, err = w.submit(ctx, p)
		return err
	})
	if errors.Is(err, errUnpinned) {
		return w.conclude(ctx, o.entry)
	}
	if receipt != nil && !errors.Is(err, receipt.Err) {
		receipt = nil // a block refused that attempt, and the next one failed
	}
	return receipt, err
}

func (w *Wallet) build(p *plan) (raw []byte, txid ledger.ID, err error) {
	program, err := p.assemble(w.key)
	if err != nil {
		return nil, txid, err
	}
	tx, result, err := program.builder.Build(p.view.options(), program.keys...)
	if err != nil {
		return nil, txid, err
	}
	p.keepSlip(w.key, result.TxID)
	return tx.Bytes(), result.TxID, nil
}
