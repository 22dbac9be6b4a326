package threshold

import (
	"crypto/sha256"
	"crypto/sha3"
	"encoding/binary"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// vector has a number for each coefficient of a key, under each of two moduli.
type vector = [2][]uint64

// field does the arithmetic of a profile's samples, without dividing secrets.
type field struct {
	moduli  [2]uint64
	barrett [2][]uint64
	length  int
	flood   uint64

	t        uint64 // the modulus of counts
	inverseT [2]uint64
}

func newField(profile *fhe.Profile) field {
	f := field{moduli: profile.SampleModuli(), length: profile.Slots(), flood: profile.FloodBound()}
	f.t, _ = profile.Plaintext()
	for k, q := range f.moduli {
		f.barrett[k], f.inverseT[k] = ring.BRedConstant(q), ring.ModExp(f.t, q-2, q)
	}
	return f
}

func (f field) reduce(k int, x uint64) uint64 { return ring.BRedAdd(x, f.moduli[k], f.barrett[k]) }

func (f field) add(x, y fhe.Residue) fhe.Residue {
	return fhe.Residue{f.reduce(0, x[0]+y[0]), f.reduce(1, x[1]+y[1])}
}

func (f field) dot(x, y vector) (product fhe.Residue) {
	for k, q := range f.moduli {
		var sum uint64 // at most 2^15 terms below 2^42
		for i, a := range x[k] {
			sum += ring.BRedLazy(a, y[k][i], q, f.barrett[k])
		}
		product[k] = f.reduce(k, sum)
	}
	return product
}

func stream(purpose string, inputs ...[]byte) *sha3.SHAKE {
	shake := sha3.NewCSHAKE256(nil, label(purpose, ""))
	for _, input := range inputs {
		_, _ = shake.Write(input) // a hash never fails
	}
	return shake
}

func derive(purpose string, inputs ...[]byte) (seed [seedSize]byte) {
	_, _ = stream(purpose, inputs...).Read(seed[:])
	return seed
}

// below draws uniformly from 0 to bound-1. Its time depends only on the draws
// that it throws away.
func below(bound uint64, random *sha3.SHAKE) uint64 {
	var word [8]byte
	size := bits.Len64(bound - 1)
	for {
		_, _ = random.Read(word[:(size+7)/8])
		if x := binary.LittleEndian.Uint64(word[:]) & (1<<size - 1); x < bound {
			return x
		}
	}
}

// expand turns a seed into its piece, a uniform vector.
func (f field) expand(seed [seedSize]byte) (v vector) {
	random := stream("piece", seed[:])
	for k, q := range f.moduli {
		v[k] = make([]uint64, f.length)
		for i := range v[k] {
			v[k][i] = below(q, random)
		}
	}
	return v
}

// noise is uniform from -flood to flood, and fixed by the piece and the sample.
func (f field) noise(seed [seedSize]byte, sample [32]byte) (r fhe.Residue) {
	x := below(2*f.flood+1, stream("noise", seed[:], sample[:]))
	for k, q := range f.moduli {
		r[k] = f.reduce(k, x+q-f.flood%q)
	}
	return r
}

// fingerprint covers only what a share depends on. Samples that differ in B
// alone have the same product with a piece, so they must get the same noise.
func fingerprint(sample *fhe.Sample) [32]byte { return sha256.Sum256(encodeVector(sample.A)) }

func encodeVector(v vector) []byte {
	data := make([]byte, 0, 8*(len(v[0])+len(v[1])))
	for _, numbers := range v {
		for _, x := range numbers {
			data = binary.LittleEndian.AppendUint64(data, x)
		}
	}
	return data
}

func (f field) decodeVector(data []byte) (v vector, ok bool) {
	if len(data) != 2*8*f.length {
		return v, false
	}
	for k, q := range f.moduli {
		v[k] = make([]uint64, f.length)
		for i := range v[k] {
			if v[k][i], data = binary.LittleEndian.Uint64(data), data[8:]; v[k][i] >= q {
				return v, false
			}
		}
	}
	return v, true
}
