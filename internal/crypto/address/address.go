// Package address reads and writes the text of a wallet's address, which both
// wallets and contracts accept.
package address

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/btcsuite/btcd/btcutil/bech32"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// The forms of an address. Consensus code reads the plain one, so another needs
// a new protocol before contracts may accept it.
const (
	HRP    = "qnt"
	Prefix = HRP + "1"
	Length = 114 // of a plain address

	plain            = 1
	referenced       = 2
	referencedPrefix = Prefix + "z" // z is 2 in bech32
)

// VersionError is the version of an address that a newer release made.
type VersionError byte

func (v VersionError) Error() string {
	return fmt.Sprintf("address version %d, and this release reads up to version %d", byte(v), referenced)
}

// Address holds two keys, which may not be points, and any bytes as a reference.
type Address struct {
	View, Spend curve.Compressed
	Reference   string
}

// Decode returns the two keys of a plain address.
func Decode(text string) (view, spend curve.Compressed, err error) {
	a, err := Parse(text)
	if a.Reference != "" {
		return view, spend, errors.New("it has a reference")
	}
	return a.View, a.Spend, err
}

// Parse reads an address of either form.
func Parse(text string) (Address, error) {
	lower := strings.ToLower(text)
	if !strings.HasPrefix(lower, Prefix) {
		return Address{}, fmt.Errorf("it does not start with %s", Prefix)
	}
	hrp, groups, variant, err := bech32.DecodeNoLimitWithVersion(text)
	switch {
	case err != nil && len(text) != Length && !strings.HasPrefix(lower, referencedPrefix):
		return Address{}, fmt.Errorf("it has %d characters, not %d", len(text), Length)
	case err != nil || hrp != HRP || variant != bech32.VersionM || len(groups) == 0:
		// The library's message offers the checksum that would fit a mistyped address.
		return Address{}, errors.New("its checksum fails, so a character is wrong")
	case groups[0] > referenced:
		return Address{}, VersionError(groups[0])
	}
	data, err := bech32.ConvertBits(groups[1:], 5, 8, false)
	if err != nil || len(data) < 64 || groups[0] != versionFor(string(data[64:])) {
		return Address{}, errors.New("it does not hold two keys")
	}
	return Address{curve.Compressed(data), curve.Compressed(data[32:]), string(data[64:])}, nil
}

func versionFor(reference string) byte {
	if reference == "" {
		return plain
	}
	return referenced
}

// String returns the address in bech32m.
func (a Address) String() string {
	// Neither call fails on whole bytes and a lower-case prefix.
	groups, _ := bech32.ConvertBits(slices.Concat(a.View[:], a.Spend[:], []byte(a.Reference)), 8, 5, true)
	text, _ := bech32.EncodeM(HRP, append([]byte{versionFor(a.Reference)}, groups...))
	return text
}

// Encode returns the plain address of two keys.
func Encode(view, spend curve.Compressed) string { return Address{View: view, Spend: spend}.String() }
