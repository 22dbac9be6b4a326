package zkvm

import (
	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

// Opening is the secret behind a Pedersen commitment.
type Opening struct {
	Value    Scalar `json:"value"`
	Blinding Scalar `json:"blinding"`
}

// Commitment returns Value·B + Blinding·B2.
func (o Opening) Commitment() Point {
	return Point(curve.Commit(o.Value.field(), o.Blinding.field()).Compress())
}

// Amount is the secret behind a [Value]. Zero blindings make it public.
type Amount struct {
	Quantity         uint64
	Flavor           Scalar
	QuantityBlinding Scalar
	FlavorBlinding   Scalar
}

// NewAmount returns an amount with random blindings.
func NewAmount(quantity uint64, flavor Scalar) Amount {
	return Amount{quantity, flavor, RandomScalar(), RandomScalar()}
}

// Value returns the two commitments.
func (a Amount) Value() Value {
	quantity, flavor := a.Openings()
	return Value{quantity.Commitment(), flavor.Commitment()}
}

// Openings returns the opening of each commitment.
func (a Amount) Openings() (quantity, flavor Opening) {
	return Opening{NewScalar(a.Quantity), a.QuantityBlinding}, Opening{a.Flavor, a.FlavorBlinding}
}

// ClearValue returns the unblinded commitments to a public quantity and flavor.
func ClearValue(quantity uint64, flavor Scalar) Value {
	return Value{unblinded(NewScalar(quantity)), unblinded(flavor)}
}

func unblinded(public Scalar) Point {
	if public == (Scalar{}) {
		return Point{}
	}
	return Point(curve.BaseMul(public.field()).Compress())
}

// Lock is the secret behind an output's predicate commitment. Spending the
// output takes the blinding as well as whatever the predicate asks for.
type Lock struct {
	Predicate Predicate
	Blinding  Scalar
}

// NewLock returns a lock with a random blinding.
func NewLock(p Predicate) Lock { return Lock{p, RandomScalar()} }

// Opening returns the opening of the lock's commitment.
func (l Lock) Opening() Opening { return Opening{l.Predicate.digest().Bytes(), l.Blinding} }

// Commitment returns the point that the output instruction takes.
func (l Lock) Commitment() Point { return l.Opening().Commitment() }

// NativeFlavor returns the flavor of the chain's own coin, which is zero. Other
// flavors are hashes, so nobody can issue or import it.
func NativeFlavor() Scalar { return Scalar{} }

// IssuedFlavor returns the flavor that a predicate issues.
func IssuedFlavor(issuer Predicate) Scalar {
	t := transcript.New("ZkVM.issue")
	t.Append("predicate", issuer[:])
	return t.ChallengeScalar("flavor").Bytes()
}

// ImportedFlavor returns the flavor that a foreign asset has when it comes over
// a bridge.
func ImportedFlavor(bridge Predicate, asset []byte) Scalar {
	t := transcript.New("ZkVM.import")
	t.Append("bridge", bridge[:])
	t.Append("asset", asset)
	return t.ChallengeScalar("flavor").Bytes()
}
