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

// The form of an address. Consensus code reads this version, so a newer one
// needs a new protocol before contracts may accept it.
const (
	HRP     = "qnt"
	Prefix  = HRP + "1"
	Version = 1
	Length  = 114
)

// VersionError is the version of an address that a newer release made.
type VersionError byte

func (v VersionError) Error() string {
	return fmt.Sprintf("address version %d, and this release reads version %d", byte(v), Version)
}

// Decode returns an address's two keys, which may not be points.
func Decode(text string) (view, spend curve.Compressed, err error) {
	if !strings.HasPrefix(strings.ToLower(text), Prefix) {
		return view, spend, fmt.Errorf("it does not start with %s", Prefix)
	}
	hrp, groups, variant, err := bech32.DecodeNoLimitWithVersion(text)
	switch {
	case err != nil && len(text) != Length:
		return view, spend, fmt.Errorf("it has %d characters, not %d", len(text), Length)
	case err != nil || hrp != HRP || variant != bech32.VersionM || len(groups) == 0:
		// The library's message offers the checksum that would fit a mistyped address.
		return view, spend, errors.New("its checksum fails, so a character is wrong")
	case groups[0] > Version:
		return view, spend, VersionError(groups[0])
	}
	keys, err := bech32.ConvertBits(groups[1:], 5, 8, false)
	if err != nil || groups[0] != Version || len(keys) != 64 {
		return view, spend, errors.New("it does not hold two keys")
	}
	return curve.Compressed(keys), curve.Compressed(keys[32:]), nil
}

// Encode returns the address in bech32m.
func Encode(view, spend curve.Compressed) string {
	// Neither call fails on whole bytes and a lower-case prefix.
	groups, _ := bech32.ConvertBits(slices.Concat(view[:], spend[:]), 8, 5, true)
	text, _ := bech32.EncodeM(HRP, append([]byte{Version}, groups...))
	return text
}
