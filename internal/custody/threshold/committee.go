// Package threshold lets a committee of custodians open Filter VM counts
// together, in one round, without any of them holding the dataset's key.
//
// Of n custodians, f = (n-1)/3 may fail. The key is a sum of pieces and a
// public correction, with one piece for every set of f custodians, held by all
// the others. So any f of them lack a piece, and the correction looks uniform
// to them. A share is a sample's product with a piece, plus flooding noise that
// derives from that piece and that sample. Its honest holders therefore all
// send the same number, whenever they are asked, and f+1 that agree settle it.
// The shares of a private dataset also carry noise that its owner dealt.
package threshold

import (
	"crypto/ecdh"
	"crypto/hpke"
	"fmt"
	"math/bits"

	"github.com/quintet-chain/quintet/internal/wire"
)

// MaxCustodians keeps the number of pieces at 120.
const MaxCustodians = 10

// Faults returns how many of n custodians may be down or lying.
func Faults(n int) int { return (n - 1) / 3 }

// piece is named by the custodians who do not hold it, one bit each.
type piece uint

func (p piece) heldBy(custodian int) bool { return p>>custodian&1 == 0 }

func pieces(n int) []piece {
	var all []piece
	for p := range piece(1) << n {
		if bits.OnesCount(uint(p)) == Faults(n) {
			all = append(all, p)
		}
	}
	return all
}

// Held returns how many pieces each of n custodians holds.
func Held(n int) int { return choose(n-1, Faults(n)) }

func choose(n, k int) int {
	ways := 1
	for i := range k {
		ways = ways * (n - i) / (i + 1)
	}
	return ways
}

// Messages are sealed with HPKE: X25519, HKDF-SHA256 and ChaCha20-Poly1305.
var kem = hpke.DHKEM(ecdh.X25519())

const (
	seedSize     = 32
	tagSize      = 16
	sealOverhead = 32 + tagSize
)

// PublicKey returns the key to which others seal messages for a secret's holder.
func PublicKey(secret [32]byte) ([32]byte, error) {
	key, err := kem.NewPrivateKey(secret[:])
	if err != nil {
		return [32]byte{}, err
	}
	return [32]byte(key.PublicKey().Bytes()), nil
}

func seal(to [32]byte, info, plain []byte) ([]byte, error) {
	key, err := kem.NewPublicKey(to[:])
	if err != nil {
		return nil, err
	}
	sealed, err := hpke.Seal(key, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), info, plain)
	if err != nil {
		return nil, fmt.Errorf("sealing to %x: %w", to, err)
	}
	return sealed, nil
}

func unseal(secret [32]byte, info, sealed []byte) ([]byte, error) {
	key, err := kem.NewPrivateKey(secret[:])
	if err != nil {
		return nil, err
	}
	return hpke.Open(key, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), info, sealed)
}

// label ties a message to its purpose, its chain and its place there.
func label(purpose, chainID string, numbers ...uint64) wire.Writer {
	var w wire.Writer
	w.Text("quintet/dataset/1/" + purpose)
	w.Text(chainID)
	for _, n := range numbers {
		w.Uint64(n)
	}
	return w
}
