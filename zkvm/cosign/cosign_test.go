package cosign

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/internal/schnorr"
)

const chainID = "test"

type party struct {
	key    zkvm.SecretKey
	nonces NonceStore
}

func newParty(t testing.TB) party {
	return party{zkvm.NewSecretKey(), NonceDir(filepath.Join(t.TempDir(), "nonces"))}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

// sign takes a copy of the draft through its file, as another machine would.
func (p party) sign(t testing.TB, d *Draft) *Draft {
	t.Helper()
	d = must(Parse(d.Bytes()))
	wantError(t, d.Sign(p.nonces, p.key), nil)
	return d
}

func signedBy(t testing.TB, keys ...zkvm.Predicate) *Draft {
	b := new(zkvm.Builder).Nonce(keys[0])
	for _, key := range keys {
		b.Authorize(key)
	}
	d := must(New(chainID, b))
	wantError(t, d.Prove(), nil)
	return d
}

func TestSwapFromHandToHand(t *testing.T) {
	parties := []party{newParty(t), newParty(t)}
	amounts := []zkvm.Amount{zkvm.NewAmount(5, zkvm.NewScalar(1)), zkvm.NewAmount(900, zkvm.NativeFlavor())}
	d := must(New(chainID, &zkvm.Builder{MaxTime: 1 << 60}))
	var spent []zkvm.ID
	for i, p := range parties {
		lock := zkvm.NewLock(p.key.Predicate())
		coin := zkvm.Coin{Output: must(zkvm.NewOutput(zkvm.ID{}, lock.Commitment(), amounts[i].Value())), Lock: lock, Amount: amounts[i]}
		wantError(t, d.Extend(func(b *zkvm.Builder) { b.Spend(coin) }), nil)
		spent, d = append(spent, coin.Output.ID), must(Parse(d.Bytes()))
	}
	wantError(t, d.Prove(), zkvm.ErrStackNotEmpty)
	wantError(t, d.Sign(parties[0].nonces, parties[0].key), ErrStage)
	wantError(t, d.Extend(func(b *zkvm.Builder) { b.Retire().Roll(999) }), zkvm.ErrImmediate)
	wantError(t, d.Extend(func(b *zkvm.Builder) {
		b.Cloak(2, amounts...)
		for _, p := range parties {
			b.Output(1, zkvm.NewLock(p.key.Predicate()).Commitment())
		}
	}), nil)
	previewed := must(d.Summary()).TxID
	wantError(t, d.Prove(), nil)
	wantError(t, d.Extend(func(*zkvm.Builder) {}), ErrStage)
	if bytes.Contains(d.Bytes(), []byte(amounts[0].QuantityBlinding.String())) {
		t.Error("a proved draft holds an opening")
	}

	for _, turn := range []struct {
		party    int
		stage    Stage
		awaiting int
	}{{0, Committing, 1}, {0, Committing, 1}, {1, Signing, 0}} {
		d = parties[turn.party].sign(t, d)
		summary := must(d.Summary())
		if d.Stage() != turn.stage || !slices.Equal(summary.Awaiting, []zkvm.Predicate{parties[turn.awaiting].key.Predicate()}) ||
			summary.TxID != previewed || summary.Spends[0].ID != spent[0] || summary.Spends[1].ID != spent[1] {
			t.Fatalf("turn %v: %s, %+v", turn, d.Stage(), summary)
		}
		_, err := d.Tx()
		wantError(t, err, ErrStage)
	}
	d = parties[0].sign(t, d)
	if result := must(zkvm.Verify(must(d.Tx()).Bytes(), zkvm.Options{ChainID: chainID})); result.MaxTime != 1<<60 {
		t.Errorf("maxtime %d", result.MaxTime)
	}
}

func TestRoundsOnCopiesMerge(t *testing.T) {
	parties := []party{newParty(t), newParty(t), newParty(t)}
	d := signedBy(t, parties[0].key.Predicate(), parties[1].key.Predicate(), parties[2].key.Predicate())
	start := must(Parse(d.Bytes()))
	for range 2 {
		sent := must(Parse(d.Bytes()))
		for _, p := range parties {
			wantError(t, d.Merge(p.sign(t, sent)), nil)
		}
	}
	must(d.Tx())

	wantError(t, d.Merge(parties[0].sign(t, start)), ErrConflict)
	wantError(t, d.Merge(signedBy(t, parties[0].key.Predicate())), ErrConflict)
	wantError(t, d.Merge(must(New(chainID, new(zkvm.Builder)))), ErrStage)
	wantError(t, start.Sign(parties[0].nonces, zkvm.NewSecretKey()), zkvm.ErrMissingKey)
}

// Two answers with one nonce under different challenges would leak the key.
func TestANonceSignsOnce(t *testing.T) {
	honest, other := newParty(t), newParty(t)
	committed := honest.sign(t, signedBy(t, honest.key.Predicate(), other.key.Predicate()))
	first, second := other.sign(t, committed), other.sign(t, committed)

	elsewhere := signedBy(t, other.key.Predicate(), honest.key.Predicate())
	elsewhere.signers[1].Nonces = committed.signers[0].Nonces
	wantError(t, other.sign(t, elsewhere).Sign(honest.nonces, honest.key), ErrNonceUsed)

	must(honest.sign(t, first).Tx())
	wantError(t, second.Sign(honest.nonces, honest.key), ErrNonceUsed)
}

func TestNonceDir(t *testing.T) {
	dir := nonceDir(t.TempDir())
	wantError(t, dir.Put(zkvm.ID{}, [64]byte{7}), nil)
	if mode := must(os.Stat(dir.path(zkvm.ID{}))).Mode().Perm(); mode != 0o600 {
		t.Errorf("a nonce file has mode %v", mode)
	}
	var takers atomic.Int32
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			if secret, err := dir.Take(zkvm.ID{}); err == nil && secret[0] == 7 {
				takers.Add(1)
			}
		})
	}
	if group.Wait(); takers.Load() != 1 {
		t.Errorf("%d took the nonce", takers.Load())
	}
	for want, content := range map[error]string{ErrVersion: "\x02", ErrNonceUsed: "\x01cut"} {
		wantError(t, os.WriteFile(dir.path(zkvm.ID{}), []byte(content), 0o600), nil)
		_, err := dir.Take(zkvm.ID{})
		wantError(t, err, want)
	}
}

