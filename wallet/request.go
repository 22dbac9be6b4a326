package wallet

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/zkvm"
)

// Request says what one transaction should do; any mix of its fields will do,
// Merge apart. The wallet adds the inputs, the change and the fee.
//
// Payments and calls are not atomic: if a call fails in the block, the payments
// and the fee stand. To pay a contract, set a call's Funds: those come back.
type Request struct {
	// ID makes [Wallet.Send] safe to repeat, from any process with this home: of
	// all the sends of an id, at most one transaction commits, and each returns
	// its receipt. Another request under that id fails with [ErrIDReused]. Ids
	// never expire, belong to one key on one chain, and are never sent to it.
	ID string
	// Intent, unless empty, is compared in place of the request when its ID is
	// repeated. It is for requests that do not come out the same each time.
	Intent string

	Payments []Payment
	// Sweep pays all that the rest of the request and the fees leave of an asset.
	Sweep *Sweep
	// Merge joins all the outputs of an asset. The receipt is that of the last
	// transaction, and lists the others as its Merges.
	Merge *Asset
	// Issue makes new units, which go to the wallet unless the request spends them.
	Issue  []Issuance
	Retire []Amount
	// Calls run in order, and roll back together. A zero Caller means the
	// wallet's key; any other must be among the script's Keys.
	Calls  []contracts.Call
	Script *Script

	// Gas is the limit on block gas. Zero leaves it to a simulation, which also
	// stops a transaction that would fail before it costs anything. Any other
	// value skips that simulation.
	Gas uint64
	// JobGas is the limit on job gas. Zero leaves it to the simulation.
	JobGas uint64
	// MinTime and MaxTime bound the block's time, in Unix seconds. A zero
	// MaxTime follows the present, or MinTime if that is later, by half of the
	// longest life of a nonce.
	MinTime, MaxTime uint64

	// Approve, unless nil, is asked before each transaction that [Wallet.Send] has
	// signed is journalled and sent. An error stops the send.
	Approve func(Spending) error
}

// Spending is what a request is about to take from the key.
type Spending struct {
	// Amounts are the payments, retirements and funds, and the fee unless a merge
	// comes first. They replace those of an earlier Spending of the same request,
	// as only one of its attempts can commit.
	Amounts map[Asset]*big.Int
	// MergeFee is that of a merge that comes first. Each is paid on top.
	MergeFee uint64
}

// CheckID refuses what cannot be a request's ID.
func CheckID(id string) error {
	if !isText(id, MaxIDBytes) {
		return fmt.Errorf("%w: an id is 1 to %d bytes of text without control characters, not %.40q", ErrRequest, MaxIDBytes, id)
	}
	return nil
}

// Amount is a quantity of an asset, in base units.
type Amount struct {
	Asset  Asset  `json:"asset"`
	Amount uint64 `json:"amount,string"`
}

// Payment is an amount for an address.
type Payment struct {
	To     Address `json:"to"`
	Asset  Asset   `json:"asset"`
	Amount uint64  `json:"amount,string"`
}

// Sweep empties a key of one asset. The receipt's Swept has the amount.
type Sweep struct {
	To    Address
	Asset Asset
}

// Issuance is an amount of the asset that [Key.Asset] gives for Name.
type Issuance struct {
	Name   string
	Amount uint64
}

// Script is custom ZkVM code that the wallet funds. The transaction runs Open,
// then cloaks what that left together with the wallet's inputs, then runs Close.
// What is left over returns to the wallet. Open and Close may be nil, and may
// be called several times, so they must append the same code each time.
type Script struct {
	// Open leaves on top of the stack the values that Brings lists, bottom first.
	Open   func(*zkvm.Builder) error
	Brings []Flow
	// Close consumes the values that Needs lists, bottom first.
	Needs []zkvm.Amount
	Close func(*zkvm.Builder) error
	// Keys sign along with the wallet's own.
	Keys []zkvm.SecretKey
}

// Flow is a value that a script hands to the wallet.
type Flow struct {
	Asset  Asset
	Amount uint64
	// Owed marks the negative half of a borrow, which the wallet must cover.
	Owed bool
}

