package wallet

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// sendOnce is send for a request with an ID.
func (w *Wallet) sendOnce(ctx context.Context, o *order) (*client.Receipt, error) {
	v, err := w.journalView(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	name := v.storage.entryName(o.ID)
	unlock, err := v.storage.lockEntry(ctx, name, true)
	if err != nil {
		return nil, err
	}
	defer unlock()
	e, err := v.readEntry(name)
	switch {
	case err != nil:
		return nil, err
	case len(e.Attempts) == 0:
		e.ID, e.Request = o.ID, storeRequest(o.Request)
	case !e.Request.matches(o.Request):
		return nil, fmt.Errorf("%w: %q belongs to the transaction %s; repeat that request exactly, or choose a new id", ErrIDReused, o.ID, e.current().Hash)
	default:
		stored := e.request()
		stored.Gas, stored.JobGas, stored.Approve = o.Gas, o.JobGas, o.Approve
		o.Request = stored
	}
	o.entry = e
	receipt, err := w.sendAgain(ctx, e)
	if receipt == nil && err == nil {
		receipt, err = w.sendMerging(ctx, o)
	}
	switch {
	case len(e.Attempts) == 0 || receipt != nil && receipt.Applied:
	case e.Lost || e.refusedFor(err):
		e.close(nil)
	case errors.Is(err, client.ErrUnconfirmed):
		err = fmt.Errorf("%w; repeating the id %q is safe", err, e.ID)
	default:
		err = fmt.Errorf("%w: %w; %s is in the journal, so repeat the id %q to finish it", client.ErrUnconfirmed, err, e.current().Hash, e.ID)
	}
	return receipt, err
}

// refusedFor reports whether the node's refusal stands, in a send that ended
// with err. A transaction that has committed is refused as spent too, so that
// refusal counts only if the send lasted to see its inputs unspent.
func (e *entry) refusedFor(err error) bool {
	if e.Failure == nil || e.Receipt != nil || errors.Is(err, client.ErrUnconfirmed) {
		return false
	}
	return !errors.Is(e.Failure, ledger.ErrSpent) || errors.Is(err, ledger.ErrSpent)
}

// journalView returns a view, of any age, of the chain that the node is on.
func (w *Wallet) journalView(ctx context.Context, id string) (*view, error) {
	if w.root == "" {
		return nil, fmt.Errorf("%w: an id needs the journal of a wallet from a keyring, and this one is in memory", ErrRequest)
	}
	if err := CheckID(id); err != nil {
		return nil, err
	}
	return w.sync(ctx, false)
}

// sendAgain finishes what an earlier send of the id began. It returns nothing
// if a transaction has to be built.
func (w *Wallet) sendAgain(ctx context.Context, e *entry) (*client.Receipt, error) {
	if len(e.Attempts) == 0 {
		return nil, nil
	}
	v, err := w.sync(ctx, false)
	if e.Receipt != nil && (err != nil || w.isCommitted(ctx, v, e)) {
		receipt := e.receipt()
		return receipt, receipt.Err
	} else if err != nil {
		return nil, err
	}
	if e.Receipt != nil {
		e.Receipt, e.Failure = nil, nil
	}
	if inputs := e.current().Inputs; e.Failure != nil || len(v.among(inputs)) < len(inputs) {
		return nil, nil
	}
	if err := e.secure(); err != nil {
		return nil, err
	}
	receipt, err := w.deliver(ctx, e)
	if e.Receipt == nil && e.Failure != nil {
		return nil, nil
	}
	return receipt, err
}

// isCommitted believes a stored receipt, unless the node shows that the chain has
// abandoned its block.
func (w *Wallet) isCommitted(ctx context.Context, v *view, e *entry) bool {
	if e.Receipt == nil || len(v.among(e.current().Inputs)) > 0 {
		return false
	}
	if _, err := w.client.Tx(ctx, e.Receipt.Hash); !errors.Is(err, client.ErrTxNotFound) {
		return true
	}
	if e.Receipt.Height > v.status.Height {
		return false
	}
	block, err := w.client.Block(ctx, e.Receipt.Height) // it fails if the block is pruned
	return err != nil || slices.ContainsFunc(block.Receipts, func(r *client.Receipt) bool { return r.Hash == e.Receipt.Hash })
}

// submit signs a plan, records it and sends it.
func (w *Wallet) submit(ctx context.Context, p *plan) (*client.Receipt, error) {
	if p.ID != "" {
		if err := w.confirmInputs(ctx, p); err != nil {
			return nil, err
		}
	}
	raw, txid, err := w.build(p)
	if err != nil {
		return nil, err
	}
	if err := p.approve(w.key); err != nil {
		return nil, err
	}
	a := attempt{Hash: client.HashOf(raw), TxID: txid, Fee: p.fee.Amount, Swept: p.swept}
	for _, input := range p.inputs {
		a.Inputs = append(a.Inputs, input.ID)
	}
	if err := p.entry.add(a, raw); err != nil {
		return nil, err
	}
	return w.deliver(ctx, p.entry)
}

// confirmInputs catches inputs that another send took between the scan and the
// hold. An id that was signed over them could never be rebuilt.
func (w *Wallet) confirmInputs(ctx context.Context, p *plan) error {
	v, err := w.sync(ctx, false)
	if err != nil {
		return err
	}
	if !v.has(p.inputs) || len(without(p.inputs, v.holds.reserved(p.entry))) < len(p.inputs) {
		return errWait
	}
	return nil
}

// deliver sends the entry's latest attempt, and waits for its block.
func (w *Wallet) deliver(ctx context.Context, e *entry) (*client.Receipt, error) {
	// Otherwise the send takes the node's word for a conflict, and chooses again.
	bound := e.ID != "" || len(e.Attempts) > 1
	for began := time.Now(); ; {
		receipt, err := w.client.SubmitAndWait(ctx, e.Raw)
		if errors.Is(err, client.ErrCommitted) {
			receipt, err = w.client.Wait(ctx, client.HashOf(e.Raw))
		}
		held, unconfirmed := errors.Is(err, api.ErrHeldByPool), errors.Is(err, client.ErrUnconfirmed)
		switch {
		case receipt != nil && receipt.Applied:
			e.settle(receipt)
			return e.receipt(), err
		case held && bound && time.Since(began) < patience && pause(ctx):
			continue
		case held && bound:
			return nil, fmt.Errorf("%w: %w", client.ErrUnconfirmed, err)
		case !bound && !unconfirmed && (held || errors.Is(err, ledger.ErrSpent) || len(e.current().Inputs) == 0):
			e.Attempts = nil
		}
		e.Failure = refusalIn(err)
		return receipt, err
	}
}

// refusalIn returns the node's refusal in err, unless waiting may lift it.
func refusalIn(err error) *client.Error {
	refusal, ok := errors.AsType[*client.Error](err)
	if !ok || errors.Is(err, api.ErrBusy) || errors.Is(err, api.ErrHeldByPool) {
		return nil
	}
	return refusal
}

func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(retryPause + rand.N(retryPause)):
		return true
	}
}

