package bench

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/zkvm"
)

// fundsCases commit blocks in which a contract repeats one way of moving funds,
// with the longest names and the largest amounts.
func (s *state) fundsCases() (cases []Case) {
	long := strings.Repeat("n", contracts.MaxNameBytes)
	payee := contracts.Key(zkvm.SecretKey{1}.Predicate())
	fresh := func(ctx *contracts.Context) contracts.Account { return ctx.Account(s.freshID().String()) }
	add := func(op string, repeats int, start func(*contracts.Context) (step func() error, err error)) {
		cases = append(cases, Case{Op: gas.Named(op), Prepare: func() (Workload, error) {
			return s.calls(1, nil, func(ctx *contracts.Context, _ []byte) ([]byte, error) {
				step, err := start(ctx)
				for i := 0; i < repeats && err == nil; i++ {
					err = step()
				}
				return nil, err
			})
		}})
	}
	add("funds.asset", s.writes, func(ctx *contracts.Context) (func() error, error) {
		return func() error {
			_, err := ctx.Account(long).Asset(long)
			return err
		}, nil
	})
	for _, op := range []string{"funds.update", "funds.record"} {
		add(op, s.writes/2, func(ctx *contracts.Context) (func() error, error) {
			return func() error {
				_, err := fresh(ctx).Mint(long, math.MaxUint64, fresh(ctx))
				return err
			}, nil
		})
	}
	add("funds.payout", s.writes, func(ctx *contracts.Context) (func() error, error) {
		asset, err := fresh(ctx).Mint(long, uint64(s.writes)<<40, ctx.Attached())
		return func() error {
			amount := contracts.Amount{Asset: asset, Amount: 1 << 40}
			_, encoding := json.Marshal(contracts.Payout{To: payee, Asset: asset, Amount: amount.Amount})
			return errors.Join(ctx.Attached().Pay(payee, amount), encoding)
		}, err
	})
	// Each move searches and copies the list of attached assets.
	add("funds.move", 20*s.writes, func(ctx *contracts.Context) (_ func() error, err error) {
		last := contracts.Amount{Amount: 1}
		for i := 0; i < contracts.MaxReturnedAssets && err == nil; i++ {
			last.Asset, err = fresh(ctx).Mint(long, 2, ctx.Attached())
		}
		return func() error { return ctx.Attached().Move(ctx.Attached(), last) }, err
	})
	return append(cases, attachCase(payee), paramCase(long), callerLabelCase(long))
}

func attachCase(caller contracts.Key) Case {
	op := gas.Named("funds.attach")
	return Case{Op: op, Prepare: func() (Workload, error) {
		amount := contracts.Amount{Asset: contracts.AccountName{}.Asset("any"), Amount: math.MaxUint64}
		entry := contracts.Call{Caller: caller, Contract: "c", Method: "m", Funds: []contracts.Amount{amount}}.Encode()
		result := &zkvm.Result{Log: []zkvm.Entry{&zkvm.Retire{Value: amount.Opening().Value(), TopLevel: true}}}
		return func(meter *gas.Meter) error {
			call, err := contracts.DecodeCall(entry)
			return errors.Join(err, meter.Charge(op, 0), contracts.CheckRetired(result, nil, []contracts.Call{call}))
		}, nil
	}}
}

// paramCase derives an asset of the longest name for each of a vault's arguments.
func paramCase(long string) Case {
	op := gas.Named("vil.param")
	return Case{Op: op, Size: vault.MaxArgs, Prepare: func() (Workload, error) {
		texts := slices.Repeat([]string{"supply:" + long + "." + long}, vault.MaxArgs)
		return func(meter *gas.Meter) error {
			signature := vault.Signature{Args: vault.ParseParams(texts...)}
			signature.GivenKinds()
			return errors.Join(meter.Charge(op, vault.MaxArgs), signature.Check(long))
		}, nil
	}}
}

// callerLabelCase derives and spells a policy's request.caller_label.
func callerLabelCase(long string) Case {
	op := gas.Named("vil.param")
	return Case{Op: op, Size: 2, Prepare: func() (Workload, error) {
		return func(meter *gas.Meter) error {
			_ = vault.CallerLabel(long, contracts.Key{1}).String()
			return meter.Charge(op, 2)
		}, nil
	}}
}
