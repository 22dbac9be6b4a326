package contracts

import (
	"fmt"
	"math"
	"strconv"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/store"
)

var (
	priceMove   = gas.Named("funds.move")
	priceUpdate = gas.Named("funds.update")
	priceRecord = gas.Named("funds.record")
	priceAsset  = gas.Named("funds.asset")
)

// Account is a contract's handle on one of its accounts, or on the funds
// attached to its call. A method that fails changes nothing, and one that is
// given an amount of zero does nothing.
type Account struct {
	ctx      *Context
	id       string
	attached bool
}

// Account returns the contract's account with an id that passes [CheckName].
// Every account exists, and starts empty. Never give one id to two things.
func (c *Context) Account(id string) Account { return Account{ctx: c, id: id} }

// Attached returns the funds that came with this call. The contract moves out
// what it takes, and moves in what it pays back. When the call ends, all that
// is there goes to whoever paid for the call.
func (c *Context) Attached() Account { return Account{ctx: c, attached: true} }

// Name returns the account's name, which is zero for the attached funds.
func (a Account) Name() AccountName {
	if a.attached {
		return AccountName{}
	}
	return AccountName{a.ctx.contract, a.id}
}

func (a Account) check() error {
	switch {
	case !a.ctx.run.Protocol.Funds:
		return ErrNoFunds
	case a.attached:
		return nil
	}
	return CheckName(a.id)
}

// Balance returns what the account holds of an asset.
func (a Account) Balance(asset Asset) (uint64, error) {
	if err := a.check(); err != nil {
		return 0, err
	}
	if a.attached {
		return a.ctx.attached.of(asset), a.ctx.run.Meter.Charge(priceMove, 0)
	}
	if err := a.ctx.run.Meter.Charge(priceRead, 0); err != nil {
		return 0, err
	}
	return DecodeBalance(a.ctx.run.State.Get(a.Name().balanceKey(asset)))
}

// Move moves an amount to another account of the same context.
func (a Account) Move(to Account, amount Amount) error {
	return a.change(to, func() error {
		if err := a.debit(amount); err != nil {
			return err
		}
		return to.credit(amount)
	})
}

// Asset returns the asset that the account mints under a name.
func (a Account) Asset(name string) (Asset, error) {
	if a.attached {
		return Asset{}, fmt.Errorf("%w: the funds attached to a call have no assets of their own", ErrBadArguments)
	}
	if err := a.check(); err != nil {
		return Asset{}, err
	}
	if err := CheckName(name); err != nil {
		return Asset{}, err
	}
	if err := a.ctx.run.Meter.Charge(priceAsset, 0); err != nil {
		return Asset{}, err
	}
	return a.Name().Asset(name), nil
}

// Supply returns how much exists of an asset that an account mints, and zero
// for any other asset.
func (c *Context) Supply(asset Asset) (uint64, error) {
	if err := c.run.Meter.Charge(priceRead, 0); err != nil {
		return 0, err
	}
	supply, err := DecodeSupply(c.run.State.Get(supplyKey(asset)))
	return supply.Amount, err
}

// Mint makes units of the account's own asset, in an account of the same context.
func (a Account) Mint(name string, quantity uint64, into Account) (Asset, error) {
	return a.resupply("mint", name, quantity, into, func(amount Amount, supply uint64) (uint64, error) {
		if quantity > math.MaxUint64-supply {
			return 0, fmt.Errorf("%w: %s has minted %d of %q, and cannot mint %d more", ErrOverflow, a.Name(), supply, name, quantity)
		}
		return supply + quantity, into.credit(amount)
	})
}

// Burn destroys units of the account's own asset, which an account of the same
// context holds.
func (a Account) Burn(name string, quantity uint64, from Account) (Asset, error) {
	return a.resupply("burn", name, quantity, from, func(amount Amount, supply uint64) (uint64, error) {
		if quantity > supply {
			return 0, fmt.Errorf("%w: %d of %q exist, and %d cannot be burnt", ErrBalance, supply, name, quantity)
		}
		return supply - quantity, from.debit(amount)
	})
}

