package curve

import (
	"crypto/sha3"
	"sync"

	"filippo.io/edwards25519"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// Base returns the standard base point, B.
func Base() Point { return Point{*edwards25519.NewGeneratorPoint(), true} }

// Blinding returns the point that commitments are blinded with, B2.
func Blinding() Point { return blindingPoint() }

var (
	blindingPoint = sync.OnceValue(func() Point {
		base := Base().Compress()
		return PointFromWide(sha3.Sum512(base[:]))
	})
	baseTable     = lazyTable(Base)
	blindingTable = lazyTable(Blinding)
)

func lazyTable(point func() Point) func() *simd.Fixed {
	return sync.OnceValue(func() *simd.Fixed {
		p := point()
		return simd.NewFixed(p.read())
	})
}

func times(k Scalar, table *simd.Fixed) simd.FixedTerm {
	return simd.FixedTerm{Multiplier: k.integer(), Point: table}
}

// BaseMul returns k·B.
func BaseMul(k Scalar) (product Point) {
	simd.FixedSum(product.write(), times(k, baseTable()))
	return product
}

// BlindingMul returns k·B2.
func BlindingMul(k Scalar) (product Point) {
	simd.FixedSum(product.write(), times(k, blindingTable()))
	return product
}

// Commit returns the Pedersen commitment value·B + blinding·B2.
func Commit(value, blinding Scalar) (commitment Point) {
	simd.FixedSum(commitment.write(), times(value, baseTable()), times(blinding, blindingTable()))
	return commitment
}
