package wallet

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Estimate simulates the transaction that [Wallet.Send] would build, and any
// merges before it. On the same state, the receipt's GasUsed, JobGasUsed and Fee
// are what the chain charges. If the transaction would fail, its receipt comes
// with the error.
func (w *Wallet) Estimate(ctx context.Context, request Request) (*client.Receipt, error) {
	return w.estimate(ctx, newOrder(request))
}

// EstimateMerge is [Wallet.Estimate] for the transaction of [Wallet.Merge].
func (w *Wallet) EstimateMerge(ctx context.Context, asset Asset) (*client.Receipt, error) {
	return w.estimate(ctx, &order{merge: &asset})
}

func (w *Wallet) estimate(ctx context.Context, o *order) (*client.Receipt, error) {
	plans, err := w.rehearseLatest(ctx, o)
	if len(plans) == 0 {
		return nil, err
	}
	merges, last := plans[:len(plans)-1], plans[len(plans)-1]
	receipt := last.estimated()
	for _, merge := range merges {
		receipt.Merges = append(receipt.Merges, merge.estimated())
	}
	return receipt, err
}

func (p *plan) estimated() *client.Receipt {
	receipt := *p.simulated
	receipt.TxID, receipt.Tx = [32]byte{}, nil // the real one will have other blindings
	receipt.Fee, receipt.GasWanted, receipt.Swept = p.fee.Amount, p.fee.Gas, p.swept
	return &receipt
}

// checkMerging reports why an order would fail even after its merges.
func (w *Wallet) checkMerging(ctx context.Context, o *order) error {
	plans, err := w.rehearseLatest(ctx, o)
	if err != nil {
		return err
	}
	for _, p := range plans {
		capped := *p.order
		capped.estimate = false
		if err := w.checkFee(&capped, p.fee); err != nil {
			return err
		}
	}
	return nil
}

// rehearseLatest holds no inputs, so it starts over when a send has spent one
// between the scan and a simulation.
func (w *Wallet) rehearseLatest(ctx context.Context, o *order) (plans []*plan, failure error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	var before *view
	for {
		v, err := w.sync(ctx, false)
		if err != nil {
			return nil, err
		}
		if before != nil && v.has(before.outputs) {
			return plans, failure // the missing input is a script's
		}
		if plans, failure = w.rehearse(ctx, *o, v); !errors.Is(failure, ledger.ErrSpent) {
			return plans, w.priceShortage(ctx, o, v, failure)
		}
		before = v
	}
}

// rehearse plans the merges that an order needs, and last the order itself, as
// if each had committed. Plans come with an error only if the last was simulated.
func (w *Wallet) rehearse(ctx context.Context, o order, v *view) (plans []*plan, err error) {
	o.estimate, o.pinned, o.crowd = true, nil, 0
	simulations := map[shape]*client.Receipt{} // most merges are alike
	for {
		p, err := w.plan(ctx, &o, v, nil)
		fragmented, ok := errors.AsType[*FragmentedError](err)
		if !ok {
			if p == nil || p.simulated == nil {
				return nil, err
			}
			if err == nil && (p.simulated.GasUsed > p.fee.Gas || p.simulated.JobGasUsed > p.fee.JobGas) {
				err = fmt.Errorf("%w: it uses %d gas and %d job gas, and sets limits of %d and %d",
					ErrRequest, p.simulated.GasUsed, p.simulated.JobGasUsed, p.fee.Gas, p.fee.JobGas)
			}
			return append(plans, p), err
		}
		merge := &order{merge: &fragmented.Asset, drafted: o.drafted, estimate: true, decoy: o.decoy, simulations: simulations}
		if p, err = w.plan(ctx, merge, v, nil); errors.Is(err, ErrFragmented) { // the inputs that fit do not pay the fee
			return nil, &ShortageError{Coin, new(big.Int), new(big.Int)}
		} else if err != nil {
			return nil, err
		}
		plans, v = append(plans, p), p.after()
	}
}

// after returns the view as a merge would leave it. Each change borrows an
// input's place in the ledger: a simulation needs inputs that exist, and checks
// no amounts.
func (p *plan) after() *view {
	v := *p.view
	v.outputs = without(v.outputs, idSet(p.inputs))
	for i, change := range p.change {
		standIn := p.inputs[i]
		standIn.ID, standIn.Asset, standIn.Amount = sha256.Sum256(standIn.ID[:]), change.Asset, change.Amount
		v.outputs = append(v.outputs, standIn)
	}
	return &v
}

// priceShortage returns failure, and if that is a lack of coin, puts in it the
// key's balance and the whole cost. Planning stops at the first fee that it
// cannot pay, so it knows neither.
func (w *Wallet) priceShortage(ctx context.Context, o *order, v *view, failure error) error {
	shortage, ok := errors.AsType[*ShortageError](failure)
	if !ok || shortage.Asset != Coin || o.unpaid {
		return failure
	}
	coins := largestFirst(without(v.outputs, o.drafted), Coin)
	available, needed := sum(coins).of(Coin), o.need(o.demand(w.key, 0), nil)
	needed.add(Coin, max(w.feesIfRich(ctx, *o, *v, coins), 1))
	if needed[Coin].Cmp(available) <= 0 { // the fees are not known in full
		needed[Coin].Add(available, big.NewInt(1))
	}
	return &ShortageError{Coin, needed[Coin], available}
}

// feesIfRich returns the fees of an order that spends all these coins, if the
// first were large enough; or zero if it would fail even so.
func (w *Wallet) feesIfRich(ctx context.Context, o order, v view, coins []Output) (fees uint64) {
	if len(coins) > maxPricedOutputs {
		return 0
	}
	v.outputs = slices.Concat(without(v.outputs, idSet(coins[:min(len(coins), 1)])), []Output{{Amount: 1 << 62}})
	o.exhaust, o.decoy = &Coin, true
	plans, _ := w.rehearse(ctx, o, &v) // the shortage is the error to report
	for _, p := range plans {
		fees += p.fee.Amount
	}
	return fees
}