// With plain sums, the key x·B − victim would let x alone sign for both.
func TestRogueKeyCannotSignForItsVictim(t *testing.T) {
	victim, x := curve.BaseMul(curve.RandomScalar()), curve.RandomScalar()
	d := signedBy(t, zkvm.Predicate(victim.Compress()), zkvm.Predicate(curve.BaseMul(x).Sub(victim).Sub(victim).Compress()))
	transcript, weights := schnorr.Aggregate(d.result.TxID, d.result.Signers)
	for _, factor := range append(weights, curve.ScalarFromUint64(1)) {
		d.tx.Signature = schnorr.Sign(transcript.Clone(), x.Mul(factor))
		_, err := zkvm.Verify(d.tx.Bytes(), zkvm.Options{ChainID: chainID})
		wantError(t, err, zkvm.ErrBadSignature)
	}
}

func halfSigned(t testing.TB) *Draft {
	first, second := newParty(t), newParty(t)
	return second.sign(t, first.sign(t, signedBy(t, first.key.Predicate(), second.key.Predicate())))
}

func TestBadFiles(t *testing.T) {
	d := halfSigned(t)
	good := string(d.Bytes())
	for _, c := range []struct {
		name, old, new string
		want           error
	}{
		{"saved on Windows", "\n", "\r\n", nil},
		{"newer", `"version": 2`, `"version": 3, "more": []`, ErrVersion},
		{"unknown field", `"version": 2`, `"version": 2, "more": []`, ErrMalformed},
		{"cut short", good[200:], "", ErrMalformed},
		{"another signer", d.signers[0].Key.String(), zkvm.NewSecretKey().Predicate().String() + "0", ErrMalformed},
		{"hidden signer", `"key": "` + d.signers[0].Key.String(), `"key": "` + d.signers[1].Key.String(), ErrMalformed},
		{"another chain", `"test"`, `"other"`, ErrBadPartial},
		{"forged partial", d.signers[1].Partial.String(), zkvm.RandomScalar().String(), ErrBadPartial},
		{"swapped nonce", d.signers[0].Nonces[1].String(), d.signers[0].Key.String(), ErrBadPartial},
		{"invalid nonce", d.signers[0].Nonces[1].String(), zkvm.Point{1}.String(), ErrMalformed},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := []byte(strings.ReplaceAll(good, c.old, c.new))
			_, err := Parse(data)
			if wantError(t, err, c.want); !IsDraft(data) {
				t.Error("it is not recognised")
			}
		})
	}
	tx, _, err := new(zkvm.Builder).Nonce(zkvm.Predicate{}).Data([]byte(good)).Preview(zkvm.Options{})
	if err != nil || IsDraft(tx.Bytes()) || IsDraft(nil) {
		t.Errorf("a raw transaction passes for a draft (%v)", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(halfSigned(f).Bytes())
	f.Add(oldFile("building.json"))
	f.Add(oldFile("signing.json"))
	f.Add(must(New(chainID, new(zkvm.Builder).Commit(zkvm.Opening{}))).Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Parse(data)
		if err != nil {
			return
		}
		if again, err := Parse(d.Bytes()); err != nil || !bytes.Equal(again.Bytes(), d.Bytes()) {
			t.Fatalf("a draft does not survive its file: %v", err)
		}
		if _, err := d.Summary(); err != nil && d.Stage() != Building {
			t.Fatal(err)
		}
	})
}
