package curve

import (
	"encoding/hex"
	"math/big"
	"slices"
	"testing"

	"filippo.io/edwards25519"
	"github.com/gtank/ristretto255"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// badEncodings are those of RFC 9496, appendix A.2.
var badEncodings = []string{
	// Not canonical.
	"00ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
	"ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"f3ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	// Negative.
	"0100000000000000000000000000000000000000000000000000000000000000",
	"01ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
	"ed57ffd8c914fb201471d1c3d245ce3c746fcbe63a3679d51b6a516ebebe0e20",
	"c34c4e1826e5d403b78e246e88aa051c36ccf0aafebffe137d148a2bf9104562",
	"c940e5a4404157cfb1628b108db051a8d439e1a421394ec4ebccb9ec92a8ac78",
	"47cfc5497c53dc8e61c91d17fd626ffb1c49e2bca94eed052281b510b1117a24",
	"f1c6165d33367351b0da8f6e4511010c68174a03b6581212c71c0e1d026c3c72",
	"87260f7a2f12495118360f02c26a470f450dadf34a413d21042b43b9d93e1309",
	// x² is not a square.
	"26948d35ca62e643e26a83177332e6b6afeb9d08e4268b650f1f5bbd8d81d371",
	"4eac077a713c57b4f4397629a4145982c661f48044dd3f96427d40b147d9742f",
	"de6a7b00deadc788eb6b6c8d20c0ae96c2f2019078fa604fee5b87d6e989ad7b",
	"bcab477be20861e01e4a0e295284146a510150d9817763caf1a6f4b422d67042",
	"2a292df7e32cababbd9de088d1d1abec9fc0440f637ed2fba145094dc14bea08",
	"f4a9e534fc0d216c44b218fa0c42d99635a0127ee2e53c712f70609649fdff22",
	"8268436f8c4126196cf64b3c7ddbda90746a378625f9813dd9b8457077256731",
	"2810e5cbc2cc4d4eece54f61c6f69758e289aa7ab440b3cbeaa21995c2f4232b",
	// xy is negative.
	"3eb858e78f5a7254d8c9731174a94f76755fd3941c0ac93735c07ba14579630e",
	"a45fdc55c76448c049a1ab33f17023edfb2be3581e9c7aade8a6125215e04220",
	"d483fe813c6ba647ebbfd3ec41adca1c6130c2beeee9d9bf065c8d151c5f396e",
	"8a2e1d30050198c65a54483123960ccc38aef6848e1ec8f5f780e8523769ba32",
	"32888462f8b486c68ad7dd9610be5192bbeaf3b443951ac1a8118419d9fa097b",
	"227142501b9d4355ccba290404bde41575b037693cef1f438c47f8fbf35d1165",
	"5c37cc491da847cfeb9281d407efc41e15144c876e0170b499a96a22ed31e01e",
	"445425117cb8c90edcbc7c1cc0e74f747f2c1efa5630a967c64f287792a48a4b",
	// y is zero.
	"ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
}

func checkDecoding(t *testing.T, encodings []Compressed) {
	t.Helper()
	points, valid := DecompressAll(encodings)
	again := CompressAll(points)
	for i, c := range encodings {
		want := ristretto255.NewElement().Decode(c[:]) == nil
		if valid[i] != want || want && again[i] != c || !want && !points[i].IsIdentity() {
			t.Fatalf("%x on %v: valid is %v, want %v; encodes back as %x", c, simd.Active(), valid[i], want, again[i])
		}
	}
}

func TestDecodingAcceptsWhatTheOracleDoes(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		encodings, _ := s.points(100)
		for _, text := range badEncodings {
			b, _ := hex.DecodeString(text)
			if _, ok := Compressed(b).Decompress(); ok {
				t.Errorf("%s was accepted", text)
			}
			encodings = append(encodings, Compressed(b))
		}
		for _, c := range encodings[:20] {
			c[31] |= 0x80
			encodings = append(encodings, c)
		}
		for offset := range int64(80) {
			encodings = append(encodings, littleEndian(big.NewInt(offset)), littleEndian(new(big.Int).Add(bigPrime, big.NewInt(offset-40))))
		}
		for bit := range uint(256) {
			encodings = append(encodings, littleEndian(power(bit)), littleEndian(new(big.Int).Sub(power(bit+1), big.NewInt(2))))
		}
		for range 1000 {
			b := s.wide()
			b[0], b[31] = b[0]&^1, b[31]&0x7f
			encodings = append(encodings, Compressed(b[:32]))
		}
		s.Shuffle(len(encodings), func(i, j int) { encodings[i], encodings[j] = encodings[j], encodings[i] })
		for n := 0; len(encodings) > 0; n++ {
			n = min(n, len(encodings))
			checkDecoding(t, encodings[:n])
			encodings = encodings[n:]
		}
	})
}