func (a Account) resupply(kind, name string, quantity uint64, holder Account, next func(Amount, uint64) (uint64, error)) (Asset, error) {
	asset, err := a.Asset(name)
	if err != nil {
		return Asset{}, err
	}
	r, amount := a.ctx.run, Amount{asset, quantity}
	return asset, a.change(holder, func() error {
		if quantity == 0 {
			return nil
		}
		if err := r.chargeUpdate(); err != nil {
			return err
		}
		supply, err := DecodeSupply(r.State.Get(supplyKey(asset)))
		if err != nil {
			return err
		}
		total, err := next(amount, supply.Amount)
		if err != nil {
			return err
		}
		r.State.Set(supplyKey(asset), Supply{a.Name(), name, total}.encode())
		r.report(kind, amount, Attribute{"account", a.Name().String()})
		return nil
	})
}

// change runs work, which touches a and other, all or nothing.
func (a Account) change(other Account, work func() error) error {
	c := a.ctx
	if err := a.check(); err != nil {
		return err
	}
	switch {
	case c.readOnly:
		return ErrReadOnly
	case other.ctx != c:
		return fmt.Errorf("%w: the two accounts are of different contexts", ErrBadArguments)
	}
	if err := other.check(); err != nil {
		return err
	}
	if err := c.run.Meter.Charge(priceMove, 0); err != nil {
		return err
	}
	attached := c.attached
	err := c.run.atomically(work)
	if err != nil {
		c.attached = attached
	}
	return err
}

func (a Account) debit(amount Amount) (err error) {
	if a.attached {
		a.ctx.attached, err = a.ctx.attached.without(amount)
		return err
	}
	return a.ctx.run.update("debit", a.Name(), amount, func(balance uint64) (uint64, error) {
		if balance < amount.Amount {
			return 0, fmt.Errorf("%w: %s holds %d, and %s is needed", ErrBalance, a.Name(), balance, amount)
		}
		return balance - amount.Amount, nil
	})
}

func (a Account) credit(amount Amount) (err error) {
	switch {
	case !a.attached:
		return a.ctx.run.credit(a.Name(), amount)
	case a.ctx.payer == nil && amount.Amount > 0:
		return fmt.Errorf("%w, so %s has nowhere to go", ErrNoPayer, amount)
	}
	a.ctx.attached, err = a.ctx.attached.with(amount)
	return err
}

func (r *run) credit(account AccountName, amount Amount) error {
	return r.update("credit", account, amount, func(balance uint64) (uint64, error) {
		if amount.Amount > math.MaxUint64-balance {
			return 0, fmt.Errorf("%w: %s holds %d, and cannot take %s more", ErrOverflow, account, balance, amount)
		}
		return balance + amount.Amount, nil
	})
}

// update is the one place where a stored balance changes.
func (r *run) update(kind string, account AccountName, amount Amount, next func(balance uint64) (uint64, error)) error {
	if amount.Amount == 0 {
		return nil
	}
	if err := r.chargeUpdate(); err != nil {
		return err
	}
	key := account.balanceKey(amount.Asset)
	balance, err := DecodeBalance(r.State.Get(key))
	if err != nil {
		return err
	}
	if balance, err = next(balance); err != nil {
		return err
	}
	if balance == 0 {
		r.State.Delete(key)
	} else {
		r.State.Set(key, []byte(store.Number(balance)))
	}
	r.report(kind, amount, Attribute{"account", account.String()})
	return nil
}

func (r *run) chargeUpdate() error {
	if err := r.Meter.Charge(priceUpdate, 0); err != nil {
		return err
	}
	return r.Meter.Charge(priceRecord, 1)
}

// report emits one of the host's own events, which funds.record has paid for.
func (r *run) report(kind string, amount Amount, parties ...Attribute) {
	r.events = append(r.events, Event{Type: "funds_" + kind, Attributes: append(parties,
		Attribute{"asset", amount.Asset.String()}, Attribute{"amount", strconv.FormatUint(amount.Amount, 10)})})
}
