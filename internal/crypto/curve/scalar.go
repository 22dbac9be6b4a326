// Package curve is the ristretto255 group: scalars, points, and statements
// about points that can be verified in batches.
//
// Scalars and points are plain values. Everything is constant time unless its
// name says VarTime or Verify.
package curve

import (
	"crypto/rand"
	"encoding/binary"
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// Scalar is an integer modulo the group order. The zero value is 0. Equal
// scalars are ==, but only Equal compares in constant time.
type Scalar struct {
	// The value times 2^256 (Montgomery's form), reduced. Four fields travel in
	// registers, which an array would not.
	w0, w1, w2, w3 uint64
}

// The words of the group order; the third is zero.
const (
	order0       = 0x5812631a5cf5d3ed
	order1       = 0x14def9dea2f79cd6
	order3       = 1 << 60
	orderInverse = 0xd2b51da312547e1b // -1/order modulo 2^64
)

var (
	one = Scalar{0xd6ec31748d98951d, 0xc6ef5bf4737dcf70, 0xfffffffffffffffe, 0x0fffffffffffffff}
	// Multiplying by two256 turns plain words into a Scalar.
	two256 = Scalar{0xa40611e3449c0f01, 0xd00e1ba768859347, 0xceec73d217f5be65, 0x0399411b7c309a3d}
	two512 = Scalar{0x2a9e49687b83a2db, 0x278324e6aef7f3ec, 0x8065dc6c04ec5b65, 0x0e530b773599cec7}
	// Multiplying by twoMinus256 turns a Scalar into plain words.
	twoMinus256 = Scalar{w0: 1}
)

// ScalarFromUint64 returns n as a scalar.
func ScalarFromUint64(n uint64) Scalar { return two256.Mul(Scalar{w0: n}) }

// ScalarFromInt64 returns n as a scalar.
func ScalarFromInt64(n int64) Scalar {
	return ScalarFromUint64(uint64(n) ^ 1<<63).Sub(ScalarFromUint64(1 << 63))
}

// ScalarFromWide reduces 64 little-endian bytes. Uniform bytes give a uniform scalar.
func ScalarFromWide(b [64]byte) Scalar {
	return two256.Mul(words(b[:32])).Add(two512.Mul(words(b[32:])))
}

// RandomScalar returns a uniform secret scalar.
func RandomScalar() Scalar {
	var b [64]byte
	_, _ = rand.Read(b[:]) // never fails
	return ScalarFromWide(b)
}

// DecodeScalar reads 32 little-endian bytes, which must be below the group order.
func DecodeScalar(b [32]byte) (Scalar, bool) {
	w := words(b[:])
	if _, below := w.minusOrder(); below == 0 {
		return Scalar{}, false
	}
	return two256.Mul(w), true
}

func words(b []byte) Scalar {
	le := binary.LittleEndian
	return Scalar{le.Uint64(b), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])}
}

func (s Scalar) integer() simd.Integer {
	w := s.Mul(twoMinus256)
	return simd.Integer{w.w0, w.w1, w.w2, w.w3}
}

// Bytes returns the canonical little-endian encoding.
func (s Scalar) Bytes() (b [32]byte) {
	for i, w := range s.integer() {
		binary.LittleEndian.PutUint64(b[8*i:], w)
	}
	return b
}

// Uint64 returns the low 64 bits of s, and whether they are all of it.
func (s Scalar) Uint64() (uint64, bool) {
	w := s.integer()
	return w[0], w[1]|w[2]|w[3] == 0
}

// IsZero reports whether s is 0.
func (s Scalar) IsZero() bool { return s.w0|s.w1|s.w2|s.w3 == 0 }

// Equal reports whether s and t are the same.
func (s Scalar) Equal(t Scalar) bool { return Same(s, t) == 1 }

// Same returns 1 if s equals t and else 0, for code that must not branch.
func Same(s, t Scalar) uint64 {
	_, borrow := bits.Sub64((s.w0^t.w0)|(s.w1^t.w1)|(s.w2^t.w2)|(s.w3^t.w3), 1, 0)
	return borrow
}

// Select returns s if bit is 1 and t if it is 0.
func Select(bit uint64, s, t Scalar) Scalar {
	m := -bit
	return Scalar{t.w0 ^ (s.w0^t.w0)&m, t.w1 ^ (s.w1^t.w1)&m, t.w2 ^ (s.w2^t.w2)&m, t.w3 ^ (s.w3^t.w3)&m}
}

