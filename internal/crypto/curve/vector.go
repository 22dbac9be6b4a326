package curve

import (
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// The functions here work on len(dst) elements. dst may be one of the operands,
// but must not overlap one otherwise.

// vectorized returns how many of n elements the assembly takes. It checks the
// shortest operand for every path, as slicing would reach into spare capacity.
func vectorized(n, shortest int) int {
	if shortest < n {
		panic("curve: an operand is shorter than the destination")
	}
	if simd.Active() != simd.IFMA {
		return 0
	}
	return n &^ (simd.Lanes - 1)
}

// MulVec sets dst[i] = a[i] · b[i].
func MulVec(dst, a, b []Scalar) {
	n := vectorized(len(dst), min(len(a), len(b)))
	if n > 0 {
		mulVecIFMA(dst[:n], a[:n], b[:n])
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i].Mul(b[i])
	}
}

// Scale sets dst[i] = a[i] · k.
func Scale(dst, a []Scalar, k Scalar) {
	n := vectorized(len(dst), len(a))
	if n > 0 {
		scaleIFMA(dst[:n], a[:n], &k)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i].Mul(k)
	}
}

// AddScaled adds a[i] · k to dst[i].
func AddScaled(dst, a []Scalar, k Scalar) {
	n := vectorized(len(dst), len(a))
	if n > 0 {
		addScaledIFMA(dst[:n], a[:n], &k)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = dst[i].Add(a[i].Mul(k))
	}
}

// Powers sets dst[i] = first · ratio^i.
func Powers(dst []Scalar, first, ratio Scalar) {
	if len(dst) == 0 {
		return
	}
	dst[0] = first
	for done := 1; done < len(dst); done *= 2 {
		Scale(dst[done:min(2*done, len(dst))], dst, ratio)
		ratio = ratio.Mul(ratio)
	}
}

// InnerProduct returns the sum of a[i] · b[i] over a.
func InnerProduct(a, b []Scalar) (sum Scalar) {
	var buffer [64]Scalar
	for len(a) > 0 {
		products := buffer[:min(len(a), len(buffer))]
		MulVec(products, a, b)
		for _, p := range products {
			sum = sum.Add(p)
		}
		a, b = a[len(products):], b[len(products):]
	}
	return sum
}

// VarTimeInvertAll sets dst[i] = 1/a[i] with a single inversion, or all of dst
// to 0 if any a[i] is 0. Here dst must not be a.
func VarTimeInvertAll(dst, a []Scalar) {
	product := one
	for i := range dst {
		dst[i], product = product, product.Mul(a[i])
	}
	inverse := varTimeInvert(product)
	for i := len(dst) - 1; i >= 0; i-- {
		dst[i], inverse = dst[i].Mul(inverse), inverse.Mul(a[i])
	}
}

var orderInt = new(big.Int).Add(toInt(one.Neg()), big.NewInt(1))

func toInt(s Scalar) *big.Int {
	b := s.Bytes()
	slices.Reverse(b[:])
	return new(big.Int).SetBytes(b[:])
}

// varTimeInvert uses Euclid's algorithm, which beats the power that Invert takes.
func varTimeInvert(s Scalar) Scalar {
	n := toInt(s)
	if n.ModInverse(n, orderInt) == nil {
		return Scalar{}
	}
	var b [32]byte
	slices.Reverse(n.FillBytes(b[:]))
	return two256.Mul(words(b[:]))
}

// integers appends the scalars as plain numbers.
func integers(out []simd.Integer, scalars []Scalar) []simd.Integer {
	var buffer [64]Scalar
	for len(scalars) > 0 {
		plain := buffer[:min(len(scalars), len(buffer))]
		Scale(plain, scalars, twoMinus256)
		for _, w := range plain {
			out = append(out, simd.Integer{w.w0, w.w1, w.w2, w.w3})
		}
		scalars = scalars[len(plain):]
	}
	return out
}
