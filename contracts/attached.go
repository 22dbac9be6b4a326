package contracts

import (
	"fmt"
	"math"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

var priceAttach = gas.Named("funds.attach")

// amounts holds each asset at most once, and none at zero. It is never changed
// in place, so keeping the old one is a savepoint.
type amounts []Amount

func (s amounts) index(asset Asset) int {
	return slices.IndexFunc(s, func(a Amount) bool { return a.Asset == asset })
}

func (s amounts) of(asset Asset) uint64 {
	if i := s.index(asset); i >= 0 {
		return s[i].Amount
	}
	return 0
}

func (s amounts) set(asset Asset, quantity uint64) amounts {
	i, s := s.index(asset), slices.Clone(s)
	switch {
	case i < 0 && quantity > 0:
		return append(s, Amount{asset, quantity})
	case i >= 0 && quantity == 0:
		return slices.Delete(s, i, i+1)
	case i >= 0:
		s[i].Amount = quantity
	}
	return s
}

func (s amounts) with(more Amount) (amounts, error) {
	switch held := s.of(more.Asset); {
	case more.Amount > math.MaxUint64-held:
		return s, fmt.Errorf("%w: the call returns %d, and cannot return %s more", ErrOverflow, held, more)
	case held == 0 && more.Amount > 0 && len(s) == MaxReturnedAssets:
		return s, fmt.Errorf("%w: a call returns at most %d assets", ErrTooLarge, MaxReturnedAssets)
	default:
		return s.set(more.Asset, held+more.Amount), nil
	}
}

func (s amounts) without(less Amount) (amounts, error) {
	held := s.of(less.Asset)
	if held < less.Amount {
		return s, fmt.Errorf("%w: the call came with %d, and %s is needed", ErrBalance, held, less)
	}
	return s.set(less.Asset, held-less.Amount), nil
}

// CheckFunds says why a call's Funds or MinOut cannot be sent.
func (c Call) CheckFunds() error {
	if err := amounts(c.Funds).check(); err != nil {
		return fmt.Errorf("its funds: %w", err)
	}
	if err := amounts(c.MinOut).check(); err != nil {
		return fmt.Errorf("the least that it must pay out: %w", err)
	}
	return nil
}

func (s amounts) check() error {
	if len(s) > MaxFunds {
		return fmt.Errorf("%d assets, and the limit is %d", len(s), MaxFunds)
	}
	for i, amount := range s {
		switch {
		case !amount.Asset.valid():
			return fmt.Errorf("%s is not an asset's id", amount.Asset)
		case amount.Amount == 0:
			return fmt.Errorf("the amount of %s must be at least 1", amount.Asset)
		case s.index(amount.Asset) != i:
			return fmt.Errorf("%s is listed twice", amount.Asset)
		}
	}
	return nil
}

// HasFunds reports whether the call has Funds or MinOut.
func (c Call) HasFunds() bool { return len(c.Funds)+len(c.MinOut) > 0 }

// ChargeFunds pays for what a transaction's funds cost whatever its calls do:
// checking each amount, and the payout that returns it. A call that keeps its
// funds has as many other payouts for free.
func ChargeFunds(meter *gas.Meter, calls []Call) error {
	for _, call := range calls {
		for range call.Funds {
			if err := meter.Charge(priceAttach, 0); err != nil {
				return err
			}
			if err := chargePayout(meter); err != nil {
				return err
			}
		}
	}
	return nil
}

// CheckRetired checks that a transaction has paid for the funds of its calls.
// If there are any, the fee and each amount need a retirement of their own, in
// the top-level program: one that a predicate program forces is a burn that a
// stranger asked for. The fee may be nil.
func CheckRetired(result *zkvm.Result, fee *ledger.Fee, calls []Call) error {
	if !slices.ContainsFunc(calls, func(call Call) bool { return len(call.Funds) > 0 }) {
		return nil
	}
	unclaimed := map[zkvm.Value]int{}
	for _, entry := range result.Log {
		if retired, ok := entry.(*zkvm.Retire); ok && retired.TopLevel {
			unclaimed[retired.Value]++
		}
	}
	claim := func(amount Amount) bool {
		value := amount.value()
		unclaimed[value]--
		return unclaimed[value] >= 0
	}
	if fee != nil && !claim(Amount{Coin, fee.Amount}) {
		return fmt.Errorf("%w: the top-level program does not retire %d coin, unblinded", ledger.ErrFeeNotPaid, fee.Amount)
	}
	for i, call := range calls {
		for _, amount := range call.Funds {
			if !claim(amount) {
				return fmt.Errorf("%w: call %d needs its own unblinded retirement of %s in the top-level program", ErrFundsNotPaid, i, amount)
			}
		}
	}
	return nil
}

// AttachedAmounts lists what [Context.Attached] holds now.
func (c *Context) AttachedAmounts() []Amount { return slices.Clone(c.attached) }

// Payer returns who paid for this call: the caller of a transaction's call, or
// the account of [Account.Call]. Keep it to refund them later with
// [Account.Settle]. A hook, a query and a call by [Context.CallAs] have none.
func (c *Context) Payer() (Payee, error) {
	if c.payer == nil {
		return Payee{}, ErrNoPayer
	}
	return *c.payer, nil
}

// Principal returns whose money this call may decide about, if anyone's. In a
// transaction's own call that is the caller, who signed for it. When a contract
// calls, the caller's name is only lent, and the principal is that of the
// account which pays; attached funds, which end with their call, have none.
//
// Key what a caller may withdraw by the principal, never by [Context.Caller].
func (c *Context) Principal() (Key, bool) {
	if c.principal == nil {
		return Key{}, false
	}
	return *c.principal, true
}

// Call calls another contract as [Context.CallAs] does, and pays call.Funds
// from the account. What the call does not take, and what it pays back, returns
// to the account, and is listed in received. If that falls short of
// call.MinOut, or anything else fails, the call is rolled back.
func (a Account) Call(call Call) (returned []byte, received []Amount, err error) {
	c := a.ctx
	if err := call.CheckFunds(); err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrBadArguments, err)
	}
	err = a.change(a, func() error {
		callee, err := c.callee(call)
		if err != nil {
			return err
		}
		if callee.attached, callee.payer = call.Funds, c.payer; !a.attached {
			if err := c.run.Meter.Charge(priceAsset, 0); err != nil {
				return err
			}
			callee.payer, callee.principal = &Payee{call.Caller, a.Name()}, new(a.Name().Principal())
		}
		if err := a.each(call.Funds, a.debit); err != nil {
			return err
		}
		if returned, err = c.run.call(callee, call); err != nil {
			return err
		}
		received = slices.Clone(callee.attached)
		if err := checkMinOut(call.MinOut, callee.attached.of); err != nil {
			return err
		}
		return a.each(received, a.credit)
	})
	if err != nil {
		return nil, nil, err
	}
	return returned, received, nil
}

