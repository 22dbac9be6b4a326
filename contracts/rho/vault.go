package rho

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang"
	"github.com/quintet-chain/quintet/vil"
)

var priceItems = gas.Named("vil.format")

func (d *deploy) vaults() vault.Reader { return d.ctx.Reader(vault.Name).Get }

// readSlot answers (vault, slot).
func (d *deploy) readSlot(args []rholang.Value) (none rholang.Value, err error) {
	name, err := text(args[0], "the vault")
	if err != nil {
		return none, err
	}
	slot, err := numeral(args[1], "the slot")
	if err != nil {
		return none, err
	}
	id, err := vil.ParseSlotID(slot)
	if err != nil {
		return none, fmt.Errorf("%w: %w", rholang.ErrArgument, err)
	}
	value, err := d.vaults().Slot(name, id)
	if err != nil {
		return none, err
	}
	values, err := d.fromVIL(value)
	if err != nil {
		return none, err
	}
	return values[0], nil
}

// callEntry answers (deployerId, vault, entry, arguments), and perhaps a
// payment, with the final stack.
func (d *deploy) callEntry(args []rholang.Value) (none rholang.Value, err error) {
	caller, err := authority(args[0])
	if err != nil {
		return none, err
	}
	name, err := text(args[1], "the vault")
	if err != nil {
		return none, err
	}
	entry, err := text(args[2], "the entry point")
	if err != nil {
		return none, err
	}
	stack, err := d.entryArguments(name, entry, args[3])
	if err != nil {
		return none, err
	}
	returned, err := d.callFor(caller, vault.Call(name, entry, stack...), args[4:]...)
	if err == nil && len(args) > 4 {
		err = d.expectClaim(args[4], args[5], name, entry)
	}
	if err != nil {
		return none, err
	}
	if stack, err = vault.DecodeStack(returned); err != nil {
		return none, err
	}
	values, err := d.fromVIL(stack...)
	return rholang.List(values...), err
}

// expectClaim keeps a deploy from dropping a new purse that has paid a vault
// which tells its callers apart, since only that purse could withdraw.
func (d *deploy) expectClaim(payer, funds rholang.Value, name, entry string) error {
	id, _ := payer.Purse()
	place, made := d.places[id]
	if !made || d.filled[place].owed {
		return nil
	}
	sent, err := d.amounts(funds)
	if err == nil && len(sent) > 0 {
		d.filled[place].owed, err = d.vaults().TellsCallersApart(name, entry)
	}
	return err
}

func (d *deploy) entryArguments(name, entry string, list rholang.Value) ([]vil.Value, error) {
	declared, err := d.vaults().Entry(name, entry)
	if err != nil {
		return nil, err
	}
	given, ok := list.List()
	if !ok || len(given) != len(declared.Args) {
		return nil, fmt.Errorf("%w: %q takes a List of %v, not %s", rholang.ErrArgument, entry, declared.Args, list.Brief())
	}
	stack := make([]vil.Value, len(given))
	for i, kind := range declared.Args {
		if stack[i], err = toVIL(kind, given[i]); err != nil {
			return nil, fmt.Errorf("argument %d of %q: %w", i+1, entry, err)
		}
	}
	return stack, nil
}

func isSequence(kind vil.Kind) bool { return kind == vil.KindVector || kind == vil.KindLabels }

func toVIL(kind vil.Kind, v rholang.Value) (value vil.Value, err error) {
	items, isList := v.List()
	if isList != isSequence(kind) {
		return value, fmt.Errorf("%w: %s cannot be of kind %s", rholang.ErrType, v.Brief(), kind)
	}
	if !isList {
		items = []rholang.Value{v}
	}
	texts := make([]string, len(items))
	for i, item := range items {
		if texts[i], err = numeral(item, "an amount or a label"); err != nil {
			return value, err
		}
	}
	if value, err = vil.ParseValue(kind, texts...); err != nil {
		return value, fmt.Errorf("%w: %w", rholang.ErrArgument, err)
	}
	return value, nil
}

// fromVIL gives amounts and labels as Strings, vectors and label lists as Lists
// of those, and code as a ByteArray.
func (d *deploy) fromVIL(stack ...vil.Value) ([]rholang.Value, error) {
	cells := 0
	for _, value := range stack {
		cells += 1 + value.Len()
	}
	if cells > rholang.MaxValueCells {
		return nil, fmt.Errorf("%w: %d items, and a value holds %d", rholang.ErrTooLarge, cells, rholang.MaxValueCells)
	}
	if err := d.ctx.Meter().Charge(priceItems, uint64(cells)); err != nil {
		return nil, err
	}
	values := make([]rholang.Value, len(stack))
	for i, value := range stack {
		values[i] = convertVIL(value)
	}
	return values, nil
}

func convertVIL(value vil.Value) rholang.Value {
	if value.Kind() == vil.KindCode {
		return rholang.Bytes(value.Bytes())
	}
	items := make([]rholang.Value, value.Len())
	for i, item := range value.Strings() {
		items[i] = rholang.String(item)
	}
	if isSequence(value.Kind()) {
		return rholang.List(items...)
	}
	return items[0]
}

// toUnits answers an amount with its count of 10^-18, for exact arithmetic.
func (d *deploy) toUnits(args []rholang.Value) (rholang.Value, error) {
	scalar, err := toVIL(vil.KindScalar, args[0])
	if err != nil {
		return rholang.Value{}, err
	}
	return rholang.BigInt(scalar.Amounts()[0].Raw())
}

// toAmount is the inverse of toUnits.
func (d *deploy) toAmount(args []rholang.Value) (none rholang.Value, err error) {
	units, ok := args[0].BigInt()
	if !ok {
		return none, fmt.Errorf("%w: the units must be a BigInt, not %s", rholang.ErrType, args[0].Brief())
	}
	amount, err := vil.AmountFromRaw(units)
	if err != nil {
		return none, fmt.Errorf("%w: %w", rholang.ErrArgument, err)
	}
	return rholang.String(amount.String()), nil
}
