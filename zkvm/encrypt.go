package zkvm

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

const encryptionProofBytes = 128

// BlindingKey lets a contract fix a commitment's blinding factor without
// publishing it or knowing the committed value. The parties share both scalars;
// the contract holds only [BlindingKey.Points].
type BlindingKey struct {
	Secret   Scalar // x, never zero; whoever knows it can test guesses of the value
	Blinding Scalar // f
}

// NewBlindingKey returns a random key.
func NewBlindingKey() BlindingKey { return BlindingKey{RandomScalar(), RandomScalar()} }

// Points returns X = x·B2 and F = f·X.
func (k BlindingKey) Points() (x, f Point) {
	secret := k.Secret.field()
	return Point(curve.BlindingMul(secret).Compress()), Point(curve.BlindingMul(secret.Mul(k.Blinding.field())).Compress())
}

// Prove returns the proof that the encrypt instruction takes for the commitment
// to value under k.Blinding.
//
// It shows knowledge of x and y with X = x·B2 and F = x·V + y·B. As F is a
// multiple of B2 alone, y = −x·value, and V's blinding is f.
func (k BlindingKey) Prove(value Scalar) String {
	x := k.Secret.field()
	y := x.Mul(value.field()).Neg()
	v := curve.Commit(value.field(), k.Blinding.field())
	pointX, pointF := k.Points()
	t := encryption(curve.Compressed(pointX), curve.Compressed(pointF), v.Compress())

	nonceX := transcript.Nonce(t, x, y)
	nonceY := transcript.Nonce(t, x, y, nonceX)
	rx, rf := curve.BlindingMul(nonceX).Compress(), v.Mul(nonceX).Add(curve.BaseMul(nonceY)).Compress()
	e := encryptionChallenge(t, rx, rf)
	sx, sf := nonceX.Add(e.Mul(x)).Bytes(), nonceY.Add(e.Mul(y)).Bytes()
	return slices.Concat(sx[:], sf[:], rx[:], rf[:])
}

func encryption(x, f, v curve.Compressed) *transcript.Transcript {
	t := transcript.New("ZkVM.encrypt")
	t.AppendPoint("X", x)
	t.AppendPoint("F", f)
	t.AppendPoint("V", v)
	return t
}

func encryptionChallenge(t *transcript.Transcript, rx, rf curve.Compressed) curve.Scalar {
	t.AppendPoint("RX", rx)
	t.AppendPoint("RF", rf)
	return t.ChallengeScalar("e")
}

func (m *machine) opEncrypt() error {
	proof, commitment := pop[String](m), pop[*point](m)
	v, f, x := commitment.use(), pop[*point](m).use(), pop[*point](m).use()
	if len(proof) != encryptionProofBytes {
		return fmt.Errorf("%w: it has %d bytes, not %d", ErrEncrypt, len(proof), encryptionProofBytes)
	}
	if x == (curve.Compressed{}) {
		return fmt.Errorf("%w: X is the identity, which says nothing of V", ErrEncrypt)
	}
	sx, okX := curve.DecodeScalar([32]byte(proof))
	sf, okF := curve.DecodeScalar([32]byte(proof[32:]))
	if !okX || !okF {
		return fmt.Errorf("%w: a scalar is not reduced", ErrEncrypt)
	}
	rx, rf := curve.Compressed(proof[64:]), curve.Compressed(proof[96:])
	minusE := encryptionChallenge(encryption(x, f, v), rx, rf).Neg()
	cause := m.failure(ErrEncrypt)

	eq := curve.NewEquation(&m.statement, cause) // sx·B2 = RX + e·X
	eq.AddBlinding(sx)
	eq.Add(minusOne, rx)
	eq.Add(minusE, x)

	eq = curve.NewEquation(&m.statement, cause) // sx·V + sf·B = RF + e·F
	eq.Add(sx, v)
	eq.AddBase(sf)
	eq.Add(minusOne, rf)
	eq.Add(minusE, f)

	m.push(commitment)
	return nil
}

func (m *machine) opDecrypt() error {
	public, commitment := pop[Scalar](m), m.at(0).(*point)
	eq := curve.NewEquation(&m.statement, m.failure(ErrDecrypt))
	eq.AddBase(public.field())
	eq.Add(minusOne, commitment.use())
	m.learn(commitment.Point, public)
	return nil
}
