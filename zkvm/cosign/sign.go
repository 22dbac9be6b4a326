package cosign

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
	"github.com/quintet-chain/quintet/zkvm"
)

// Sign does all that these keys can do now: it adds their nonces, and once
// every key's nonces are in, their partial signatures. Spare keys are ignored.
// A failure leaves the draft as it was.
//
// Show the [Draft.Summary] first, in each round: a key signs for every use that
// the program makes of it.
func (d *Draft) Sign(store NonceStore, keys ...zkvm.SecretKey) error {
	if d.Stage() == Building {
		return fmt.Errorf("%w: prove it before signing", ErrStage)
	}
	signed := *d
	signed.signers = slices.Clone(d.signers)
	if err := signed.sign(store, keys); err != nil {
		return err
	}
	*d = signed
	return nil
}

func (d *Draft) sign(store NonceStore, keys []zkvm.SecretKey) error {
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
	s.Nonces = &public
	return store.Put(d.nonceID(fileVersion, s), secret)
}

func (d *Draft) respond(store NonceStore, r *round, s *signer, key zkvm.SecretKey) error {
	if s.Partial != nil {
		return nil
	}
	secret, err := d.takeNonce(store, s)
	if err != nil {
		return fmt.Errorf("key %s: %w", s.Key, err)
	}
	nonce := reduce(secret[:32]).Add(r.bindings[s.Key].Mul(reduce(secret[32:])))
	partial := zkvm.Scalar(nonce.Add(r.factors[s.Key].Mul(reduce(key[:]))).Bytes())
	s.Partial = &partial
	// A damaged nonce, such as zero, would give the key away.
	return r.check(*s)
}

// takeNonce lets a version 1 nonce sign in either version, and a current one
// only in its own. As commit makes no version 1 nonces, relabelling a draft
// cannot bring the weaker scheme back.
func (d *Draft) takeNonce(store NonceStore, s *signer) ([64]byte, error) {
	if !d.legacy {
		if secret, err := store.Take(d.nonceID(fileVersion, s)); !errors.Is(err, ErrNonceUsed) {
			return secret, err
		}
	}
	secret, err := store.Take(d.nonceID(legacyVersion, s))
	if d.legacy && errors.Is(err, ErrNonceUsed) {
		err = fmt.Errorf("the draft says version %d, and no nonce of that version is stored: %w", legacyVersion, err)
	}
	return secret, err
}

// nonceID ties a secret nonce to one transaction, one key and one version.
func (d *Draft) nonceID(version uint64, s *signer) (id zkvm.ID) {
	t := transcript.New("ZkVM.cosign.id")
	if version != legacyVersion {
		t.AppendUint64("version", version)
	}
	t.Append("txid", d.result.TxID[:])
	t.Append("P", s.Key[:])
	t.Append("R1", s.Nonces[0][:])
	t.Append("R2", s.Nonces[1][:])
	t.ChallengeBytes("id", id[:])
	return id
}
