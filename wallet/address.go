package wallet

import (
	"crypto/ecdh"
	"crypto/hpke"
	"errors"
	"fmt"
	"strings"

	"filippo.io/edwards25519/field"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/crypto/address"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// AddressPrefix starts every address.
const AddressPrefix = address.Prefix

// Address is what a payer needs: a key's public view and spend keys. Addresses
// can be compared with ==. The zero value is not a valid address.
type Address struct{ view, spend curve.Compressed }

// ParseAddress reads the bech32m form that [Address.String] writes.
func ParseAddress(text string) (Address, error) {
	view, spend, err := address.Decode(strings.TrimSpace(text))
	if _, newer := errors.AsType[address.VersionError](err); newer {
		return Address{}, fmt.Errorf("%w: %w", ErrVersion, err)
	} else if err != nil {
		return Address{}, fmt.Errorf("%w: %w", ErrAddress, err)
	}
	parsed := Address{view, spend}
	if _, _, err := parsed.points(); err != nil {
		return Address{}, err
	}
	return parsed, nil
}

// points refuses the identity, under which a payment would be anyone's.
func (a Address) points() (view, spend curve.Point, err error) {
	view, viewValid := a.view.Decompress()
	spend, spendValid := a.spend.Decompress()
	if !viewValid || !spendValid || view.IsIdentity() || spend.IsIdentity() {
		err = fmt.Errorf("%w: it does not hold two usable keys", ErrAddress)
	}
	return view, spend, err
}

// String returns the address in bech32m.
func (a Address) String() string { return address.Encode(a.view, a.spend) }

// MarshalText implements [encoding.TextMarshaler].
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Address) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAddress(string(text))
	return err
}

// Identity returns the spend key, which contracts know as the caller or owner.
func (a Address) Identity() contracts.Key { return contracts.Key(a.spend) }

// SealingKey returns the view key as an X25519 public key, for HPKE.
func (a Address) SealingKey() [32]byte {
	// The Ristretto encoding s decodes to y = (1-s²)/(1+s²), whose Montgomery
	// coordinate (1+y)/(1-y) is 1/s².
	s, _ := new(field.Element).SetBytes(a.view[:]) // fails only on another length
	return [32]byte(s.Invert(s.Square(s)).Bytes())
}

// Seal encrypts a message that only [Key.Open] can read, given the same info.
// It is HPKE's base mode with X25519, HKDF-SHA256 and ChaCha20-Poly1305.
func (a Address) Seal(info, message []byte) ([]byte, error) {
	key := a.SealingKey()
	public, err := hpke.DHKEM(ecdh.X25519()).NewPublicKey(key[:])
	if err != nil {
		return nil, err
	}
	return hpke.Seal(public, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), info, message)
}
