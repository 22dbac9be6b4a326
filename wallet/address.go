package wallet

import (
	"crypto/ecdh"
	"crypto/hpke"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"filippo.io/edwards25519/field"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/crypto/address"
	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// AddressPrefix starts every address.
const AddressPrefix = address.Prefix

// Address is what a payer needs: a key's public view and spend keys, and
// perhaps a reference. Addresses can be compared with ==. The zero value is not
// a valid address.
type Address struct {
	view, spend curve.Compressed
	reference   string
}

// WithReference returns an address of the same key whose payments carry a text,
// such as an order number, that only the payer and the payee can read. A payer
// can change it, as on a bank transfer.
func (a Address) WithReference(reference string) (Address, error) {
	if !isText(reference, MaxReferenceBytes) {
		return Address{}, fmt.Errorf("%w: a reference is 1 to %d bytes of text without control characters, not %.80q", ErrAddress, MaxReferenceBytes, reference)
	}
	a.reference = reference
	return a, nil
}

func isText(text string, limit int) bool {
	return text != "" && len(text) <= limit && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// Reference returns the address's reference, or "".
func (a Address) Reference() string { return a.reference }

// Plain returns the address without a reference.
func (a Address) Plain() Address { return Address{view: a.view, spend: a.spend} }

// ParseAddress reads the bech32m form that [Address.String] writes.
func ParseAddress(text string) (Address, error) {
	read, err := address.Parse(strings.TrimSpace(text))
	if _, newer := errors.AsType[address.VersionError](err); newer {
		return Address{}, fmt.Errorf("%w: %w", ErrVersion, err)
	} else if err != nil {
		return Address{}, fmt.Errorf("%w: %w", ErrAddress, err)
	}
	parsed := Address{view: read.View, spend: read.Spend}
	if _, _, err := parsed.points(); err != nil {
		return Address{}, err
	}
	if read.Reference != "" {
		return parsed.WithReference(read.Reference)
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
func (a Address) String() string {
	return address.Address{View: a.view, Spend: a.spend, Reference: a.reference}.String()
}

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
