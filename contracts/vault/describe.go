package vault

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/holiman/uint256"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/policy"
	"github.com/quintet-chain/quintet/vil"
)

var (
	// formatPrice pays for writing items as text.
	formatPrice = gas.Named("vil.format")
	// scanPrice pays for one pass over a value's bytes.
	scanPrice = gas.Named("vil.result")
)

// describeCall returns what a policy may know of a call.
func describeCall(meter *gas.Meter, vault, entry string, args []vil.Value) (policy.Context, error) {
	fields := policy.Context{
		"resource.type":    policy.String("vault"),
		"resource.name":    policy.String(vault),
		"resource.entry":   policy.String(entry),
		"action.type":      policy.String("call"),
		"action.entry":     policy.String(entry),
		"action.arg_count": policy.Int(int64(len(args))),
	}
	for i, arg := range args {
		const fieldsPerArg = 6
		if err := meter.Charge(formatPrice, fieldsPerArg); err != nil {
			return nil, err
		}
		path := "action.args." + strconv.Itoa(i)
		fields[path] = policy.Bool(true) // so that has sees the argument, as in a JSON context
		path += "."
		fields[path+"kind"], fields[path+"length"] = policy.String(arg.Kind().String()), policy.Int(int64(arg.Len()))
		if arg.Kind() == vil.KindLabel || arg.Kind() == vil.KindLabels {
			if err := meter.Charge(formatPrice, uint64(arg.Len())); err != nil {
				return nil, err
			}
			fields[path+"labels"] = policy.Strings(arg.Strings())
			continue
		}
		if err := meter.Charge(scanPrice, uint64(len(arg.Bytes()))); err != nil {
			return nil, err
		}
		fields[path+"min"], fields[path+"max"], fields[path+"sum"] = wholeBounds(arg.Bytes())
	}
	return fields, nil
}

// describeFunds adds what the entry point takes of the call's funds. Those that
// go straight back to the caller must not satisfy a policy.
func describeFunds(ctx *contracts.Context, taken []contracts.Amount, fields policy.Context) error {
	var coin uint64
	var assets []string
	for _, amount := range ctx.AttachedAmounts() {
		if !slices.Contains(taken, amount) {
			continue
		}
		if assets = append(assets, amount.Asset.String()); amount.Asset == contracts.Coin {
			coin = amount.Amount
		}
	}
	fields["action.funds.coin"], fields["action.funds.assets"] = policy.Uint(coin), policy.Strings(assets)
	return ctx.Meter().Charge(formatPrice, uint64(1+len(assets)))
}

// describeCaller lets a policy compare the caller with an argument's labels.
func (r request) describeCaller(caller contracts.Key) []guard.Derived {
	if !r.ctx.Protocol().PolicyItems {
		return nil
	}
	return []guard.Derived{{Path: "request.caller_label", Value: func() (policy.Value, error) {
		if err := r.ctx.Meter().Charge(paramPrice, 2); err != nil { // to derive it, and to spell it
			return policy.Value{}, err
		}
		return policy.String(CallerLabel(r.vault.Name, caller).String()), nil
	}}}
}

// wholeBounds rounds outward, as policies have only integers: "max <= 1000"
// must not let 1000.5 pass.
func wholeBounds(amounts []byte) (least, greatest, sum policy.Value) {
	var low, high, total uint256.Int
	if len(amounts) > 0 {
		low.SetAllOne()
	}
	for item := range slices.Chunk(amounts, 16) {
		raw := uint256.Int{binary.LittleEndian.Uint64(item), binary.LittleEndian.Uint64(item[8:])}
		if raw.Lt(&low) {
			low = raw
		}
		if raw.Gt(&high) {
			high = raw
		}
		total.Add(&total, &raw)
	}
	const one = 1e18
	whole := func(raw *uint256.Int, bias uint64) policy.Value {
		raw.Div(raw.AddUint64(raw, bias), uint256.NewInt(one))
		if raw.GtUint64(math.MaxInt64) {
			return policy.Int(math.MaxInt64)
		}
		return policy.Int(int64(raw.Uint64()))
	}
	return whole(&low, 0), whole(&high, one-1), whole(&total, one-1)
}
