package curve

import (
	"crypto/sha3"
	"crypto/subtle"
	"sync"

	"filippo.io/edwards25519"

	"github.com/quintet-chain/quintet/internal/curve/simd"
)

// Base returns the standard base point, B.
func Base() Point { return Point{*edwards25519.NewGeneratorPoint(), true} }

// Blinding returns the point that commitments are blinded with, B2.
func Blinding() Point { return blinding() }

var blinding = sync.OnceValue(func() Point {
	base := Base().Compress()
	return PointFromWide(sha3.Sum512(base[:]))
})

// pedersenPoints are B and B2.
var pedersenPoints = sync.OnceValue(func() []simd.Affine { return affine([]Point{Base(), Blinding()}) })

// BaseMul returns k·B.
func BaseMul(k Scalar) (product Point) {
	var s edwards25519.Scalar
	b := k.Bytes()
	_, _ = s.SetCanonicalBytes(b[:]) // Bytes is canonical
	product.write().ScalarBaseMult(&s)
	return product
}

// blindingTable[i][j] is (j+1)·16^i·B2.
var blindingTable = sync.OnceValue(func() *[64][8]edwards25519.Point {
	table, unit := new([64][8]edwards25519.Point), Blinding().edwards
	for i := range table {
		row := &table[i]
		row[0] = unit
		for j := 1; j < len(row); j++ {
			row[j].Add(&row[j-1], &unit)
		}
		unit.Double(&row[7])
	}
	return table
})

// BlindingMul returns k·B2.
func BlindingMul(k Scalar) (product Point) {
	table, multiplier := blindingTable(), k.integer()
	sum := product.write().Set(edwardsIdentity)
	for i, digit := range multiplier.Nibbles() {
		sign := digit >> 7
		term := *edwardsIdentity
		for j := range table[i] {
			term.Select(&table[i][j], &term, subtle.ConstantTimeByteEq(uint8(digit^sign-sign), uint8(j+1)))
		}
		var minus edwards25519.Point
		sum.Add(sum, term.Select(minus.Negate(&term), &term, int(sign&1)))
	}
	return product
}

// Commit returns the Pedersen commitment value·B + blinding·B2.
func Commit(value, blinding Scalar) Point { return BaseMul(value).Add(BlindingMul(blinding)) }
