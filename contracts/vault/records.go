package vault

import (
	"encoding/hex"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

// Names hold no slash, so no vault's keys fall among another's.
const infoPrefix = "vault/"

func entryPrefix(vault string) string { return "entry/" + vault + "/" }
func slotPrefix(vault string) string  { return "slot/" + vault + "/" }

// SlotKey returns a slot's key in the contract's storage, for proofs.
func SlotKey(vault string, id vil.SlotID) string {
	b := id.Bytes()
	return slotPrefix(vault) + hex.EncodeToString(b[:])
}

// Info describes a vault.
type Info struct {
	Name    string        `json:"name"`
	Owner   contracts.Key `json:"owner"`
	Dialect vil.Dialect   `json:"dialect"`
	Frozen  bool          `json:"frozen"`
	// EarlyCopies is set if callers had copies of slots when the vault was frozen.
	// Code that is gone may have written those, and credited what nobody paid in.
	EarlyCopies bool `json:"early_copies,omitzero"`
}

// record is all that every call needs to know of a vault.
type record struct {
	Info
	// money is set for good once the vault could hold value or keep accounts of
	// it. Its policies then judge the principal, not a caller's borrowed name.
	money     bool
	perCaller []vil.SlotID
}

func (v record) encode() []byte {
	w := wire.Writer{version, byte(v.Dialect)}
	w.Fixed(v.Owner[:])
	if v.Frozen || v.money {
		w[0] = extendedVersion
		w.Bool(v.Frozen)
		w.Bool(v.EarlyCopies)
		w.Bool(v.money)
		for _, id := range v.perCaller {
			writeSlotID(&w, id)
		}
	}
	return w
}

func decodeRecord(name string, data []byte) (record, error) {
	r, extended, err := openRecord(data)
	if err != nil {
		return record{}, err
	}
	v := record{Info: Info{Name: name, Dialect: vil.Dialect(r.Byte()), Owner: r.Array32()}}
	if extended {
		for v.Frozen, v.EarlyCopies, v.money = r.Bool(), r.Bool(), r.Bool(); r.Len() > 0; {
			v.perCaller = append(v.perCaller, readSlotID(r))
		}
	}
	return v, finish(r)
}

func decodeInfo(name string, data []byte) (Info, error) {
	v, err := decodeRecord(name, data)
	return v.Info, err
}

// Entry is a program that others may call.
type Entry struct {
	Name   string     `json:"name"`
	Args   []vil.Kind `json:"args"`            // those that the caller gives, bottom first
	Policy string     `json:"policy,omitzero"` // the owner's set that guards it
	// Signature is nil unless the entry point was made by [ExposeWith].
	Signature *Signature `json:"signature,omitzero"`
	// Program is what [vil.DecodeProgram] reads.
	Program []byte `json:"-"`
}

func (e Entry) encode() []byte {
	w := wire.Writer{version}
	if w.Text(e.Policy); e.Signature == nil {
		writeKinds(&w, e.Args)
	} else {
		w[0] = extendedVersion
		writeSignature(&w, *e.Signature)
	}
	w.Fixed(e.Program)
	return w
}

func decodeEntry(name string, data []byte) (Entry, error) {
	r, extended, err := openRecord(data)
	if err != nil {
		return Entry{}, err
	}
	entry := Entry{Name: name, Policy: r.Text()}
	if !extended {
		entry.Args, err = readKinds(r)
	} else if entry.Signature, err = readSignature(r); err == nil {
		entry.Args = entry.Signature.GivenKinds()
	}
	if err != nil {
		return Entry{}, err
	}
	entry.Program = r.Rest()
	return entry, finish(r)
}

func encodeSlot(value vil.Value) []byte {
	return append([]byte{version, byte(value.Kind())}, value.Bytes()...)
}

func decodeSlot(data []byte) (vil.Value, error) {
	r, err := open(data, ErrRecord)
	if err != nil {
		return vil.Value{}, err
	}
	return vil.DecodeValue(vil.Kind(r.Byte()), r.Rest())
}

// Reader reads vaults through a function that returns the contract's stored
// value for a key, or nil. Another contract uses Reader(ctx.Reader(Name).Get).
type Reader func(key string) ([]byte, error)

// Info returns a vault's record, or an error wrapping [contracts.ErrNotFound].
func (get Reader) Info(vault string) (Info, error) {
	v, err := get.record(vault)
	return v.Info, err
}

func (get Reader) record(vault string) (record, error) {
	if err := contracts.CheckName(vault); err != nil {
		return record{}, err
	}
	data, err := get(infoPrefix + vault)
	if err != nil {
		return record{}, err
	}
	if data == nil {
		return record{}, fmt.Errorf("vault %q: %w", vault, contracts.ErrNotFound)
	}
	return decodeRecord(vault, data)
}

// Entry returns an entry point, or an error wrapping [contracts.ErrNotFound].
func (get Reader) Entry(vault, entry string) (Entry, error) {
	if err := contracts.CheckName(entry); err != nil {
		return Entry{}, err
	}
	data, err := get.within(vault, entryPrefix(vault)+entry)
	if err != nil {
		return Entry{}, err
	}
	if data == nil {
		return Entry{}, fmt.Errorf("entry point %q of vault %q: %w", entry, vault, contracts.ErrNotFound)
	}
	return decodeEntry(entry, data)
}

// Slot returns a slot's value. The error wraps [vil.ErrMissingSlot] if the
// vault has no such slot, and [contracts.ErrNotFound] if there is no such vault.
func (get Reader) Slot(vault string, id vil.SlotID) (vil.Value, error) {
	data, err := get.within(vault, SlotKey(vault, id))
	if err != nil {
		return vil.Value{}, err
	}
	if data == nil {
		return vil.Value{}, fmt.Errorf("%w: nothing is stored in slot %s of vault %q", vil.ErrMissingSlot, id, vault)
	}
	return decodeSlot(data)
}

// within reads one of a vault's keys, and blames the vault if both are absent.
func (get Reader) within(vault, key string) ([]byte, error) {
	if err := contracts.CheckName(vault); err != nil {
		return nil, err
	}
	data, err := get(key)
	if err == nil && data == nil {
		_, err = get.Info(vault)
	}
	return data, err
}

// storage gives a program the slots of one vault, and no others.
type storage struct {
	ctx   *contracts.Context
	vault string
}

func (s storage) Load(id vil.SlotID) (vil.Value, error) {
	data, err := s.ctx.Get(SlotKey(s.vault, id))
	if err != nil || data == nil {
		return vil.Value{}, err
	}
	return decodeSlot(data)
}

func (s storage) Store(id vil.SlotID, value vil.Value) error {
	return s.ctx.Set(SlotKey(s.vault, id), encodeSlot(value))
}
