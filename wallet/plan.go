package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	// spread splits the change when few outputs could pay fees side by side.
	spread bool
	// unpaid leaves the fee to another party.
	unpaid bool
	// estimate holds no outputs, and always simulates.
	estimate bool
}

// plan is an order with its inputs, change and fee settled.
type plan struct {
	*order
	view   *view
	inputs []Output
	change []Amount
	fee    ledger.Fee
	// simulated is nil if the request set its own gas.
	simulated *client.Receipt
}

func (p *plan) release() {
	if !p.estimate {
		p.view.holds.release(p.inputs)
	}
}

// plan funds and prices an order, and holds its inputs. The fee depends on the
// inputs and they on the fee, so it rises from the least until it covers them.
// If the simulation fails, the plan comes back released, with the error.
func (w *Wallet) plan(ctx context.Context, o *order, v *view, avoid map[ledger.ID]bool) (*plan, error) {
	if o.unpaid {
		return w.fund(o, v, ledger.Fee{}, avoid)
	}
	fee, err := o.price(v, &client.Receipt{})
	if err != nil {
		return nil, err
	}
	var last *plan
	for {
		if err := w.checkFee(o, fee); err != nil {
			return nil, err
		}
		p, err := w.fund(o, v, fee, avoid)
		if err != nil || o.Gas != 0 && !o.estimate {
			return p, err
		}
		// Gas follows a transaction's shape, not its amounts.
		if last != nil && len(last.inputs) == len(p.inputs) && len(last.change) == len(p.change) {
			p.simulated = last.simulated
		} else if p.simulated, err = w.simulate(ctx, p); err != nil {
			p.release()
			return p, err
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
	return w.client.Simulate(ctx, tx.Bytes())
}

func (v *view) options() zkvm.Options {
	return zkvm.Options{ChainID: v.chainID, Schedule: v.status.Params.Prices}
}

// expiry leaves a margin, so that a node whose clock is behind takes a nonce too.
func (v *view) expiry(minTime uint64) uint64 {
	start := max(v.status.Time, minTime)
	return start + min(max(v.status.Params.MaxNonceSeconds/2, 1), math.MaxUint64-start)
}

// errWait means that the funds exist, and that others hold them for now.
var errWait = errors.New("wait for held outputs")

// fund chooses inputs outside avoid and holds them. It adds to avoid the outputs
// that it finds held.
func (w *Wallet) fund(o *order, v *view, fee ledger.Fee, avoid map[ledger.ID]bool) (*plan, error) {
	demand := o.demand(w.key, fee.Amount)
	earmarked := v.holds.earmarks()
	all := without(v.outputs, o.drafted)
	for {
		free := without(all, avoid)
		inputs, err := o.choose(without(free, earmarked), demand)
		if err != nil {
			inputs, err = o.choose(free, demand)
		}
		if err != nil {
			if _, err := o.choose(all, demand); errors.Is(err, ErrInsufficientFunds) || len(free) == len(all) {
				return nil, err
			}
			return nil, errWait
		}
		p := &plan{order: o, view: v, inputs: inputs, fee: fee}
		p.change = p.makeChange(demand)
		if err := o.checkOutputs(len(p.change)); err != nil {
			return nil, err
		}
		if o.merge != nil && len(p.change) >= len(p.inputs) {
			return nil, fmt.Errorf("%w: the outputs of %s are too large to join", ErrNothingToMerge, *o.merge)
		}
		if o.estimate {
			return p, nil
		}
		busy, err := v.holds.take(inputs)
		if err != nil {
			return nil, err
		}
		if len(busy) == 0 {
			return p, nil
		}
		for _, id := range busy {
			avoid[id] = true
		}
	}
}

func (o *order) choose(outputs []Output, demand tally) ([]Output, error) {
	room := MaxInputs - o.brought()
	inputs, err := selectInputs(outputs, demand, room)
	if err != nil || o.merge == nil {
		return inputs, err
	}
	more := largestFirst(without(outputs, idSet(inputs)), *o.merge)
	inputs = append(inputs, more[:min(len(more), room-len(inputs))]...)
	if len(largestFirst(inputs, *o.merge)) < 2 {
		return nil, fmt.Errorf("%w: the key has fewer than two outputs of %s", ErrNothingToMerge, *o.merge)
	}
	return inputs, nil
}

func (p *plan) makeChange(demand tally) (change []Amount) {
	surplus := tally{}
	for asset, amount := range demand {
		surplus.of(asset).Neg(amount)
	}
	for _, input := range p.inputs {
		surplus.add(input.Asset, input.Amount)
	}
	for _, asset := range surplus.assets() {
		parts := 1
		if asset == Coin && p.spreads(surplus[asset]) {
			parts = spreadParts
		}
		for _, amount := range split(surplus[asset], parts) {
			change = append(change, Amount{asset, amount})
		}
		// A cloak cannot drop a flavor whose inputs cancel.
		if surplus[asset].Sign() == 0 && !p.emits(asset) && (asset != Coin || p.unpaid) {
			change = append(change, Amount{Asset: asset})
		}
	}
	return change
}

const spreadParts = 3

// spreads reports whether to split the change. Each part must be worth many fees.
func (p *plan) spreads(change *big.Int) bool {
	const leastPart = 10_000
	return p.spread && change.Cmp(big.NewInt(spreadParts*leastPart)) >= 0 &&
		len(largestFirst(p.view.outputs, Coin)) < pipelineDepth && p.checkOutputs(spreadParts+MaxOutputs/2) == nil
}