func FuzzDecompress(f *testing.F) {
	base := Base().Compress()
	f.Add(base[:])
	for _, text := range badEncodings {
		b, _ := hex.DecodeString(text)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var c Compressed
		copy(c[:], data)
		for _, path := range simd.Available() {
			restore := simd.Use(path)
			checkDecoding(t, []Compressed{c})
			restore()
		}
		if _, ok := DecodeScalar(c); ok != (ristretto255.NewScalar().Decode(c[:]) == nil) {
			t.Fatalf("scalar %x: valid is %v", c, ok)
		}
	})
}

func TestPointArithmeticMatchesOracle(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		want := ristretto255.NewElement()
		check := func(op string, got Point, want *ristretto255.Element) {
			t.Helper()
			decoded, _ := encoded(want).Decompress()
			if got.Compress() != encoded(want) || !got.Equal(decoded) || got.Equal(decoded.Add(Base())) {
				t.Fatalf("%s: got %x, want %x", op, got.Compress(), encoded(want))
			}
		}
		check("zero value", Point{}, want)
		blinding, c := ristretto255.NewElement(), Blinding().Compress()
		if err := blinding.Decode(c[:]); err != nil {
			t.Fatal(err)
		}
		encodings, oracles := s.points(len(edgeScalars) + 1)
		points, _ := DecompressAll(encodings)
		for i, k := range edgeScalars {
			check("add", points[i].Add(points[i+1]), want.Add(oracles[i], oracles[i+1]))
			check("sub", points[i].Sub(points[i+1]), want.Subtract(oracles[i], oracles[i+1]))
			check("neg", points[i].Neg(), want.Negate(oracles[i]))
			check("mul", points[i].Mul(k), want.ScalarMult(oracleScalar(k), oracles[i]))
			check("base", BaseMul(k), want.ScalarBaseMult(oracleScalar(k)))
			check("blinding", BlindingMul(k), want.ScalarMult(oracleScalar(k), blinding))
		}
		wides := [][64]byte{{}, {1}, [64]byte(slices.Repeat([]byte{255}, 64))}
		for range 50 {
			wides = append(wides, s.wide())
		}
		for _, b := range wides {
			check("derive", PointFromWide(b), want.FromUniformBytes(b[:]))
		}
	})
}

// The map divides by (r + d)(rd + 1), where r = i·t², and four inputs t make that zero.
func TestDeriveWhereTheMapDividesByZero(t *testing.T) {
	inverse := func(n *big.Int) *big.Int { return new(big.Int).ModInverse(n, bigPrime) }
	minusD := new(big.Int).Mul(big.NewInt(121665), inverse(big.NewInt(121666)))
	i := new(big.Int).ModSqrt(new(big.Int).Sub(bigPrime, power(0)), bigPrime)
	if i.Bit(0) == 1 {
		i.Sub(bigPrime, i)
	}
	inputs := []*big.Int{new(big.Int), bigPrime, new(big.Int).Add(bigPrime, power(0))}
	for _, r := range []*big.Int{minusD, inverse(minusD)} {
		root := new(big.Int).ModSqrt(new(big.Int).Mul(r, inverse(i)), bigPrime)
		inputs = append(inputs, root, new(big.Int).Sub(bigPrime, root))
	}
	onEveryPath(t, func(t *testing.T, s *sampler) {
		for _, input := range inputs {
			for _, at := range []int{0, 32} {
				b, half := s.wide(), littleEndian(input)
				copy(b[at:], half[:])
				if got, want := PointFromWide(b).Compress(), encoded(ristretto255.NewElement().FromUniformBytes(b[:])); got != want {
					t.Errorf("%x: got %x, want %x", b, got, want)
				}
			}
		}
	})
}

