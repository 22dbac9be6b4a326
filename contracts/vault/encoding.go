package vault

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

// version is the first byte of all arguments, returns and records.
const version = 1

// open checks the version, and fails with the given kind of error.
func open(data []byte, kind error) (*wire.Reader, error) {
	r := wire.NewReader(data)
	if v := r.Byte(); v != version {
		return nil, fmt.Errorf("%w: the format has version %d, and this release reads %d", kind, v, version)
	}
	return r, nil
}

// extendedVersion starts the record of a vault or an entry point that uses what
// came with funds. All others keep version 1, which every client reads.
const extendedVersion = 2

// openRecord is open for the records that may be extended.
func openRecord(data []byte) (r *wire.Reader, extended bool, err error) {
	if len(data) > 0 && data[0] == extendedVersion {
		return wire.NewReader(data[1:]), true, nil
	}
	r, err = open(data, ErrRecord)
	return r, false, err
}

func finish(r *wire.Reader) error {
	if err := r.Done(); err != nil {
		return fmt.Errorf("%w: %w", ErrRecord, err)
	}
	return nil
}

func writeSlotID(w *wire.Writer, id vil.SlotID) {
	b := id.Bytes()
	w.Fixed(b[:])
}

const slotIDBytes = 16

func readSlotID(r *wire.Reader) vil.SlotID {
	var b [slotIDBytes]byte
	copy(b[:], r.Fixed(len(b)))
	return vil.SlotIDFromBytes(b)
}

func writeValue(w *wire.Writer, v vil.Value) {
	w.Byte(byte(v.Kind()))
	w.Bytes(v.Bytes())
}

func readValue(r *wire.Reader) (vil.Value, error) {
	return vil.DecodeValue(vil.Kind(r.Byte()), r.Bytes())
}

func writeValues(w *wire.Writer, values []vil.Value) {
	w.Uint(uint64(len(values)))
	for _, v := range values {
		writeValue(w, v)
	}
}

func readValues(r *wire.Reader, most int) ([]vil.Value, error) {
	n := r.Count(2)
	if n > most {
		return nil, fmt.Errorf("%w: %d values, and the limit is %d", contracts.ErrTooLarge, n, most)
	}
	values := make([]vil.Value, n)
	for i := range values {
		var err error
		if values[i], err = readValue(r); err != nil {
			return nil, fmt.Errorf("value %d: %w", i+1, err)
		}
	}
	return values, nil
}

func writeKinds(w *wire.Writer, kinds []vil.Kind) {
	w.Uint(uint64(len(kinds)))
	for _, kind := range kinds {
		w.Byte(byte(kind))
	}
}

func readKinds(r *wire.Reader) ([]vil.Kind, error) {
	data := r.Bytes()
	if len(data) > MaxArgs {
		return nil, fmt.Errorf("%w: %d arguments, and the limit is %d", contracts.ErrTooLarge, len(data), MaxArgs)
	}
	kinds := make([]vil.Kind, len(data))
	for i, b := range data {
		if kinds[i] = vil.Kind(b); !kinds[i].OnStack() {
			return nil, fmt.Errorf("%w: argument %d cannot be %s", contracts.ErrBadArguments, i+1, kinds[i])
		}
	}
	return kinds, nil
}
