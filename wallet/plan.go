package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// order is a request with the wallet's own instructions for it.
type order struct {
	Request
	// base is a draft's program, which the request continues.
	base *zkvm.Builder
	// drafted holds the inputs that base spends already.
	drafted map[ledger.ID]bool
	// merge spends as many outputs of this asset as fit.
	merge *Asset
	// exhaust spends every output of this asset.
	exhaust *Asset
	// spread splits the change when few outputs could pay fees side by side.
	spread bool
	// crowd is how many sends the wallet has under way.
	crowd int
	// entry holds the attempts so far; it is nil unless the order is sent.
	entry *entry
	// pinned must be among the inputs, so that those attempts cannot commit too.
	pinned []Output
	// serves is the order that a merge makes room for.
	serves *order
	// unpaid leaves the fee to another party.
	unpaid bool
	// estimate holds no outputs, and always simulates.
	estimate bool
	// decoy prices a transaction that cannot be paid for: it makes up the inputs,
	// so that the node learns of no real one, and keeps no coin as change.
	decoy bool
	// simulations, unless nil, remembers what each shape took.
	simulations map[shape]*client.Receipt
}

func newOrder(request Request) *order {
	return &order{Request: request, merge: request.Merge, exhaust: request.Merge}
}

// shape is what an order's gas depends on; amounts do not matter.
type shape struct{ inputs, outputs int }

// plan is an order with its inputs, change and fee settled.
type plan struct {
	*order
	view   *view
	inputs []Output
	change []Amount
	swept  *big.Int // nil without a sweep
	fee    ledger.Fee
	// simulated is nil if the request set its own gas.
	simulated *client.Receipt
}

func (p *plan) release() {
	if !p.estimate {
		p.view.holds.release(p.inputs)
	}
}

// approve puts what the plan spends to the request's Approve.
func (p *plan) approve(key *Key) error {
	asking, spending := p.order, Spending{Amounts: p.demand(key, p.fee.Amount)}
	if p.serves != nil {
		asking, spending = p.serves, Spending{p.serves.demand(key, 0), p.fee.Amount}
	}
	if asking.Approve == nil {
		return nil
	}
	maps.DeleteFunc(spending.Amounts, func(_ Asset, amount *big.Int) bool { return amount.Sign() <= 0 })
	return asking.Approve(spending)
}

// plan funds and prices an order, and holds its inputs. The fee depends on the
// inputs and they on the fee, so it rises from the least until it covers them.
// If the simulation fails, the plan comes back released, with the error.
func (w *Wallet) plan(ctx context.Context, o *order, v *view, avoid map[ledger.ID]bool) (*plan, error) {
	if err := o.checkFunds(w.key, v); err != nil {
		return nil, err
	}
	if o.unpaid {
		return w.fund(o, v, ledger.Fee{}, avoid)
	}
	fee, err := o.price(v, &client.Receipt{})
	if err != nil {
		return nil, err
	}
	simulations := o.simulations
	if simulations == nil {
		simulations = map[shape]*client.Receipt{}
	}
	var last *plan
	for {
		if err := w.checkFee(o, fee); err != nil {
			return nil, err
		}
		p, err := w.fund(o, v, fee, avoid)
		// Without change a transaction is cheaper, so all that is left may do.
		if left, ok := feeLeft(fee.Amount, err); ok && last != nil && left > last.fee.Amount {
			fee.Amount = left
			continue
		}
		if err != nil || o.Gas != 0 && !o.estimate {
			return p, err
		}
		form := shape{len(p.inputs), len(p.Payments) + len(p.change)}
		if p.simulated = simulations[form]; p.simulated == nil {
			if p.simulated, err = w.simulateOrRecall(ctx, p); err != nil {
				p.release()
				return p, err
			}
			simulations[form] = p.simulated
		}
		if fee, err = o.price(v, p.simulated); err == nil && fee.Amount <= p.fee.Amount {
			p.fee.Gas, p.fee.JobGas = fee.Gas, fee.JobGas
			return p, nil
		}
		p.release()
		if err != nil {
			return nil, err
		}
		last = p
	}
}

// feeLeft returns how much of a fee the key could pay, if err is a lack of coin.
func feeLeft(fee uint64, err error) (uint64, bool) {
	shortage, ok := errors.AsType[*ShortageError](err)
	if !ok || shortage.Asset != Coin {
		return 0, false
	}
	left := new(big.Int).SetUint64(fee)
	left.Add(left, shortage.Available).Sub(left, shortage.Needed)
	return left.Uint64(), left.IsUint64()
}