func TestAllFourRepresentativesAreOneElement(t *testing.T) {
	orderFour, err := new(edwards25519.Point).SetBytes(make([]byte, 32)) // y = 0
	if err != nil {
		t.Fatal(err)
	}
	onEveryPath(t, func(t *testing.T, s *sampler) {
		encodings, _ := s.points(10)
		for _, want := range append(encodings, Compressed{}) {
			first, _ := want.Decompress()
			p := first
			for turn := range 4 {
				p = p.Add(Point{*orderFour, true})
				if got := p.Compress(); got != want || !p.Equal(first) || !p.Sub(first).IsIdentity() {
					t.Errorf("%x after %d turns encodes as %x", want, turn+1, got)
				}
			}
		}
	})
}

func TestMulEachMatchesOracle(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		for n, k := range s.scalars(36) {
			encodings, oracles := s.points(n)
			products, valid := MulEach(k, append(encodings, Compressed{1}))
			for i, p := range oracles {
				if want := encoded(ristretto255.NewElement().ScalarMult(oracleScalar(k), p)); !valid[i] || products[i] != want {
					t.Fatalf("point %d of %d: got %x, want %x", i, n, products[i], want)
				}
			}
			if valid[n] || products[n] != (Compressed{}) {
				t.Fatal("an invalid point was multiplied")
			}
		}
	})
}

// plainSum is Pippenger's method alone.
func plainSum(scalars []Scalar, points []Point) (sum Point) {
	none := simd.NewBasis(nil, tableEntries)
	none.VarTimeSum(sum.write(), nil, simd.Terms{Multipliers: integers(nil, scalars), Points: affine(points)})
	return sum
}

func TestMultiScalarMulMatchesOracle(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		// The sizes reach every window width.
		for round, n := range []int{0, 1, 2, 5, 8, 9, 13, 30, 70, 150, 400, 1100} {
			encodings, oracles := s.points(n)
			points, _ := DecompressAll(encodings)
			scalars := s.scalars(n)
			var oracleScalars []*ristretto255.Scalar
			var terms []simd.Term
			for i, k := range scalars {
				oracleScalars, terms = append(oracleScalars, oracleScalar(k)), append(terms, simd.Term{Multiplier: k.integer(), Point: i})
			}
			want := encoded(ristretto255.NewElement().VarTimeMultiScalarMult(oracleScalars, oracles))
			if got := plainSum(scalars, points).Compress(); got != want {
				t.Errorf("%d terms by Pippenger's method: got %x, want %x", n, got, want)
			}
			if n > 150 {
				continue
			}
			basis := simd.NewBasis(affine(points), 8<<(round%4))
			for _, prepared := range [][2]int{{n / 3, 0}, {n, 0}, {n, n / 3}, {n, n}} {
				var secret, public Point
				basis.Tabulate(prepared[0])
				basis.Shift(prepared[1])
				basis.Sum(secret.write(), terms, nil)
				basis.VarTimeSum(public.write(), terms, simd.Terms{})
				if secret.Compress() != want || public.Compress() != want {
					t.Errorf("%d terms, %v tabled and shifted: got %x and %x, want %x", n, prepared, secret.Compress(), public.Compress(), want)
				}
			}
		}
	})
}
