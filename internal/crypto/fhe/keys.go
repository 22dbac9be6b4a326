package fhe

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// SecretKey encrypts one dataset. All its randomness comes from its seed, so
// an interrupted upload can make the same bytes again. It is safe for
// concurrent use.
type SecretKey struct {
	profile      *Profile
	seed         [SeedSize]byte
	coefficients []int64
	limbs        [][]uint64 // transformed and in Montgomery form, for each key modulus
}

// NewSecretKey returns a key from a fresh random seed.
func (p *Profile) NewSecretKey() *SecretKey {
	var seed [SeedSize]byte
	_, _ = rand.Read(seed[:]) // never fails
	return p.SecretKeyFromSeed(seed)
}

// SecretKeyFromSeed returns the key that a secret, uniformly random seed gives.
func (p *Profile) SecretKeyFromSeed(seed [SeedSize]byte) *SecretKey {
	key := &SecretKey{profile: p, seed: seed}
	key.coefficients = newStream(key.derive("secret", nil), 0).small(p.Slots(), ternary)
	for _, q := range p.arithmetic().primes {
		limb := make([]uint64, p.Slots())
		q.transform(limb, key.coefficients)
		q.MForm(limb, limb)
		key.limbs = append(key.limbs, limb)
	}
	return key
}

// derive returns a seed for one purpose.
func (k *SecretKey) derive(purpose string, context []byte) [SeedSize]byte {
	mac := hmac.New(sha256.New, k.seed[:])
	mac.Write(append([]byte("quintet fhe "+purpose), 0, formatVersion, k.profile.id))
	mac.Write(context)
	return [SeedSize]byte(mac.Sum(nil))
}

// Coefficients returns the secret polynomial: -1, 0 or 1 for each slot.
func (k *SecretKey) Coefficients() []int8 {
	coefficients := make([]int8, len(k.coefficients))
	for i, c := range k.coefficients {
		coefficients[i] = int8(c)
	}
	return coefficients
}

// transform sets limb to the NTT of a polynomial with small coefficients.
func (q prime) transform(limb []uint64, coefficients []int64) {
	for i, c := range coefficients {
		limb[i] = uint64(c) + q.Modulus&uint64(c>>63)
	}
	q.Forward(limb)
}

// Encrypt returns the ciphertext of one bit of a column's cells in one batch.
// Slots beyond the cells hold zero. The randomness depends on the bits as well
// as their place, so it is never used for two different messages.
func (k *SecretKey) Encrypt(cells []uint64, batch, column, bit int) []byte {
	p, math := k.profile, k.profile.arithmetic()
	if len(cells) > p.Slots() {
		panic(fmt.Sprintf("fhe: %d cells in a batch of %d", len(cells), p.Slots()))
	}
	limb, mask := make([]uint64, p.Slots()), make([]uint64, p.Slots())
	context := fmt.Appendf(make([]byte, 0, 64+len(cells)), "%d %d %d ", batch, column, bit)
	for i, cell := range cells {
		mask[i] = cell >> bit & 1
		context = append(context, byte(mask[i]))
	}
	if err := math.encoder.EncodeRingT(mask, rlwe.NewScaleModT(p.scale, p.plaintext), ring.Poly{Coeffs: [][]uint64{limb}}); err != nil {
		panic(err) // only for too many values
	}
	nonce := k.derive("ciphertext", context)
	phase, t := newStream(k.derive("noise", nonce[:]), 0).small(p.Slots(), binomial), int64(p.plaintext)
	for i, m := range limb {
		centered := int64(m) - t&((t/2-int64(m))>>63)
		phase[i] = centered + t*phase[i]
	}
	data := p.header(nonce, p.CiphertextSize())
	for i, q := range math.primes[:len(p.moduli)] {
		q.transform(limb, phase)
		q.Scale(limb, limb, q.inverseT, 0)
		newStream(nonce, i).uniform(mask, q.Modulus)
		q.MulCoeffsMontgomeryThenSub(mask, k.limbs[i], limb)
		data = appendLimb(data, limb, q.Modulus)
	}
	return data
}

// EvaluationKey returns the public key that multiplication needs. For each
// pair of limbs, it encrypts P·s² on that pair and zero on the others.
func (k *SecretKey) EvaluationKey() []byte {
	p, primes := k.profile, k.profile.arithmetic().primes
	seed := k.derive("evaluation key", nil)
	data := p.header(seed, p.EvaluationKeySize())
	limb, scratch := make([]uint64, p.Slots()), make([]uint64, p.Slots())
	for digit := range digits(len(p.moduli)) {
		noise := newStream(k.derive("evaluation key noise", nil), digit).small(p.Slots(), binomial)
		for i, q := range primes {
			q.transform(limb, noise)
			if i/2 == digit {
				q.MulScalarMontgomery(k.limbs[i], p.special%q.Modulus, scratch)
				q.MulCoeffsMontgomeryThenAdd(scratch, k.limbs[i], limb)
			}
			newStream(seed, digit*len(primes)+i).uniform(scratch, q.Modulus)
			q.MulCoeffsMontgomeryThenSub(scratch, k.limbs[i], limb)
			data = appendLimb(data, limb, q.Modulus)
		}
	}
	return data
}
