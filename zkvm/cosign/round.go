package cosign

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

// round is what all signers derive once every nonce is known.
type round struct {
	bindings map[zkvm.Predicate]curve.Scalar // each key's b, which changes with anyone's nonces
	nonce    curve.Compressed                // R = Σ (R1 + b·R2)
	factors  map[zkvm.Predicate]curve.Scalar // e times the sum of each key's weights
}

func (d *Draft) round() (*round, error) {
	t, weights := schnorr.Aggregate(d.result.TxID, d.result.Signers)
	r := &round{bindings: d.bindings(t.Clone()), factors: map[zkvm.Predicate]curve.Scalar{}}
	var sum curve.Point
	for _, s := range d.signers {
		first, firstValid := curve.Compressed(s.Nonces[0]).Decompress()
		second, secondValid := curve.Compressed(s.Nonces[1]).Decompress()
		if !firstValid || !secondValid {
			return nil, fmt.Errorf("%w: a nonce of key %s is not a point", ErrMalformed, s.Key)
		}
		sum = sum.Add(first).Add(second.Mul(r.bindings[s.Key]))
	}
	r.nonce = sum.Compress()
	e := schnorr.Challenge(t, r.nonce)
	for i, key := range d.result.Signers {
		r.factors[key] = r.factors[key].Add(e.Mul(weights[i]))
	}
	return r, nil
}

// bindings draws an independent b for each key. Under a shared one, as in
// version 1, a multiple of one key's nonces and of its partial signature serves
// for any key at a known offset from it.
func (d *Draft) bindings(t *transcript.Transcript) map[zkvm.Predicate]curve.Scalar {
	if !d.legacy {
		t.AppendUint64("cosign.version", fileVersion)
	}
	for _, s := range d.signers {
		t.Append("cosign.nonce", s.Nonces[0][:])
		t.Append("cosign.nonce", s.Nonces[1][:])
	}
	bindings := make(map[zkvm.Predicate]curve.Scalar, len(d.signers))
	var b curve.Scalar
	for i, s := range d.signers {
		if i == 0 || !d.legacy {
			b = t.ChallengeScalar("b")
		}
		bindings[s.Key] = b
	}
	return bindings
}

// check tests s·B = R1 + b·R2 + factor·P, which names a signer who cheats.
func (r *round) check(s signer) error {
	var st curve.Statement
	eq := curve.NewEquation(&st, fmt.Errorf("%w: of key %s", ErrBadPartial, s.Key))
	eq.AddBase(reduce(s.Partial[:]).Neg())
	eq.Add(curve.ScalarFromUint64(1), curve.Compressed(s.Nonces[0]))
	eq.Add(r.bindings[s.Key], curve.Compressed(s.Nonces[1]))
	eq.Add(r.factors[s.Key], curve.Compressed(s.Key))
	return st.Verify()
}

func (r *round) combine(signers []signer) [64]byte {
	var sum curve.Scalar
	for _, s := range signers {
		sum = sum.Add(reduce(s.Partial[:]))
	}
	return schnorr.Join(r.nonce, sum)
}

func reduce(scalar []byte) curve.Scalar {
	var wide [64]byte
	copy(wide[:], scalar)
	return curve.ScalarFromWide(wide)
}
