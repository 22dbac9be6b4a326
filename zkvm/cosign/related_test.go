package cosign

import (
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

// forgery is a draft for three keys: a victim's, one at an offset from it that
// the forger knows, and the forger's own. The second key's nonces are multiples
// of the victim's.
type forgery struct {
	*Draft
	victim, forger party
	offset, ratio  curve.Scalar
}

// newForgery has the victim make a nonce, and files it under a version.
func newForgery(t *testing.T, offset curve.Scalar, nonceVersion uint64) forgery {
	f := forgery{victim: newParty(t), forger: newParty(t), offset: offset}
	related := zkvm.SecretKey(reduce(f.victim.key[:]).Add(offset).Bytes()).Predicate()
	f.Draft = f.victim.sign(t, signedBy(t, f.victim.key.Predicate(), related, f.forger.key.Predicate()))
	secret := must(f.victim.nonces.Take(f.nonceID(fileVersion, &f.signers[0])))
	wantError(t, f.victim.nonces.Put(f.nonceID(nonceVersion, &f.signers[0]), secret), nil)

	_, weights := schnorr.Aggregate(f.result.TxID, f.result.Signers)
	var sums [2]curve.Scalar
	for i, key := range f.result.Signers {
		if at := slices.Index([]zkvm.Predicate{f.signers[0].Key, related}, key); at >= 0 {
			sums[at] = sums[at].Add(weights[i])
		}
	}
	f.ratio = sums[1].Mul(sums[0].Invert())
	f.signers[1].Nonces = new([2]zkvm.Point)
	for i, encoded := range f.signers[0].Nonces {
		nonce, _ := curve.Compressed(encoded).Decompress()
		f.signers[1].Nonces[i] = zkvm.Point(nonce.Mul(f.ratio).Compress())
	}
	return f
}

// handOver adds the forger's own nonces and partial signature, in either version.
func (f *forgery) handOver(t *testing.T, legacy bool) {
	own := &f.signers[2]
	wantError(t, f.commit(f.forger.nonces, own, f.forger.key), nil)
	secret := must(f.forger.nonces.Take(f.nonceID(fileVersion, own)))
	wantError(t, f.forger.nonces.Put(f.nonceID(legacyVersion, own), secret), nil)
	f.legacy = legacy
	wantError(t, f.Sign(f.forger.nonces, f.forger.key), nil)
	f.Draft = must(Parse(f.Bytes()))
}

// finish derives the related key's partial signature from the victim's.
func (f *forgery) finish() error {
	factor := must(f.round()).factors[f.signers[1].Key]
	derived := zkvm.Scalar(f.ratio.Mul(reduce(f.signers[0].Partial[:])).Add(factor.Mul(f.offset)).Bytes())
	f.signers[1].Partial = &derived
	_, err := f.Tx()
	return err
}

func TestAPartialSignatureYieldsNoneForARelatedKey(t *testing.T) {
	for _, c := range []struct {
		name         string
		nonceVersion uint64
		legacy       bool
		sign, finish error
	}{
		{"version 2", fileVersion, false, nil, zkvm.ErrBadSignature},
		{"version 2 with an old nonce", legacyVersion, false, nil, zkvm.ErrBadSignature},
		{"relabelled as version 1", fileVersion, true, ErrNonceUsed, nil},
		// This shows that the forgery is right. The wallet's review guards this case.
		{"version 1 with an old nonce", legacyVersion, true, nil, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, offset := range []curve.Scalar{curve.ScalarFromUint64(1), curve.RandomScalar()} {
				f := newForgery(t, offset, c.nonceVersion)
				f.handOver(t, c.legacy)
				if wantError(t, f.Sign(f.victim.nonces, f.victim.key), c.sign); c.sign == nil {
					wantError(t, f.finish(), c.finish)
				}
			}
		})
	}
}

// A signer who holds both keys finds nonces under the second that it never made.
func TestAFailedTurnGivesNothingAway(t *testing.T) {
	f := newForgery(t, curve.RandomScalar(), legacyVersion)
	f.handOver(t, true)
	before := f.Bytes()
	related := zkvm.SecretKey(reduce(f.victim.key[:]).Add(f.offset).Bytes())
	wantError(t, f.Sign(f.victim.nonces, f.victim.key, related), ErrNonceUsed)
	if !slices.Equal(f.Bytes(), before) {
		t.Error("the draft holds the first key's partial signature")
	}
}

// A counterparty moves a signer's published nonces to where they would sign a
// second time, or for a second key.
func TestANonceSignsOnlyWhereItWasMade(t *testing.T) {
	victim, other := newParty(t), newParty(t)
	related := zkvm.SecretKey(reduce(victim.key[:]).Add(curve.ScalarFromUint64(1)).Bytes())
	keys := []zkvm.Predicate{victim.key.Predicate(), related.Predicate(), other.key.Predicate()}
	committed := signedBy(t, keys...)
	wantError(t, committed.Sign(victim.nonces, victim.key, related), nil)
	first, second := committed.signers[0].Nonces, committed.signers[1].Nonces
	for _, c := range []struct {
		name   string
		draft  *Draft
		nonces [2]*[2]zkvm.Point
	}{
		{"exchanged between keys", committed, [2]*[2]zkvm.Point{second, first}},
		{"in reverse order", committed, [2]*[2]zkvm.Point{{first[1], first[0]}, second}},
		{"in another transaction", signedBy(t, append(keys, keys[0])...), [2]*[2]zkvm.Point{first, second}},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := must(Parse(c.draft.Bytes()))
			d.signers[0].Nonces, d.signers[1].Nonces = c.nonces[0], c.nonces[1]
			wantError(t, other.sign(t, d).Sign(victim.nonces, victim.key, related), ErrNonceUsed)
		})
	}
	d := other.sign(t, committed)
	wantError(t, d.Sign(victim.nonces, victim.key, related), nil)
	must(d.Tx())
}
