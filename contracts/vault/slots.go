package vault

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/vil"
)

func create(r request) error {
	r.vault.Dialect = vil.Dialect(r.args.Byte())
	if err := r.done(); err != nil {
		return err
	}
	if r.vault.Dialect != vil.Spec && r.vault.Dialect != vil.Stylus {
		return fmt.Errorf("%w: unknown %s", contracts.ErrBadArguments, r.vault.Dialect)
	}
	if _, err := Reader(r.ctx.Get).Info(r.vault.Name); err == nil {
		return fmt.Errorf("vault %q %w; choose another name", r.vault.Name, contracts.ErrExists)
	} else if !errors.Is(err, contracts.ErrNotFound) {
		return err
	}
	if err := r.saveVault(); err != nil {
		return err
	}
	return r.emit(methodCreate, contracts.Attribute{Key: "dialect", Value: r.vault.Dialect.String()})
}

func put(r request) ([]byte, error) {
	return nil, r.forEachSlot(methodPut, func(id vil.SlotID) error {
		value, err := readValue(r.args)
		if err == nil && !value.Kind().InSlot() {
			err = fmt.Errorf("%w: a slot holds a vector, labels or code, not a %s", vil.ErrType, value.Kind())
		}
		if err != nil {
			return fmt.Errorf("slot %s: %w", id, err)
		}
		return storage{r.ctx, r.vault.Name}.Store(id, value)
	})
}

func remove(r request) ([]byte, error) {
	return nil, r.forEachSlot(methodRemove, func(id vil.SlotID) error {
		if _, err := Reader(r.ctx.Get).Slot(r.vault.Name, id); err != nil {
			return err
		}
		return r.ctx.Delete(SlotKey(r.vault.Name, id))
	})
}

// forEachSlot visits the slot ids in the rest of the arguments.
func (r request) forEachSlot(method string, visit func(vil.SlotID) error) error {
	count := 0
	for ; r.args.Len() > 0; count++ {
		if err := visit(readSlotID(r.args)); err != nil {
			return err
		}
	}
	if err := r.done(); err != nil {
		return err
	}
	return r.emit(method, contracts.Attribute{Key: "slots", Value: strconv.Itoa(count)})
}