// errUnpinned means that no new transaction could exclude the earlier attempts.
var errUnpinned = errors.New("an earlier attempt has no input left")

// conclude finds out what became of attempts whose inputs are spent.
func (w *Wallet) conclude(ctx context.Context, e *entry) (*client.Receipt, error) {
	found, err := w.findReceipt(ctx, e, indexLag)
	if found {
		receipt := e.receipt()
		return receipt, receipt.Err
	}
	if err != nil {
		e.Failure = nil
		return nil, fmt.Errorf("%w: %w", client.ErrUnconfirmed, err)
	}
	e.Lost = true
	return nil, e.unknown()
}

// unknownError is [ErrOutcomeUnknown], which is a case of [client.ErrUnconfirmed].
type unknownError struct{ error }

func (e unknownError) Unwrap() []error { return []error{e.error, client.ErrUnconfirmed} }

func (e *entry) unknown() error {
	var said string
	if e.Failure != nil {
		said = fmt.Sprintf(", which it once refused (%v)", e.Failure)
	}
	return unknownError{fmt.Errorf("%w: the inputs are spent, and the node has no receipt for %s%s; look in the key's history, or ask a node that keeps all blocks, before you pay again",
		ErrOutcomeUnknown, e.current().Hash, said)}
}

// findReceipt settles the entry if the node has applied one of its attempts. It
// gives the node's index a while to catch up with its state.
func (w *Wallet) findReceipt(ctx context.Context, e *entry, while time.Duration) (bool, error) {
	for began := time.Now(); ; {
		for _, a := range e.Attempts {
			receipt, err := w.client.Tx(ctx, a.Hash)
			if err == nil && receipt.Applied && receipt.Hash == a.Hash {
				e.settle(receipt)
				return true, nil
			} else if err != nil && !errors.Is(err, client.ErrTxNotFound) {
				return false, err
			}
		}
		if time.Since(began) >= while || !pause(ctx) {
			return false, ctx.Err()
		}
	}
}
