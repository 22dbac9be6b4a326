package vault

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/vil"
)

func callerSlotKey(vault string, id vil.SlotID, caller contracts.Key) string {
	return copyPrefix + SlotKey(vault, id) + "/" + caller.String()
}

// copyPrefix goes before a slot's key, so that one scan finds a vault's copies.
const copyPrefix = "copy/"

// Copy is one caller's copy of a per-caller slot.
type Copy struct {
	Slot   vil.SlotID    `json:"slot"`
	Caller contracts.Key `json:"caller"`
	Value  vil.Value     `json:"value"`
}

func decodeCopy(key string, data []byte) (c Copy, err error) {
	slot, caller, _ := strings.Cut(key, "/")
	if c.Slot, err = slotOfKey(slot); err != nil {
		return c, err
	}
	if c.Caller, err = contracts.ParseKey(caller); err != nil {
		return c, err
	}
	c.Value, err = decodeSlot(data)
	return c, err
}

func (r request) hasCopies() (found bool, err error) {
	if len(r.vault.perCaller) == 0 {
		return false, nil
	}
	err = r.ctx.Scan(copyPrefix+slotPrefix(r.vault.Name), "", func(string, []byte) (bool, error) {
		found = true
		return false, nil
	})
	return found, err
}

// perCaller marks slots for good: were a mark taken back, callers' copies, and
// whatever they are owed, would drop out of sight.
func perCaller(r request) ([]byte, error) {
	err := r.forEachSlot(methodPerCaller, func(id vil.SlotID) error {
		value, err := Reader(r.ctx.Get).Slot(r.vault.Name, id)
		switch {
		case err != nil || slices.Contains(r.vault.perCaller, id):
			return err
		case value.Kind() == vil.KindCode:
			return fmt.Errorf("%w: slot %s holds code, of which callers cannot have copies", vil.ErrType, id)
		case len(r.vault.perCaller) == MaxPerCallerSlots:
			return fmt.Errorf("%w: a vault has at most %d per-caller slots", contracts.ErrTooLarge, MaxPerCallerSlots)
		}
		r.vault.perCaller = append(r.vault.perCaller, id)
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.vault.money = true
	return nil, r.saveVault()
}

// callerStorage is a vault's slots as an entry point sees them.
type callerStorage struct {
	storage
	perCaller []vil.SlotID
}

// copyKey is empty for a slot that all callers share.
func (s callerStorage) copyKey(id vil.SlotID) (string, error) {
	if !slices.Contains(s.perCaller, id) {
		return "", nil
	}
	who, err := principal(s.ctx, "each caller has its own slot "+id.String())
	return callerSlotKey(s.vault, id, who), err
}

func (s callerStorage) Load(id vil.SlotID) (vil.Value, error) {
	var data []byte
	key, err := s.copyKey(id)
	if err == nil && key != "" {
		data, err = s.ctx.Get(key)
	}
	switch {
	case err != nil:
		return vil.Value{}, err
	case data == nil:
		return s.storage.Load(id)
	}
	return decodeSlot(data)
}

func (s callerStorage) Store(id vil.SlotID, value vil.Value) error {
	switch key, err := s.copyKey(id); {
	case err != nil:
		return err
	case key == "":
		return s.storage.Store(id, value)
	default:
		return s.ctx.Set(key, encodeSlot(value))
	}
}

// TellsCallersApart reports whether an entry point could credit a payment to its
// caller alone: it takes [RoleCaller], or the vault has per-caller slots.
func (get Reader) TellsCallersApart(vault, entry string) (bool, error) {
	v, err := get.record(vault)
	if err != nil || len(v.perCaller) > 0 {
		return err == nil, err
	}
	e, err := get.Entry(vault, entry)
	return e.Signature != nil && slices.Contains(e.Signature.Args, Param{Role: RoleCaller}), err
}

// CallerSlot returns a slot as a caller's next call would load it: its own copy
// if it has stored one, and otherwise the vault's.
func (get Reader) CallerSlot(vault string, id vil.SlotID, caller contracts.Key) (vil.Value, error) {
	if err := contracts.CheckName(vault); err != nil {
		return vil.Value{}, err
	}
	data, err := get(callerSlotKey(vault, id, caller))
	switch {
	case err != nil:
		return vil.Value{}, err
	case data == nil:
		return get.Slot(vault, id)
	}
	return decodeSlot(data)
}
