package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// execute plans an order and uses the plan while its inputs are held. It plans
// anew when the time or the price has moved on, and when the inputs turn out to
// be taken by a sender whom no lock could tell of: one on another machine, or
// one that was killed after submitting.
func (w *Wallet) execute(ctx context.Context, o *order, use func(*plan) error) error {
	if err := o.check(); err != nil {
		return err
	}
	if o.ID != "" && o.entry == nil {
		return fmt.Errorf("%w: only a request that is sent takes an id", ErrRequest)
	}
	v, err := w.sync(ctx, false)
	if err != nil {
		return err
	}
	avoid := map[ledger.ID]bool{}
	for moved := time.Now(); ; {
		if o.entry != nil {
			if !o.entry.belongsTo(v) {
				return fmt.Errorf("%w: the node moved to the chain %q during the send", client.ErrBadAnswer, v.chainID)
			}
			var ok bool
			if o.pinned, ok = o.entry.pins(v); !ok {
				return errUnpinned
			}
			o.crowd = int(w.sending.Load())
		}
		p, failure := w.plan(ctx, o, v, avoid)
		if failure == nil {
			failure = use(p)
			p.release()
		}
		if errors.Is(failure, client.ErrUnconfirmed) {
			failure = w.settleDropped(ctx, p, failure)
		}
		if !mayRetry(failure) || o.entry != nil && o.entry.Receipt != nil {
			return w.priceShortage(ctx, o, v, failure)
		}
		if !pause(ctx) {
			return fmt.Errorf("%w: %w", ErrFundsInUse, ctx.Err())
		}
		before := v
		if v, err = w.sync(ctx, false); err != nil {
			return err
		}
		switch {
		case errors.Is(failure, errWait):
			clear(avoid)
			if v.has(before.outputs) {
				if err := w.adoptOrphans(ctx, v, o.entry); err != nil {
					return err
				}
			}
		case errors.Is(failure, api.ErrHeldByPool):
			for _, input := range p.inputs {
				avoid[input.ID] = true
			}
		case errors.Is(failure, ledger.ErrExpired):
			// The clock of a chain that has just resumed leaps ahead.
			if o.MaxTime != 0 || o.base != nil || v.status.Time <= p.expiry(o.MinTime) {
				return failure
			}
		case underpaid(failure):
			if len(p.inputs) == 0 || before.hasRules(v.status) {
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

// settleDropped makes sure of a transaction that the mempool took and then
// dropped. Where the wallet can go on without a risk of paying twice, the error
// is no longer [client.ErrUnconfirmed].
func (w *Wallet) settleDropped(ctx context.Context, p *plan, unconfirmed error) error {
	refusal := refusalIn(unconfirmed)
	if refusal == nil || len(p.inputs) == 0 {
		return unconfirmed
	}
	v, err := w.sync(ctx, false)
	switch {
	case err != nil:
	case !v.has(p.inputs):
		if errors.Is(refusal, ledger.ErrSpent) && p.ID != "" {
			return refusal
		}
	case underpaid(refusal):
		return refusal
	case errors.Is(refusal, ledger.ErrExpired) && v.status.Time > cmp.Or(p.MaxTime, p.expiry(p.MinTime)):
		return fmt.Errorf("%w before a block took it, and paid nothing", ledger.ErrExpired)
	}
	return unconfirmed
}

func underpaid(err error) bool {
	return errors.Is(err, api.ErrFeeTooSmall) || errors.Is(err, api.ErrGasLimitTooLow)
}

// mayRetry is true only if nothing was sent, or the node has refused it.
func mayRetry(err error) bool {
	if errors.Is(err, client.ErrUnconfirmed) {
		return false
	}
	return errors.Is(err, errWait) || errors.Is(err, api.ErrHeldByPool) ||
		errors.Is(err, ledger.ErrSpent) || errors.Is(err, ledger.ErrExpired) || underpaid(err)
}
