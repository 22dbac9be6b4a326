package rho

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/address"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/rholang"
)

var (
	pricePayee = gas.Named("rho.payee")
	priceAsset = gas.Named("funds.asset")
)

// refusal is a failure that a program is told of, and may carry on from.
// Programs can store and compare the reason, so its words never change.
type refusal struct {
	kind   error
	reason string
}

func (r refusal) Error() string { return fmt.Sprintf("%v: %s", r.kind, r.reason) }
func (r refusal) Unwrap() error { return r.kind }

var (
	errAmount   = refusal{rholang.ErrArgument, "the amount must be from 0 to 2^64-1"}
	errAsset    = refusal{rholang.ErrArgument, `the asset must be "coin", 64 hex digits, or VAULT.NAME`}
	errPayee    = refusal{contracts.ErrBadPayee, "the payee is not a key or an address"}
	errNoIssuer = refusal{rholang.ErrArgument, "the attached funds issue no asset"}

	// hostRefusals are the host's errors that become refusals.
	hostRefusals = []refusal{
		{contracts.ErrBalance, "the balance is too low"},
		{contracts.ErrOverflow, "the amount would pass 2^64-1"},
		{contracts.ErrBadName, "that is no name for an asset"},
		{contracts.ErrTooLarge, "the attached funds hold too many assets"},
	}
)

type answerer = func(d *deploy, args []rholang.Value) (rholang.Value, error)

// orRefusal makes an answer (true, value) or (false, reason).
func orRefusal(answer answerer) answerer {
	return func(d *deploy, args []rholang.Value) (rholang.Value, error) {
		value, err := answer(d, args)
		if err == nil {
			return rholang.Tuple(rholang.Bool(true), value), nil
		}
		refused, ok := errors.AsType[refusal](err)
		for i := 0; !ok && i < len(hostRefusals); i++ {
			refused, ok = hostRefusals[i], errors.Is(err, hostRefusals[i].kind)
		}
		if !ok {
			return value, err
		}
		return rholang.Tuple(rholang.Bool(false), rholang.String(refused.reason)), nil
	}
}

// balance answers (purse, asset).
func (d *deploy) balance(args []rholang.Value) (none rholang.Value, err error) {
	asset, err := d.asset(args[1])
	if err != nil {
		return none, err
	}
	held, err := d.purse(args[0])
	if errors.Is(err, errClosed) {
		return rholang.Int(0), nil
	} else if err != nil {
		return none, err
	}
	balance, err := held.Balance(asset)
	if err != nil || balance <= math.MaxInt64 {
		return rholang.Int(int64(balance)), err
	}
	return rholang.BigInt(new(big.Int).SetUint64(balance))
}

// move answers (purse, purse, asset, amount).
func (d *deploy) move(args []rholang.Value) (none rholang.Value, err error) {
	from, badSource := d.purse(args[0])
	to, badTarget := d.purse(args[1])
	amount, err := d.amount(args[2], args[3])
	if err := cmp.Or(badSource, badTarget, err); err != nil {
		return none, err
	}
	d.noteCredit(to, amount.Asset)
	return none, from.Move(to.Account, amount)
}

// pay answers (purse, payee, asset, amount). It judges the payee even for an
// amount of zero, which is how a contract checks one that it will pay later.
func (d *deploy) pay(args []rholang.Value) (none rholang.Value, err error) {
	from, err := d.purse(args[0])
	if err != nil {
		return none, err
	}
	to, err := d.payee(args[1])
	if err != nil {
		return none, err
	}
	amount, err := d.amount(args[2], args[3])
	if err != nil {
		return none, err
	}
	return none, from.Pay(to, amount)
}

func (d *deploy) mint(args []rholang.Value) (rholang.Value, error) {
	return d.resupply(args, contracts.Account.Mint)
}

func (d *deploy) burn(args []rholang.Value) (rholang.Value, error) {
	return d.resupply(args, contracts.Account.Burn)
}

// resupply answers (purse, name, amount) with the asset.
func (d *deploy) resupply(args []rholang.Value, change func(contracts.Account, string, uint64, contracts.Account) (contracts.Asset, error)) (none rholang.Value, err error) {
	issuer, badIssuer := d.purse(args[0])
	name, badName := text(args[1], "the asset's name")
	units, err := quantity(args[2])
	if err := cmp.Or(badIssuer, badName, err); err != nil {
		return none, err
	}
	if issuer.id.Index == 0 {
		return none, errNoIssuer
	}
	asset, err := change(issuer.Account, name, units, issuer.Account)
	if err != nil {
		return none, err
	}
	d.noteCredit(issuer, asset)
	return rholang.String(asset.String()), nil
}

func (d *deploy) payee(v rholang.Value) (key contracts.Key, err error) {
	if err := d.ctx.Meter().Charge(pricePayee, 0); err != nil {
		return key, err
	}
	raw, isBytes := v.Bytes()
	written, isText := v.Text()
	switch {
	case !isBytes && !isText:
		return key, fmt.Errorf("%w: the payee must be a ByteArray or a String, not %s", rholang.ErrType, v.Brief())
	case len(raw) == len(key):
		key = contracts.Key(raw)
	case len(written) == address.Length:
		_, spend, _ := address.Decode(written) // zero if it fails
		key = contracts.Key(spend)
	}
	if point, valid := curve.Compressed(key).Decompress(); !valid || point.IsIdentity() {
		return key, errPayee
	}
	return key, nil
}

func (d *deploy) asset(v rholang.Value) (asset contracts.Asset, err error) {
	name, err := text(v, "the asset")
	if err == nil && strings.Contains(name, ".") {
		err = d.ctx.Meter().Charge(priceAsset, 0)
	}
	if err != nil {
		return asset, err
	}
	if asset, err = vault.ParseAsset(name); err != nil {
		return asset, errAsset
	}
	return asset, nil
}

func quantity(v rholang.Value) (uint64, error) {
	n, ok := v.BigInt()
	if small, isInt := v.Int(); isInt {
		n = big.NewInt(small)
	} else if !ok {
		return 0, fmt.Errorf("%w: the amount must be an Int or a BigInt, not %s", rholang.ErrType, v.Brief())
	}
	if !n.IsUint64() {
		return 0, errAmount
	}
	return n.Uint64(), nil
}

func (d *deploy) amount(asset, units rholang.Value) (amount contracts.Amount, err error) {
	if amount.Asset, err = d.asset(asset); err == nil {
		amount.Amount, err = quantity(units)
	}
	return amount, err
}

// amounts reads a Map from assets to amounts, and leaves out those of zero.
func (d *deploy) amounts(v rholang.Value) (amounts []contracts.Amount, err error) {
	entries, ok := v.Map()
	if !ok {
		return nil, fmt.Errorf(`%w: the funds must be a Map such as {"coin": 5}, not %s`, rholang.ErrType, v.Brief())
	}
	for _, entry := range entries {
		amount, err := d.amount(entry.Key, entry.Value)
		if err != nil {
			return nil, err
		}
		if amount.Amount > 0 {
			amounts = append(amounts, amount)
		}
	}
	return amounts, nil
}
