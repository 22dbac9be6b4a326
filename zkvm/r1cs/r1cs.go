// Package r1cs proves, in zero knowledge, that committed values satisfy a
// rank-1 constraint system (R1CS) of multiplications and linear constraints.
// The proofs are Bulletproofs over ristretto255 and need no trusted setup.
//
// A [Prover] and a [Verifier] each commit to the same values, then run the same
// code on their [System]. The transcript absorbs the commitments but not the
// constraints: before proving or verifying, append to it everything that
// determines the circuit, or the proof is unsound.
package r1cs

import (
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

type (
	// Scalar is an integer modulo the group order; the zero value is 0. Its
	// methods are Add, Sub, Mul, Neg, Invert, Equal, IsZero, Bytes and Uint64.
	Scalar = curve.Scalar

	// Point is a ristretto255 element; the zero value is the identity. Its
	// methods are Add, Sub, Neg, Mul, Equal, IsIdentity and Compress.
	Point = curve.Point

	// Compressed is the 32-byte encoding of a point, checked by Decompress.
	Compressed = curve.Compressed

	// Transcript is a Merlin transcript. Its methods are Append, AppendUint64,
	// AppendScalar, AppendPoint, ChallengeBytes, ChallengeScalar and Clone.
	Transcript = transcript.Transcript

	// Statement is what remains of verifying once the cheap checks are done;
	// see [Verifier.AddTo]. The zero value is empty. Its Verify method gives
	// the verdict, as does [VerifyBatch] for many at once.
	Statement = curve.Statement
)

// NewTranscript starts a transcript for the protocol that label names.
func NewTranscript(label string) *Transcript { return transcript.New(label) }

// ScalarFromUint64 returns n as a scalar.
func ScalarFromUint64(n uint64) Scalar { return curve.ScalarFromUint64(n) }

// ScalarFromInt64 returns n as a scalar.
func ScalarFromInt64(n int64) Scalar { return curve.ScalarFromInt64(n) }

// ScalarFromWide reduces 64 little-endian bytes. Uniform bytes give a uniform scalar.
func ScalarFromWide(b [64]byte) Scalar { return curve.ScalarFromWide(b) }

// DecodeScalar reads 32 little-endian bytes, which must be below the group order.
func DecodeScalar(b [32]byte) (Scalar, bool) { return curve.DecodeScalar(b) }

// RandomScalar returns a uniform secret scalar, fit to blind a commitment.
func RandomScalar() Scalar { return curve.RandomScalar() }

// Commit returns the Pedersen commitment to value.
func Commit(value, blinding Scalar) Point { return curve.Commit(value, blinding) }

// VerifyBatch returns each statement's verdict, several times faster than
// verifying them one by one. A false statement does not fail its neighbours.
func VerifyBatch(statements []*Statement) []error { return curve.VerifyBatch(statements) }
