// Package transcript implements Merlin v1.0, the transcript that turns an
// interactive proof into one that anyone can check.
package transcript

import (
	"crypto/rand"
	"encoding/binary"
	"math"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// Transcript absorbs labelled messages and yields challenges that depend on all
// of them, in order.
type Transcript struct{ strobe strobe }

var opened = newStrobe("Merlin v1.0")

// New starts a transcript for the protocol that label names.
func New(label string) *Transcript {
	t := &Transcript{opened}
	t.Append("dom-sep", []byte(label))
	return t
}

// Clone returns an independent copy.
func (t *Transcript) Clone() *Transcript { return &Transcript{t.strobe} }

func (t *Transcript) frame(label string, size int) {
	if uint64(size) > math.MaxUint32 {
		panic("transcript: 4 GiB or more at once")
	}
	var length [4]byte
	binary.LittleEndian.PutUint32(length[:], uint32(size))
	t.strobe.begin(opMetaData)
	t.strobe.absorb([]byte(label))
	t.strobe.absorb(length[:])
}

// Append absorbs a message shorter than 4 GiB.
func (t *Transcript) Append(label string, message []byte) {
	t.frame(label, len(message))
	t.strobe.begin(opData)
	t.strobe.absorb(message)
}

// AppendUint64 absorbs n as 8 little-endian bytes.
func (t *Transcript) AppendUint64(label string, n uint64) {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], n)
	t.Append(label, b[:])
}

// AppendScalar absorbs the encoding of s.
func (t *Transcript) AppendScalar(label string, s curve.Scalar) {
	b := s.Bytes()
	t.Append(label, b[:])
}

// AppendPoint absorbs p.
func (t *Transcript) AppendPoint(label string, p curve.Compressed) { t.Append(label, p[:]) }

// ChallengeBytes fills out with a challenge.
func (t *Transcript) ChallengeBytes(label string, out []byte) {
	t.frame(label, len(out))
	t.strobe.begin(opChallenge)
	t.strobe.squeeze(out)
}

// ChallengeScalar returns a uniform challenge.
func (t *Transcript) ChallengeScalar(label string) curve.Scalar {
	var b [64]byte
	t.ChallengeBytes(label, b[:])
	return curve.ScalarFromWide(b)
}

// Nonces returns a private fork of t whose challenges serve as secret nonces.
// They stay unpredictable if either the secrets or the system's randomness is.
func Nonces(t *Transcript, secrets ...curve.Scalar) *Transcript {
	fork := t.Clone()
	for _, secret := range secrets {
		fork.AppendScalar("secret", secret)
	}
	var entropy [32]byte
	_, _ = rand.Read(entropy[:]) // never fails
	fork.Append("entropy", entropy[:])
	return fork
}

// Nonce returns one nonce from [Nonces].
func Nonce(t *Transcript, secrets ...curve.Scalar) curve.Scalar {
	return Nonces(t, secrets...).ChallengeScalar("nonce")
}
