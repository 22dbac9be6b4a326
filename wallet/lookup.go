package wallet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Status is where a request with an ID stands.
type Status string

// The statuses. Repeating the request is safe in each.
const (
	// Pending is signed, and may commit.
	Pending Status = "pending"
	// Committed is in a block, with all its calls.
	Committed Status = "committed"
	// CallsFailed is in a block: its payments and fee stand, and its calls do not.
	CallsFailed Status = "calls_failed"
	// Refused was turned away by the node. A repeat builds it anew.
	Refused Status = "refused"
	// Unknown has spent inputs and no receipt; see [ErrOutcomeUnknown].
	Unknown Status = "unknown"
)

// Outcome is what became of a request with an ID.
type Outcome struct {
	Status Status
	// Request is as it was first sent. [Wallet.Send] takes it to finish the work.
	Request Request
	// Hash, TxID and Fee are of the transaction that committed, or else the latest.
	Hash client.Hash
	TxID ledger.ID
	Fee  uint64
	// Receipt is nil unless the status is Committed or CallsFailed.
	Receipt *client.Receipt
	// Err is nil if the status is Pending or Committed.
	Err error
}

// Lookup tells what became of an id, or fails with [ErrNoSuchID] if nothing was
// signed under it. It signs nothing and waits for no block, but hands a pending
// transaction to the node again if its sender has gone.
func (w *Wallet) Lookup(ctx context.Context, id string) (*Outcome, error) {
	v, err := w.journalView(ctx, id)
	if err != nil {
		return nil, err
	}
	outcome, err := w.inquire(ctx, v, v.storage.entryName(id))
	if errors.Is(err, ErrNoSuchID) {
		err = fmt.Errorf("%w: %q", err, id)
	}
	return outcome, err
}

func (w *Wallet) inquire(ctx context.Context, v *view, name string) (*Outcome, error) {
	e, err := v.readEntry(name)
	if err != nil {
		return nil, err
	} else if len(e.Attempts) == 0 {
		return nil, ErrNoSuchID
	} else if w.isCommitted(ctx, v, e) {
		return e.outcome(), nil
	}
	unlock, err := v.storage.lockEntry(ctx, name, false)
	if err != nil {
		return nil, err
	}
	if unlock == nil { // its sender is at work
		e.Receipt, e.Failure, e.Lost = nil, nil, false
		return e.outcome(), nil
	}
	defer unlock()
	if v, err = w.sync(ctx, false); err != nil {
		return nil, err
	}
	if e, err = v.readEntry(name); err != nil {
		return nil, err
	} else if len(e.Attempts) == 0 {
		return nil, ErrNoSuchID
	}
	if err := w.advance(ctx, v, e); err != nil {
		return nil, err
	}
	return e.outcome(), nil
}

// advance takes one step towards the outcome of an entry whose sender has gone.
func (w *Wallet) advance(ctx context.Context, v *view, e *entry) error {
	if w.isCommitted(ctx, v, e) {
		return nil
	}
	if e.Receipt != nil {
		e.Receipt, e.Failure = nil, nil
	}
	if _, ok := e.pins(v); !ok {
		open, wait := e.Failure == nil && !e.Lost, time.Duration(0)
		if open {
			wait = indexLag
		}
		found, err := w.findReceipt(ctx, e, wait)
		if open && !found && err == nil {
			e.Lost = true
			e.close(nil)
		}
		return err
	}
	if e.Lost = false; e.Failure != nil {
		return nil
	}
	if err := e.secure(); err != nil {
		return err
	}
	hash, err := w.client.Submit(ctx, e.Raw)
	if errors.Is(err, client.ErrCommitted) {
		var receipt *client.Receipt
		if receipt, err = w.client.Wait(ctx, hash); receipt != nil && receipt.Applied {
			e.settle(receipt)
			return nil
		}
	}
	inputs := e.current().Inputs
	if errors.Is(err, ledger.ErrSpent) && len(v.among(inputs)) == len(inputs) {
		return nil // since the scan, and perhaps by this very transaction
	}
	if e.Failure = refusalIn(err); e.Failure != nil {
		e.close(nil)
	}
	return nil
}

func (e *entry) outcome() *Outcome {
	a := e.current()
	o := &Outcome{Status: Pending, Request: e.request(), Hash: a.Hash, TxID: a.TxID, Fee: a.Fee}
	switch {
	case e.Receipt != nil && e.Failure != nil:
		o.Status, o.Receipt, o.Err = CallsFailed, e.receipt(), e.Failure
	case e.Receipt != nil:
		o.Status, o.Receipt = Committed, e.receipt()
	case e.Lost:
		o.Status, o.Err = Unknown, e.unknown()
	case e.Failure != nil:
		o.Status, o.Err = Refused, e.Failure
	}
	return o
}

// adoptOrphans moves along the journalled transactions whose senders have gone,
// for a send that needs their inputs or their change.
func (w *Wallet) adoptOrphans(ctx context.Context, v *view, own *entry) error {
	reserved := v.holds.reserved(own)
	for _, output := range v.outputs {
		if !reserved[output.ID] {
			continue
		}
		if err := w.adopt(ctx, v, output); err != nil {
			return err
		}
	}
	return nil
}

func (w *Wallet) adopt(ctx context.Context, v *view, output Output) error {
	if busy, err := v.holds.take([]Output{output}); err != nil || len(busy) > 0 {
		return err
	}
	defer v.holds.release([]Output{output})
	outcome, err := w.inquire(ctx, v, v.holds.reserver(output.ID))
	if err != nil && !errors.Is(err, ErrNoSuchID) {
		return err
	}
	if err != nil || outcome.Status != Pending {
		v.holds.unreserve(output.ID)
	}
	return nil
}