func (r *Request) script() *Script {
	if r.Script == nil {
		return &Script{}
	}
	return r.Script
}

func (r *Request) check() error {
	for i, payment := range r.Payments {
		if _, _, err := payment.To.points(); err != nil {
			return fmt.Errorf("%w: payment %d: %w", ErrRequest, i+1, err)
		}
	}
	if r.Sweep != nil {
		if _, _, err := r.Sweep.To.points(); err != nil {
			return fmt.Errorf("%w: the sweep: %w", ErrRequest, err)
		}
	}
	switch {
	case r.ID != "" && r.Script != nil:
		return fmt.Errorf("%w: a script cannot be kept in the journal, so it takes no id", ErrRequest)
	case r.Merge != nil && (r.Sweep != nil || r.Script != nil || len(r.Payments)+len(r.Issue)+len(r.Retire)+len(r.Calls) > 0):
		return fmt.Errorf("%w: a merge does nothing else", ErrRequest)
	case slices.ContainsFunc(r.Payments, func(p Payment) bool { return p.Amount == 0 }),
		slices.ContainsFunc(r.Issue, func(i Issuance) bool { return i.Amount == 0 }),
		slices.ContainsFunc(r.Retire, func(a Amount) bool { return a.Amount == 0 }):
		return fmt.Errorf("%w: an amount must be at least 1", ErrRequest)
	case slices.ContainsFunc(r.Issue, func(i Issuance) bool { return i.Name == "" }):
		return fmt.Errorf("%w: an issuance needs a name", ErrRequest)
	case r.brought() >= MaxInputs:
		return fmt.Errorf("%w: %d values enter besides the fee's, and the limit is %d in all", ErrRequest, r.brought(), MaxInputs)
	}
	return r.checkOutputs(0)
}

func (r *Request) checkOutputs(change int) error {
	if n := len(r.Payments) + len(r.Retire) + len(r.funds()) + len(r.script().Needs) + change + 1; n > MaxOutputs {
		return fmt.Errorf("%w: %d values leave, with change and fee, and the limit is %d; send it in parts", ErrRequest, n, MaxOutputs)
	}
	return nil
}

func (r *Request) argumentBytes() (total int) {
	for _, call := range r.Calls {
		total += len(call.Args)
	}
	return total
}

// brought counts the values that enter other than as the wallet's inputs.
func (r *Request) brought() int { return len(r.Issue) + len(r.script().Brings) }

// demand returns what the wallet's inputs must cover; a surplus is negative.
func (r *Request) demand(key *Key, fee uint64) tally {
	demand := tally{}
	if fee > 0 {
		demand.add(Coin, fee)
	}
	for _, payment := range r.Payments {
		demand.add(payment.Asset, payment.Amount)
	}
	for _, retired := range r.Retire {
		demand.add(retired.Asset, retired.Amount)
	}
	for _, sent := range r.funds() {
		demand.add(sent.Asset, sent.Amount)
	}
	for _, issuance := range r.Issue {
		demand.subtract(key.Asset(issuance.Name), issuance.Amount)
	}
	for _, needed := range r.script().Needs {
		demand.add(Asset(needed.Flavor), needed.Quantity)
	}
	for _, flow := range r.script().Brings {
		if flow.Owed {
			demand.add(flow.Asset, flow.Amount)
		} else {
			demand.subtract(flow.Asset, flow.Amount)
		}
	}
	return demand
}

// emits reports whether a value of the asset leaves the cloak besides change.
func (r *Request) emits(asset Asset) bool {
	return slices.ContainsFunc(r.Payments, func(p Payment) bool { return p.Asset == asset }) ||
		slices.ContainsFunc(r.Retire, func(a Amount) bool { return a.Asset == asset }) ||
		slices.ContainsFunc(r.funds(), func(a contracts.Amount) bool { return a.Asset == asset }) ||
		slices.ContainsFunc(r.script().Needs, func(a zkvm.Amount) bool { return Asset(a.Flavor) == asset })
}
