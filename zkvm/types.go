package zkvm

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

// Scalar is an integer modulo the order of ristretto255, little-endian. The VM
// refuses one that is not reduced; its methods reduce it.
type Scalar [32]byte

// Point is a compressed ristretto255 element.
type Point [32]byte

// ID names a transaction, an output, a nonce or an import.
type ID [32]byte

// NewScalar returns n as a scalar.
func NewScalar(n uint64) (s Scalar) {
	binary.LittleEndian.PutUint64(s[:], n)
	return s
}

// RandomScalar returns a uniformly random scalar.
func RandomScalar() Scalar { return curve.RandomScalar().Bytes() }

// Uint64 returns the scalar's value, and whether it is below 2^64.
func (s Scalar) Uint64() (uint64, bool) { return s.field().Uint64() }

// Add returns s + t.
func (s Scalar) Add(t Scalar) Scalar { return s.field().Add(t.field()).Bytes() }

// Mul returns s · t.
func (s Scalar) Mul(t Scalar) Scalar { return s.field().Mul(t.field()).Bytes() }

// Neg returns −s.
func (s Scalar) Neg() Scalar { return s.field().Neg().Bytes() }

func (s Scalar) field() curve.Scalar {
	if k, ok := curve.DecodeScalar(s); ok {
		return k
	}
	var wide [64]byte
	copy(wide[:], s[:])
	return curve.ScalarFromWide(wide)
}

func (s Scalar) reduced() bool {
	_, ok := curve.DecodeScalar(s)
	return ok
}

func (p Point) valid() bool {
	_, ok := curve.Compressed(p).Decompress()
	return ok
}

func challengeID(t *transcript.Transcript, label string) (id ID) {
	t.ChallengeBytes(label, id[:])
	return id
}

// String returns the bytes in hexadecimal.
func (s Scalar) String() string { return hex.EncodeToString(s[:]) }

// MarshalText implements [encoding.TextMarshaler], in hexadecimal.
func (s Scalar) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, s[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Scalar) UnmarshalText(text []byte) error {
	if err := decodeHex((*[32]byte)(s), text); err != nil {
		return err
	}
	if !s.reduced() {
		return ErrBadScalar
	}
	return nil
}

// String returns the bytes in hexadecimal.
func (p Point) String() string { return hex.EncodeToString(p[:]) }

// MarshalText implements [encoding.TextMarshaler], in hexadecimal.
func (p Point) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, p[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Point) UnmarshalText(text []byte) error { return decodeHex((*[32]byte)(p), text) }

// String returns the bytes in hexadecimal.
func (id ID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText implements [encoding.TextMarshaler], in hexadecimal.
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *ID) UnmarshalText(text []byte) error { return decodeHex((*[32]byte)(id), text) }

func decodeHex(out *[32]byte, text []byte) error {
	if len(text) != hex.EncodedLen(len(out)) {
		return fmt.Errorf("want 64 hexadecimal digits, got %d characters", len(text))
	}
	_, err := hex.Decode(out[:], text)
	return err
}
