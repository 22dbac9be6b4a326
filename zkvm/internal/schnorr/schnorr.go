// Package schnorr holds the signature arithmetic that the VM and its
// multi-party signers share.
package schnorr

import (
	"encoding/binary"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

var txDomain = transcript.New("ZkVM.signtx")

// Aggregate returns the transcript of a transaction's signature and the weight
// of each key. Every weight depends on all the keys, so no key can be chosen to
// cancel another.
func Aggregate[Key ~[32]byte](txid [32]byte, keys []Key) (*transcript.Transcript, []curve.Scalar) {
	t := txDomain.Clone()
	t.Append("txid", txid[:])
	var count [4]byte
	binary.LittleEndian.PutUint32(count[:], uint32(len(keys)))
	t.Append("n", count[:])
	for _, key := range keys {
		t.AppendPoint("P", curve.Compressed(key))
	}
	weights := make([]curve.Scalar, len(keys))
	for i := range weights {
		weights[i] = t.ChallengeScalar("x")
	}
	return t, weights
}

// Challenge absorbs the nonce commitment into t and returns e.
func Challenge(t *transcript.Transcript, nonce curve.Compressed) curve.Scalar {
	t.AppendPoint("R", nonce)
	return t.ChallengeScalar("e")
}

// Sign returns R and s with s·B = R + e·secret·B. The transcript must already
// hold the message and the public key.
func Sign(t *transcript.Transcript, secret curve.Scalar) [64]byte {
	r := transcript.Nonce(t, secret)
	nonce := curve.BaseMul(r).Compress()
	return Join(nonce, r.Add(Challenge(t, nonce).Mul(secret)))
}

// Join encodes a signature.
func Join(nonce curve.Compressed, s curve.Scalar) (signature [64]byte) {
	*(*[32]byte)(signature[:32]) = nonce
	*(*[32]byte)(signature[32:]) = s.Bytes()
	return signature
}

// Defer adds the equation s·B = R + e·Σ weights[i]·keys[i] to the statement. It
// reports false, and adds nothing, if s is not reduced.
func Defer[Key ~[32]byte](st *curve.Statement, cause error, t *transcript.Transcript, signature [64]byte, keys []Key, weights []curve.Scalar) bool {
	s, ok := curve.DecodeScalar([32]byte(signature[32:]))
	if !ok {
		return false
	}
	nonce := curve.Compressed(signature[:32])
	e := Challenge(t, nonce)
	eq := curve.NewEquation(st, cause)
	eq.AddBase(s.Neg())
	eq.Add(curve.ScalarFromUint64(1), nonce)
	for i, key := range keys {
		eq.Add(e.Mul(weights[i]), curve.Compressed(key))
	}
	return true
}
