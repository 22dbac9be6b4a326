package curve

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/gtank/ristretto255"
)

func TestScalarArithmeticMatchesOracle(t *testing.T) {
	all := append(newSampler().scalars(30), edgeScalars...)
	check := func(op string, got Scalar, want *ristretto255.Scalar) {
		t.Helper()
		// Comparing stored words also proves that the result is reduced.
		if decoded, _ := DecodeScalar([32]byte(want.Encode(nil))); got != decoded || got.Bytes() != [32]byte(want.Encode(nil)) {
			t.Fatalf("%s: got %x, want %x", op, got.Bytes(), want.Encode(nil))
		}
	}
	want := ristretto255.NewScalar()
	for _, a := range all {
		x := oracleScalar(a)
		check("neg", a.Neg(), want.Negate(x))
		check("invert", a.Invert(), want.Invert(x))
		for _, b := range all {
			y := oracleScalar(b)
			check("add", a.Add(b), want.Add(x, y))
			check("sub", a.Sub(b), want.Subtract(x, y))
			check("mul", a.Mul(b), want.Multiply(x, y))
			if a.Equal(b) != (x.Equal(y) == 1) || Select(1, a, b) != a || Select(0, a, b) != b {
				t.Fatalf("comparing or selecting %x and %x", a.Bytes(), b.Bytes())
			}
		}
	}
	s := newSampler()
	for _, b := range [][64]byte{{}, [64]byte(slices.Repeat([]byte{255}, 64)), s.wide(), s.wide()} {
		check("wide", ScalarFromWide(b), want.FromUniformBytes(b[:]))
	}
}

func TestScalarConversions(t *testing.T) {
	for _, n := range []int64{0, 1, -1, 250, math.MaxInt64, math.MinInt64} {
		s := ScalarFromInt64(n)
		if want := littleEndian(new(big.Int).Mod(big.NewInt(n), bigOrder)); s.Bytes() != want {
			t.Errorf("%d became %x", n, s.Bytes())
		}
		if got, fits := s.Uint64(); fits != (n >= 0) || fits && got != uint64(n) {
			t.Errorf("%d came back as %d, %v", n, got, fits)
		}
	}
	if _, fits := ScalarFromUint64(math.MaxUint64).Add(one).Uint64(); fits {
		t.Error("2^64 fits 64 bits")
	}
	for _, n := range []*big.Int{bigOrder, new(big.Int).Add(bigOrder, power(0)), power(253), power(255)} {
		if _, ok := DecodeScalar(littleEndian(n)); ok {
			t.Errorf("%v was accepted", n)
		}
	}
}

func TestVectorsMatchScalarArithmetic(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		for n := range 200 {
			a, b, k := s.scalars(n), s.scalars(n), s.scalars(1)[0]
			products, scaled, sums, powers := slices.Clone(a), slices.Clone(a), slices.Clone(b), make([]Scalar, n)
			MulVec(products, products, b)
			Scale(scaled, scaled, k)
			AddScaled(sums, a, k)
			Powers(powers, two256, k)
			inner, next := Scalar{}, two256
			for i := range n {
				got := [...]Scalar{products[i], scaled[i], sums[i], powers[i]}
				if want := [...]Scalar{a[i].Mul(b[i]), a[i].Mul(k), b[i].Add(a[i].Mul(k)), next}; got != want {
					t.Fatalf("element %d of %d: got %x, want %x", i, n, got, want)
				}
				inner, next = inner.Add(a[i].Mul(b[i])), next.Mul(k)
			}
			if InnerProduct(a, b) != inner {
				t.Fatalf("inner product of %d", n)
			}
		}
	})
}

func TestInvertAll(t *testing.T) {
	a := slices.DeleteFunc(newSampler().scalars(20), Scalar.IsZero)
	inverses := make([]Scalar, len(a))
	VarTimeInvertAll(inverses, a)
	for i := range a {
		if a[i].Mul(inverses[i]) != one {
			t.Errorf("element %d is not inverted", i)
		}
	}
}
