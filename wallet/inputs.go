package wallet

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/ledger"
)

// errWait means that the funds exist, and that others hold them for now.
var errWait = errors.New("wait for held outputs")

// fund chooses inputs outside avoid and holds them. It adds to avoid the outputs
// that it finds held.
func (w *Wallet) fund(o *order, v *view, fee ledger.Fee, avoid map[ledger.ID]bool) (*plan, error) {
	demand := o.demand(w.key, fee.Amount)
	earmarked, doubtful := v.holds.earmarks(), v.doubtful()
	maps.Copy(earmarked, doubtful)
	all := without(v.outputs, o.drafted)
	need, unreserved := o.need(demand, all), all
	if !o.estimate {
		unreserved = without(all, v.holds.reserved(o.entry))
	}
	for {
		free := without(unreserved, avoid)
		if len(without(o.pinned, idSet(free))) > 0 {
			return nil, errWait
		}
		inputs, err := o.choose(without(free, earmarked), need)
		if err != nil {
			inputs, err = o.choose(free, need)
		}
		if err != nil {
			// Only all the outputs together tell the true balance.
			if _, err := o.choose(all, need); errors.Is(err, ErrInsufficientFunds) || len(free) == len(all) {
				return nil, err
			}
			return nil, errWait
		}
		p := &plan{order: o, view: v, inputs: inputs, fee: fee}
		p.change = p.makeChange(demand)
		p.sweep()
		if o.decoy && o.merge == nil {
			p.change = slices.DeleteFunc(p.change, func(a Amount) bool { return a.Asset == Coin })
		}
		if err := p.checkOutputs(len(p.change)); err != nil {
			return nil, err
		}
		if o.merge != nil && len(p.change) >= len(p.inputs) {
			return nil, fmt.Errorf("%w: the outputs of %s are too large to join", ErrNothingToMerge, *o.merge)
		}
		if o.estimate {
			return p, nil
		}
		// An id that was signed over a spent output could never be rebuilt.
		if o.ID != "" && len(without(inputs, doubtful)) < len(inputs) && time.Since(v.peak.Left).Abs() < lagGrace {
			return nil, errWait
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

// need is what the inputs must reach: the demand, and all that there is of an
// asset that the order empties.
func (o *order) need(demand tally, all []Output) tally {
	need, owned := tally{}, sum(all)
	for asset, amount := range demand {
		need.of(asset).Set(amount)
	}
	empty := func(asset Asset) {
		if owned.of(asset).Cmp(need.of(asset)) > 0 {
			need[asset] = owned[asset]
		}
	}
	if o.Sweep != nil {
		need.add(o.Sweep.Asset, 1) // it must pay something
		empty(o.Sweep.Asset)
	}
	if o.exhaust != nil {
		empty(*o.exhaust)
	}
	return need
}

// sweep turns the change of the swept asset into payments.
func (p *plan) sweep() {
	if p.Sweep == nil {
		return
	}
	paying := *p.order
	paying.Payments = slices.Clip(paying.Payments)
	p.order, p.swept = &paying, new(big.Int)
	var kept []Amount
	for _, change := range p.change {
		if change.Asset != p.Sweep.Asset {
			kept = append(kept, change)
			continue
		}
		p.Payments = append(p.Payments, Payment{p.Sweep.To, change.Asset, change.Amount})
		p.swept.Add(p.swept, new(big.Int).SetUint64(change.Amount))
	}
	p.change = kept
}

func (o *order) choose(outputs []Output, demand tally) ([]Output, error) {
	room := MaxInputs - o.brought()
	rest := tally{}
	for asset, amount := range demand {
		rest.of(asset).Sub(amount, sum(o.pinned).of(asset))
	}
	inputs, err := selectInputs(without(outputs, idSet(o.pinned)), rest, room-len(o.pinned))
	if inputs = append(inputs, o.pinned...); err != nil || o.merge == nil {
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
		if p.spreads(asset, surplus[asset], demand.of(asset)) {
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

// spreads reports whether to split an asset's change, so that more sends can run
// side by side. Each part must be worth many fees, and a few such payments.
func (p *plan) spreads(asset Asset, change, spent *big.Int) bool {
	const leastCoin, leastPayments = 10_000, 4
	if p.Sweep != nil || p.merge != nil || p.checkOutputs(spreadParts+MaxOutputs/2) != nil {
		return false
	}
	part, outputs := new(big.Int).Div(change, big.NewInt(spreadParts)), largestFirst(p.view.outputs, asset)
	if asset == Coin && part.Cmp(big.NewInt(leastCoin)) < 0 {
		return false
	}
	if asset == Coin && p.spread && len(outputs) < pipelineDepth {
		return true
	}
	enough := slices.DeleteFunc(outputs, func(o Output) bool { return !spent.IsUint64() || o.Amount < spent.Uint64() })
	return p.crowd > 1 && len(enough) < p.crowd && spent.Sign() > 0 && part.Div(part, big.NewInt(leastPayments)).Cmp(spent) >= 0
}