func (a Account) each(list []Amount, apply func(Amount) error) error {
	for _, amount := range list {
		if err := a.ctx.run.Meter.Charge(priceMove, 0); err != nil {
			return err
		}
		if err := apply(amount); err != nil {
			return err
		}
	}
	return nil
}

func checkMinOut(floors []Amount, received func(Asset) uint64) error {
	for _, least := range floors {
		if got := received(least.Asset); got < least.Amount {
			return fmt.Errorf("%w: it pays %d, and at least %s was asked", ErrBelowMinOut, got, least)
		}
	}
	return nil
}

// callSigned runs one of a transaction's own calls, and pays its caller all
// that is attached at the end.
func (r *run) callSigned(call Call) ([]byte, error) {
	ctx := &Context{
		run: r, contract: call.Contract, caller: call.Caller, depth: 1,
		attached: call.Funds, payer: &Payee{Key: call.Caller}, principal: &call.Caller,
	}
	before := r.Outbox.Len()
	returned, err := r.call(ctx, call)
	if err != nil {
		return nil, err
	}
	for i, amount := range ctx.attached {
		if i >= len(call.Funds) {
			if err := chargePayout(r.Meter); err != nil {
				return nil, err
			}
		}
		if err := r.payOut(call.Caller, amount); err != nil {
			return nil, err
		}
	}
	return returned, checkMinOut(call.MinOut, func(asset Asset) (total uint64) {
		for _, payout := range r.Outbox.Since(before) {
			if payout.To == call.Caller && payout.Asset == asset {
				total += min(payout.Amount, math.MaxUint64-total)
			}
		}
		return total
	})
}

// refund returns the funds of calls that were rolled back. [ChargeFunds] has
// paid for it, and [DecodeCall] has seen that each caller is a key.
func (r *run) refund(calls []Call) error {
	for _, call := range calls {
		for _, amount := range call.Funds {
			if err := r.payOut(call.Caller, amount); err != nil {
				return err
			}
		}
	}
	return nil
}
