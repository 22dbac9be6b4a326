package vil

import (
	"fmt"
	"maps"
	"slices"
)

// Storage is the slots that a program loads from and stores to: the
// specification's VIO. A store takes effect at once, so undoing the stores of a
// failed run is up to the caller.
type Storage interface {
	// Load returns a slot's value, or the zero Value if it was never stored.
	Load(id SlotID) (Value, error)
	// Store replaces a slot's value.
	Store(id SlotID, value Value) error
}

// Slots is a [Storage] in memory. In JSON it is an object keyed by slot id.
type Slots map[SlotID]Value

// Load implements [Storage].
func (s Slots) Load(id SlotID) (Value, error) { return s[id], nil }

// Store implements [Storage].
func (s Slots) Store(id SlotID, value Value) error {
	s[id] = value
	return nil
}

// IDs lists the slots in ascending order.
func (s Slots) IDs() []SlotID { return slices.SortedFunc(maps.Keys(s), SlotID.Compare) }

// fetch loads the slot that an operand names, as the given kind.
func (m *machine) fetch(operand []byte, kind Kind) (Value, error) {
	id := SlotID(readWord(operand))
	value, err := m.storage.Load(id)
	switch {
	case err != nil:
		return Value{}, err
	case value.kind == 0:
		return Value{}, fmt.Errorf("%w: nothing is stored in slot %s", ErrMissingSlot, id)
	case value.kind != kind && (m.dialect.typedSlots || kind != KindCode && len(value.data)%wordBytes != 0):
		return Value{}, fmt.Errorf("%w: slot %s holds %s, not %s", ErrType, id, value.kind.phrase(), kind.phrase())
	}
	return DecodeValue(kind, value.data)
}

func load(kind Kind) handler {
	return func(m *machine, operand []byte) error {
		value, err := m.fetch(operand, kind)
		if err != nil {
			return err
		}
		return m.pushValue(value)
	}
}

func store(kind Kind) handler {
	return func(m *machine, operand []byte) error {
		top, err := m.peekKind(0, kind)
		if err != nil {
			return err
		}
		value := top.value()
		m.drop(1)
		return m.storage.Store(SlotID(readWord(operand)), value)
	}
}
