package fhe

import (
	"crypto/sha256"
	"encoding/binary"
	"math/big"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// A sample still decodes with this much flooding noise: MaxPieces terms, each
// 2^floodBits times the circuit's own bound.
const (
	MaxPieces = 120
	floodBits = 40
)

// Residue is a number modulo the product of the two sample moduli.
type Residue = [baseLimbs]uint64

// Sample is an encrypted count. Modulo sample modulus k, its phase is B[k]
// plus the inner product of A[k] and the secret key's coefficients.
type Sample struct {
	A [baseLimbs][]uint64
	B Residue
}

// SampleModuli returns the two primes of a sample, each below 2^40.
func (p *Profile) SampleModuli() [baseLimbs]uint64 { return [baseLimbs]uint64(p.moduli) }

// NoiseBound bounds the noise in the phase of any sample.
func (p *Profile) NoiseBound() uint64 { return p.noiseBound }

// FloodBound is the most that each of [MaxPieces] shares may add to a phase or
// take from it, to drown the noise that depends on the data and the key.
func (p *Profile) FloodBound() uint64 { return p.noiseBound << floodBits }

// Hash identifies the sample.
func (s *Sample) Hash() [sha256.Size]byte {
	data := []byte("quintet fhe sample")
	for k, limb := range s.A {
		data = binary.LittleEndian.AppendUint64(data, s.B[k])
		for _, residue := range limb {
			data = binary.LittleEndian.AppendUint64(data, residue)
		}
	}
	return sha256.Sum256(data)
}

// Decode returns the count in a phase. The slots of a plaintext add up to N
// times its constant coefficient, which is what a sample holds.
func (p *Profile) Decode(phase Residue) uint64 {
	t := p.plaintext
	coefficient := p.noisyCoefficient(phase)
	coefficient.Mod(coefficient, new(big.Int).SetUint64(t))
	return coefficient.Uint64() * inverse(p.scale, t) % t * uint64(p.Slots()) % t
}

// Plaintext returns the modulus t of counts, and the unit of which a count is a
// multiple: adding unit/t to a phase adds one to its count.
func (p *Profile) Plaintext() (t, unit uint64) {
	return p.plaintext, p.scale * inverse(uint64(p.Slots()), p.plaintext) % p.plaintext
}

// Centered takes a decoded count of that many rows with noise on it, and returns
// it as an int64 converted to uint64; see [Profile.NoiseRoom].
func (p *Profile) Centered(count uint64, rows int) uint64 {
	if count > uint64(rows+p.NoiseRoom(rows)) {
		return count - p.plaintext
	}
	return count
}

// noisyCoefficient returns t times the phase, centered: m + t·e.
func (p *Profile) noisyCoefficient(phase Residue) *big.Int {
	q0, q1 := p.moduli[0], p.moduli[1]
	low, high := mulMod(phase[0], p.plaintext, q0), mulMod(phase[1], p.plaintext, q1)
	steps := int64(mulMod(high+q1-low%q1, inverse(q0, q1), q1))
	if steps > int64(q1/2) {
		steps -= int64(q1)
	}
	value := big.NewInt(steps)
	return value.Mul(value, big.NewInt(int64(q0))).Add(value, big.NewInt(int64(low)))
}

// Decrypt returns the count in a sample.
func (k *SecretKey) Decrypt(s *Sample) uint64 { return k.profile.Decode(k.phase(s)) }

func (k *SecretKey) phase(s *Sample) (phase Residue) {
	for limb, q := range k.profile.arithmetic().primes[:baseLimbs] {
		// At most 2^15 terms below 2^40, on top of enough to stay positive.
		sum := s.B[limb] + q.Modulus*uint64(len(k.coefficients))
		for i, c := range k.coefficients {
			sum += s.A[limb][i] * uint64(c)
		}
		phase[limb] = ring.BRedAdd(sum, q.Modulus, q.BRedConstant)
	}
	return phase
}

// extract finishes a sample in which B and A hold the sums of c0's residues
// and of c1, both still transformed, and adds offset to its count.
func (p *Profile) extract(s *Sample, offset int) {
	t, n := p.plaintext, uint64(p.Slots())
	shift := signedMod(offset, t) * p.scale % t * inverse(n, t) % t
	for k, q := range p.arithmetic().primes[:baseLimbs] {
		s.B[k] = (mulMod(s.B[k], inverse(n, q.Modulus), q.Modulus) + q.constant(shift, t)) % q.Modulus
		a := s.A[k]
		q.Reduce(a, a)
		q.Inverse(a, a)
		// X^N = -1, so s[i] meets -c1[N-i] in the constant coefficient.
		for i, j := 1, len(a)-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = ring.CRed(q.Modulus-a[j], q.Modulus), ring.CRed(q.Modulus-a[i], q.Modulus)
		}
	}
}
