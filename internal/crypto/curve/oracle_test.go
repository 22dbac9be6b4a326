package curve

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtank/ristretto255"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

var (
	bigOrder, _ = new(big.Int).SetString("7237005577332262213973186563042994240857116359379907606001950938285454250989", 10)
	bigPrime    = new(big.Int).Sub(power(255), big.NewInt(19))
)

func power(n uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), n) }

func littleEndian(n *big.Int) (b [32]byte) {
	slices.Reverse(n.FillBytes(b[:]))
	return b
}

// onEveryPath runs test once for each set of kernels that the processor has.
func onEveryPath(t *testing.T, test func(*testing.T, *sampler)) {
	for _, path := range simd.Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer simd.Use(path)()
			test(t, newSampler())
		})
	}
}

type sampler struct {
	*rand.Rand
	source *rand.ChaCha8
}

func newSampler() *sampler {
	source := rand.NewChaCha8([32]byte{})
	return &sampler{rand.New(source), source}
}

func (s *sampler) wide() (b [64]byte) {
	_, _ = s.source.Read(b[:])
	return b
}

// edgeScalars strain carries and digit recoding, as values and as stored words.
var edgeScalars = func() (edges []Scalar) {
	numbers := []*big.Int{new(big.Int).Rsh(bigOrder, 1)}
	for _, bit := range []uint{0, 1, 3, 7, 32, 48, 52, 64, 104, 128, 156, 192, 208, 251, 252} {
		numbers = append(numbers, power(bit), new(big.Int).Sub(power(bit), big.NewInt(1)), new(big.Int).Sub(bigOrder, power(bit)))
	}
	for _, fill := range []byte{0x77, 0x7f, 0x80, 0x88} {
		numbers = append(numbers, new(big.Int).SetBytes(slices.Repeat([]byte{fill}, 31)))
	}
	for _, n := range numbers {
		b := littleEndian(n)
		value, _ := DecodeScalar(b)
		edges = append(edges, value, words(b[:]))
	}
	return edges
}()

// scalars returns n scalars, a third of them edge cases.
func (s *sampler) scalars(n int) []Scalar {
	out := make([]Scalar, n)
	for i := range out {
		if out[i] = ScalarFromWide(s.wide()); s.IntN(3) == 0 {
			out[i] = edgeScalars[s.IntN(len(edgeScalars))]
		}
	}
	return out
}

// points returns n points, with identities, repeats and opposites among them.
func (s *sampler) points(n int) (encodings []Compressed, oracles []*ristretto255.Element) {
	for i := range n {
		p := ristretto255.NewElement()
		switch kind := s.IntN(10); {
		case kind == 0:
		case kind == 1 && i > 0:
			p = oracles[i-1]
		case kind == 2 && i > 0:
			p.Negate(oracles[i-1])
		default:
			b := s.wide()
			p.FromUniformBytes(b[:])
		}
		encodings, oracles = append(encodings, encoded(p)), append(oracles, p)
	}
	return encodings, oracles
}

func encoded(p *ristretto255.Element) Compressed { return Compressed(p.Encode(nil)) }

func oracleScalar(k Scalar) *ristretto255.Scalar {
	s, b := ristretto255.NewScalar(), k.Bytes()
	if err := s.Decode(b[:]); err != nil {
		panic(err)
	}
	return s
}
