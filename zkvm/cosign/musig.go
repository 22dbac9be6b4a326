package cosign

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

// Sign does all that these keys can do now: it adds their nonces, and once
// every key's nonces are in, their partial signatures. Spare keys are ignored.
// Show the [Draft.Summary] first, in each round.
func (d *Draft) Sign(store NonceStore, keys ...zkvm.SecretKey) error {
	if d.Stage() == Building {
		return fmt.Errorf("%w: prove it before signing", ErrStage)
	}
	secrets := make(map[zkvm.Predicate]zkvm.SecretKey, len(keys))
	for _, key := range keys {
		secrets[key.Predicate()] = key
	}
	var own []*signer
	for i := range d.signers {
		if _, ok := secrets[d.signers[i].Key]; ok {
			own = append(own, &d.signers[i])
		}
	}
	if len(own) == 0 && len(d.signers) > 0 {
		return fmt.Errorf("%w: none of these keys signs this transaction", zkvm.ErrMissingKey)
	}
	for _, s := range own {
		if err := d.commit(store, s, secrets[s.Key]); err != nil {
			return err
		}
	}
	if d.Stage() != Signing {
		return nil
	}
	r, err := d.round()
	if err != nil {
		return err
	}
	for _, s := range own {
		if err := d.respond(store, r, s, secrets[s.Key]); err != nil {
			return err
		}
	}
	return nil
}

func (d *Draft) commit(store NonceStore, s *signer, key zkvm.SecretKey) error {
	if s.Nonces != nil {
		return nil
	}
	t := transcript.New("ZkVM.cosign.nonce")
	t.Append("txid", d.result.TxID[:])
	var secret [64]byte
	var public [2]zkvm.Point
	for i := range public {
		t.AppendUint64("index", uint64(i))
		r := transcript.Nonce(t, reduce(key[:]))
		*(*[32]byte)(secret[32*i:]) = r.Bytes()
		public[i] = zkvm.Point(curve.BaseMul(r).Compress())
	}
	if err := store.Put(d.nonceID(s.Key, public), secret); err != nil {
		return err
	}
	s.Nonces = &public
	return nil
}

func (d *Draft) respond(store NonceStore, r *round, s *signer, key zkvm.SecretKey) error {
	if s.Partial != nil {
		return nil
	}
	secret, err := store.Take(d.nonceID(s.Key, *s.Nonces))
	if err != nil {
		return fmt.Errorf("key %s: %w", s.Key, err)
	}
	nonce := reduce(secret[:32]).Add(r.binding.Mul(reduce(secret[32:])))
	partial := zkvm.Scalar(nonce.Add(r.factors[s.Key].Mul(reduce(key[:]))).Bytes())
	// A damaged nonce, such as zero, would give the key away.
	if err := r.check(signer{s.Key, s.Nonces, &partial}); err != nil {
		return err
	}
	s.Partial = &partial
	return nil
}

// nonceID ties a secret nonce to one transaction and one key.
func (d *Draft) nonceID(key zkvm.Predicate, public [2]zkvm.Point) (id zkvm.ID) {
	t := transcript.New("ZkVM.cosign.id")
	t.Append("txid", d.result.TxID[:])
	t.Append("P", key[:])
	t.Append("R1", public[0][:])
	t.Append("R2", public[1][:])
	t.ChallengeBytes("id", id[:])
	return id
}

func reduce(scalar []byte) curve.Scalar {
	var wide [64]byte
	copy(wide[:], scalar)
	return curve.ScalarFromWide(wide)
}

// round is what all signers derive once every nonce is known.
type round struct {
	binding curve.Scalar                    // b, which changes with anyone's nonces
	nonce   curve.Compressed                // R = ΣR1 + b·ΣR2
	factors map[zkvm.Predicate]curve.Scalar // e times the sum of each key's weights
}

func (d *Draft) round() (*round, error) {
	t, weights := schnorr.Aggregate(d.result.TxID, d.result.Signers)
	binder := t.Clone()
	var sums [2]curve.Point
	for _, s := range d.signers {
		for i, encoded := range s.Nonces {
			p, ok := curve.Compressed(encoded).Decompress()
			if !ok {
				return nil, fmt.Errorf("%w: a nonce of key %s is not a point", ErrMalformed, s.Key)
			}
			binder.Append("cosign.nonce", encoded[:])
			sums[i] = sums[i].Add(p)
		}
	}
	r := &round{binding: binder.ChallengeScalar("b"), factors: map[zkvm.Predicate]curve.Scalar{}}
	r.nonce = sums[0].Add(sums[1].Mul(r.binding)).Compress()
	e := schnorr.Challenge(t, r.nonce)
	for i, key := range d.result.Signers {
		r.factors[key] = r.factors[key].Add(e.Mul(weights[i]))
	}
	return r, nil
}

// check tests s·B = R1 + b·R2 + factor·P, which names a signer who cheats.
func (r *round) check(s signer) error {
	var st curve.Statement
	eq := curve.NewEquation(&st, fmt.Errorf("%w: of key %s", ErrBadPartial, s.Key))
	eq.AddBase(reduce(s.Partial[:]).Neg())
	eq.Add(curve.ScalarFromUint64(1), curve.Compressed(s.Nonces[0]))
	eq.Add(r.binding, curve.Compressed(s.Nonces[1]))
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
