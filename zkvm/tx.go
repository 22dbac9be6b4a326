package zkvm

import (
	"encoding/binary"
	"fmt"
)

// Tx is a transaction.
type Tx struct {
	Version          uint64
	MinTime, MaxTime uint64 // Unix seconds, both inclusive
	Program          []byte
	Signature        [64]byte // all zero if the program needs none
	Proof            []byte
}

// txOverhead is the size of the fields of fixed length and the two lengths.
const txOverhead = 3*8 + 4 + 64 + 4

// ParseTx decodes a transaction, which then aliases raw. No two byte strings
// decode to the same transaction.
func ParseTx(raw []byte) (*Tx, error) {
	if len(raw) > MaxTxBytes {
		return nil, tooLarge(len(raw))
	}
	r := reader{rest: raw}
	tx := &Tx{
		Version: r.uint64(), MinTime: r.uint64(), MaxTime: r.uint64(),
		Program: r.sized(), Signature: [64]byte(r.fixed(64)), Proof: r.sized(),
	}
	switch {
	case !r.short && len(r.rest) == 0:
		return tx, nil
	case tx.Version > Version && tx.Version <= plausibleVersion:
		return nil, newerVersion(tx.Version)
	case r.short:
		return nil, fmt.Errorf("%w: it ends early, after %d bytes", ErrMalformed, len(raw))
	default:
		return nil, fmt.Errorf("%w: %d bytes follow the proof", ErrMalformed, len(r.rest))
	}
}

// plausibleVersion tells a later layout, which is refused by name, from noise.
const plausibleVersion = 255

func newerVersion(version uint64) error {
	return fmt.Errorf("%w: it has version %d, and version %d is the newest allowed", ErrVersion, version, Version)
}

func tooLarge(size int) error {
	return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, size, MaxTxBytes)
}

// Size returns the length of the encoding.
func (tx *Tx) Size() int { return txOverhead + len(tx.Program) + len(tx.Proof) }

// Bytes returns the encoding.
func (tx *Tx) Bytes() []byte {
	out := make([]byte, 0, tx.Size())
	out = binary.LittleEndian.AppendUint64(out, tx.Version)
	out = binary.LittleEndian.AppendUint64(out, tx.MinTime)
	out = binary.LittleEndian.AppendUint64(out, tx.MaxTime)
	out = appendSized(out, tx.Program)
	out = append(out, tx.Signature[:]...)
	return appendSized(out, tx.Proof)
}

func (tx *Tx) checkHeader(blockVersion uint64) error {
	switch {
	case tx.Size() > MaxTxBytes:
		return tooLarge(tx.Size())
	case tx.Version == 0:
		return fmt.Errorf("%w: versions start at 1", ErrVersion)
	case tx.Version > Version && blockVersion <= Version:
		return newerVersion(tx.Version)
	case tx.MinTime > tx.MaxTime:
		return fmt.Errorf("%w: %d > %d", ErrTimeBounds, tx.MinTime, tx.MaxTime)
	}
	return nil
}