// SetMaxFee sets the most coin that the wallet pays for one transaction, since
// prices and simulations are the node's word. Zero restores the default:
// 10,000, or 1,000,000 for a transaction with job gas.
func (w *Wallet) SetMaxFee(coin uint64) { w.maxFee.Store(coin) }

func (w *Wallet) checkFee(o *order, fee ledger.Fee) error {
	limit := uint64(defaultMaxFee)
	if fee.JobGas > 0 && (len(o.Calls) > 0 || o.base != nil) {
		limit = defaultMaxJobFee
	}
	if limit = cmp.Or(w.maxFee.Load(), limit); fee.Amount > limit && !o.estimate {
		return fmt.Errorf("%w: it is %d coin, and the cap is %d", ErrFeeAboveCap, fee.Amount, limit)
	}
	return nil
}

// price turns a simulation into limits and a fee. Calls get an eighth more gas,
// as the state that they meet may have changed by then.
func (o *order) price(v *view, simulated *client.Receipt) (ledger.Fee, error) {
	params := v.status.Params
	fee := ledger.Fee{Gas: o.Gas, JobGas: o.JobGas}
	if fee.Gas == 0 {
		fee.Gas = simulated.GasUsed
		if len(o.Calls) > 0 || o.base != nil {
			fee.Gas = max(fee.Gas, min(fee.Gas+fee.Gas/8, params.BlockGas))
		}
	}
	if fee.JobGas == 0 {
		fee.JobGas = simulated.JobGasUsed
	}
	if fee.Gas > params.BlockGas || fee.JobGas > params.MaxJobGas {
		return fee, fmt.Errorf("%w: it takes %d gas and %d job gas, and the chain allows %d and %d",
			ErrRequest, fee.Gas, fee.JobGas, params.BlockGas, params.MaxJobGas)
	}
	fee.Amount = max(params.Fee(fee.Gas, fee.JobGas), 1)
	return fee, nil
}

// paymentShape is all that the gas of a transaction without calls depends on, at
// one set of prices.
type paymentShape struct{ inputs, payments, change, references int }

// simulateOrRecall spares a busy key from simulating each of its payments. Only
// one with an ID does without, since its inputs are checked in another way.
func (w *Wallet) simulateOrRecall(ctx context.Context, p *plan) (*client.Receipt, error) {
	if p.ID == "" || p.estimate || len(p.Calls)+len(p.Issue)+len(p.Retire) > 0 || p.MinTime+p.MaxTime != 0 {
		return w.simulate(ctx, p)
	}
	form := paymentShape{inputs: len(p.inputs), payments: len(p.Payments), change: len(p.change)}
	for _, payment := range p.Payments {
		form.references += min(len(payment.To.reference), 1)
	}
	if gasUsed, known := p.view.paymentGas.Load(form); known {
		return &client.Receipt{GasUsed: gasUsed.(uint64)}, nil
	}
	receipt, err := w.simulate(ctx, p)
	if err == nil {
		p.view.paymentGas.Store(form, receipt.GasUsed)
	}
	return receipt, err
}

func (w *Wallet) simulate(ctx context.Context, p *plan) (*client.Receipt, error) {
	program, err := p.assemble(w.key)
	if err != nil {
		return nil, err
	}
	tx, _, err := program.builder.Preview(p.view.options())
	if err != nil {
		return nil, err
	}
	if limit := p.view.status.Params.MaxTxBytes; tx.Size() > limit {
		return nil, fmt.Errorf("%w: it has %d bytes, and the chain allows %d", api.ErrTxTooLarge, tx.Size(), limit)
	}
	receipt, err := w.client.Simulate(ctx, tx.Bytes())
	if p.decoy && receipt != nil && errors.Is(err, ledger.ErrSpent) { // refused, but metered up to its calls
		receipt.GasUsed = 0
		for _, line := range receipt.Gas {
			receipt.GasUsed += line.Gas
		}
		return receipt, nil
	}
	return receipt, err
}

func (v *view) options() zkvm.Options {
	return zkvm.Options{ChainID: v.chainID, Schedule: v.status.Params.Prices}
}

// expiry counts from this machine's clock if the chain's is behind, as that of a
// chain that was stopped is about to leap. It leaves a margin, so that a node
// whose clock is behind takes a nonce too.
func (p *plan) expiry(minTime uint64) uint64 {
	life := max(p.view.status.Params.MaxNonceSeconds/2, 1)
	after := func(start uint64) uint64 { return start + min(life, math.MaxUint64-start) }
	now := p.view.now
	if p.Script != nil { // it may use a nonce, whose life the chain counts by its own clock
		now = min(now, after(p.view.status.Time))
	}
	return after(max(p.view.status.Time, now, minTime))
}
