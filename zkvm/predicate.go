package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

// Predicate is the condition that opens a contract: a public key, a
// [ProgramPredicate], or the [Or] of two predicates. An output holds only the
// commitment of a [Lock] to it.
type Predicate [32]byte

var predicateDomain = transcript.New("ZkVM.Predicate")

// ProgramPredicate returns the predicate that only a call of program opens.
// Anyone who guesses the program recognises it, so a program that must stay
// hidden starts by pushing and dropping a random scalar.
func ProgramPredicate(program []byte) Predicate {
	return Predicate(curve.BlindingMul(programFactor(program)).Compress())
}

// Or returns the predicate that either branch opens. The left one's key can
// also sign for it directly; see [SecretKey.Or].
func Or(left, right Predicate) (Predicate, error) {
	l, ok := curve.Compressed(left).Decompress()
	if !ok || !Point(right).valid() {
		return Predicate{}, fmt.Errorf("a branch of the predicate: %w", ErrBadPoint)
	}
	return Predicate(l.Add(curve.BaseMul(branchFactor(left, right))).Compress()), nil
}

func programFactor(program []byte) curve.Scalar {
	t := predicateDomain.Clone()
	t.Append("prog", program)
	return t.ChallengeScalar("h")
}

func branchFactor(left, right Predicate) curve.Scalar {
	t := predicateDomain.Clone()
	t.Append("L", left[:])
	t.Append("R", right[:])
	return t.ChallengeScalar("f")
}

// digest is the scalar that a lock commits to.
func (p Predicate) digest() curve.Scalar {
	t := predicateDomain.Clone()
	t.Append("pred", p[:])
	return t.ChallengeScalar("s")
}

// String returns the bytes in hexadecimal.
func (p Predicate) String() string { return Point(p).String() }

// MarshalText implements [encoding.TextMarshaler], in hexadecimal.
func (p Predicate) MarshalText() ([]byte, error) { return Point(p).MarshalText() }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Predicate) UnmarshalText(text []byte) error { return (*Point)(p).UnmarshalText(text) }

// SecretKey is the scalar x of a public key x·B.
type SecretKey [32]byte

// NewSecretKey returns a random key.
func NewSecretKey() SecretKey { return SecretKey(RandomScalar()) }

// Predicate returns the public key.
func (k SecretKey) Predicate() Predicate {
	return Predicate(curve.BaseMul(Scalar(k).field()).Compress())
}

// Or returns the key that signs for Or(k.Predicate(), right) without showing
// that a right branch exists.
func (k SecretKey) Or(right Predicate) SecretKey {
	return Scalar(k).field().Add(branchFactor(k.Predicate(), right)).Bytes()
}

// Delegate signs a program for the delegate instruction. The signature opens
// every contract under this key, on any chain, for ever: use a one-time key.
func (k SecretKey) Delegate(program []byte) [64]byte {
	return schnorr.Sign(delegation(k.Predicate(), program), Scalar(k).field())
}

// CheckDelegation returns nil if the delegate instruction would accept the
// signature of program under this key.
func (p Predicate) CheckDelegation(program []byte, signature [64]byte) error {
	var st curve.Statement
	if !schnorr.Defer(&st, ErrDelegation, delegation(p, program), signature, []Predicate{p}, []curve.Scalar{one}) {
		return ErrDelegation
	}
	return st.Verify()
}

// String hides the key from logs and error messages.
func (SecretKey) String() string { return "(secret key)" }

func delegation(key Predicate, program []byte) *transcript.Transcript {
	t := transcript.New("ZkVM.delegate")
	t.Append("P", key[:])
	t.Append("prog", program)
	return t
}