func (s Scalar) minusOrder() (d Scalar, borrow uint64) {
	d.w0, borrow = bits.Sub64(s.w0, order0, 0)
	d.w1, borrow = bits.Sub64(s.w1, order1, borrow)
	d.w2, borrow = bits.Sub64(s.w2, 0, borrow)
	d.w3, borrow = bits.Sub64(s.w3, order3, borrow)
	return d, borrow
}

// plusOrder adds the order if bit is 1.
func (s Scalar) plusOrder(bit uint64) Scalar {
	a, b, c := -bit&order0, -bit&order1, bit<<60
	s.w0, bit = bits.Add64(s.w0, a, 0)
	s.w1, bit = bits.Add64(s.w1, b, bit)
	s.w2, bit = bits.Add64(s.w2, 0, bit)
	s.w3, _ = bits.Add64(s.w3, c, bit)
	return s
}

// Add returns s + t.
func (s Scalar) Add(t Scalar) Scalar {
	var c uint64
	s.w0, c = bits.Add64(s.w0, t.w0, 0)
	s.w1, c = bits.Add64(s.w1, t.w1, c)
	s.w2, c = bits.Add64(s.w2, t.w2, c)
	s.w3, _ = bits.Add64(s.w3, t.w3, c)
	s, c = s.minusOrder()
	return s.plusOrder(c)
}

// Sub returns s - t.
func (s Scalar) Sub(t Scalar) Scalar {
	var b uint64
	s.w0, b = bits.Sub64(s.w0, t.w0, 0)
	s.w1, b = bits.Sub64(s.w1, t.w1, b)
	s.w2, b = bits.Sub64(s.w2, t.w2, b)
	s.w3, b = bits.Sub64(s.w3, t.w3, b)
	return s.plusOrder(b)
}

// Neg returns -s.
func (s Scalar) Neg() Scalar { return Scalar{}.Sub(s) }

// Mul returns s · t.
func (s Scalar) Mul(t Scalar) Scalar {
	// t may be any four words: the sum stays below s + order throughout.
	var sum Scalar
	for _, w := range [...]uint64{t.w0, t.w1, t.w2, t.w3} {
		h0, l0 := bits.Mul64(s.w0, w)
		h1, l1 := bits.Mul64(s.w1, w)
		h2, l2 := bits.Mul64(s.w2, w)
		top, l3 := bits.Mul64(s.w3, w)
		var c uint64
		l1, c = bits.Add64(l1, h0, 0)
		l2, c = bits.Add64(l2, h1, c)
		l3, c = bits.Add64(l3, h2, c)
		top, _ = bits.Add64(top, 0, c)
		l0, c = bits.Add64(l0, sum.w0, 0)
		l1, c = bits.Add64(l1, sum.w1, c)
		l2, c = bits.Add64(l2, sum.w2, c)
		l3, c = bits.Add64(l3, sum.w3, c)
		top, _ = bits.Add64(top, 0, c)

		// Add the multiple of the order that clears the low word, and drop that.
		m := l0 * orderInverse
		h0, m0 := bits.Mul64(m, order0)
		m2, m1 := bits.Mul64(m, order1)
		m3, m4 := m<<60, m>>4
		m1, c = bits.Add64(m1, h0, 0)
		m2, _ = bits.Add64(m2, 0, c)
		_, c = bits.Add64(l0, m0, 0)
		sum.w0, c = bits.Add64(l1, m1, c)
		sum.w1, c = bits.Add64(l2, m2, c)
		sum.w2, c = bits.Add64(l3, m3, c)
		sum.w3, _ = bits.Add64(top, m4, c)
	}
	sum, borrow := sum.minusOrder()
	return sum.plusOrder(borrow)
}

// Invert returns 1/s, or 0 if s is 0.
func (s Scalar) Invert() Scalar {
	var powers [16]Scalar
	Powers(powers[:], one, s)
	exponent := [...]uint64{order0 - 2, order1, 0, order3}
	result := s // the exponent's top digit is 1
	for i := 62; i >= 0; i-- {
		for range 4 {
			result = result.Mul(result)
		}
		if digit := exponent[i/16] >> (i % 16 * 4) & 15; digit != 0 {
			result = result.Mul(powers[digit])
		}
	}
	return result
}
