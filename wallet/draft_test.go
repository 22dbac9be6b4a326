package wallet_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// sign works on a copy that came through a file, in a freshly opened wallet.
func (u user) sign(draft *cosign.Draft, approve func(*wallet.Review) error) (*cosign.Draft, error) {
	draft = must(cosign.Parse(draft.Bytes()))
	return draft, u.reopen().SignDraft(u.t.Context(), draft, cosign.NonceDir(filepath.Join(u.home, "nonces")), approve)
}

func approveAll(*wallet.Review) error { return nil }

func TestThreePartiesSignOneTransaction(t *testing.T) {
	t.Parallel()
	alice, bob, carol := newUser(t, funds), newUser(t, funds), newUser(t)
	gold := alice.Key().Asset("gold")
	issued := alice.send(wallet.Request{Issue: []wallet.Issuance{{Name: "gold", Amount: 20}}})

	draft := must(carol.Join(t.Context(), nil, wallet.Request{Calls: []contracts.Call{createVault(carol)}}))
	draft = must(alice.Join(t.Context(), draft, pay(bob, gold, 5)))
	draft = must(bob.CloseDraft(t.Context(), must(cosign.Parse(draft.Bytes())), pay(alice, wallet.Coin, 100)))

	review := must(alice.Review(t.Context(), draft))
	got := [][]wallet.Amount{review.Spends, review.Receives}
	want := [][]wallet.Amount{{{Asset: gold, Amount: 20}}, {{Asset: wallet.Coin, Amount: 100}, {Asset: gold, Amount: 15}}}
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(review.Payments, pay(bob, gold, 5).Payments) || review.AsIdentity {
		t.Errorf("alice is shown %+v", review)
	}
	if review := must(carol.Review(t.Context(), draft)); !review.AsIdentity || len(review.Spends) != 0 {
		t.Errorf("carol is shown %+v", review)
	}
	declined, err := alice.sign(draft, func(*wallet.Review) error { return os.ErrPermission })
	if wantError(t, err, os.ErrPermission); !bytes.Equal(declined.Bytes(), draft.Bytes()) {
		t.Error("declining changed the draft")
	}
	_, err = newUser(t).sign(draft, approveAll)
	wantError(t, err, wallet.ErrNothingToSign)

	for _, signer := range []user{alice, bob, carol, alice, bob} {
		draft = must(signer.sign(draft, approveAll))
	}
	receipt := must(alice.Client().SubmitAndWait(t.Context(), must(draft.Tx()).Bytes()))
	alice.wantBalance(wallet.Coin, funds-issued.Fee+100)
	bob.wantBalance(wallet.Coin, funds-100-receipt.Fee)
	bob.wantBalance(gold, 5)
}

func TestRedirectedPaymentIsNotSigned(t *testing.T) {
	t.Parallel()
	alice, bob, carol := newUser(t, funds), newUser(t, funds), newUser(t)
	draft := must(alice.Join(t.Context(), nil, pay(carol, wallet.Coin, 500)))
	must(alice.Build(t.Context(), pay(carol, wallet.Coin, 1))) // takes the same input, and must not erase its promises
	for _, output := range must(draft.Summary()).Outputs() {   // the payment, and the change
		stolen := zkvm.NewLock(bob.Key().ScriptKey("loot").Predicate())
		lock := stolen.Commitment()
		var altered zkvm.Builder
		if err := draft.Extend(func(b *zkvm.Builder) {
			altered.Know(b.Openings()...).Append(bytes.Replace(must(b.Program()), output.Lock[:], lock[:], 1))
		}); err != nil {
			t.Fatal(err)
		}
		closed := must(bob.CloseDraft(t.Context(), must(cosign.New(draft.ChainID(), &altered)), wallet.Request{}))
		_, err := alice.sign(closed, approveAll)
		wantError(t, err, wallet.ErrDraftAltered)
	}
	_, err := bob.Join(t.Context(), must(cosign.New("another-chain", &zkvm.Builder{})), pay(alice, wallet.Coin, 1))
	wantError(t, err, wallet.ErrRequest)
}

// A payer can put two outputs under one one-time key, and commit the second
// only once the payee has signed for the first.
func TestKeyOfAnUnseenOutputDoesNotSign(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t), newUser(t, funds)
	invoice := must(alice.Key().Address().Invoice(wallet.Coin, 1))
	bob.send(wallet.Request{Script: &wallet.Script{
		Needs: []zkvm.Amount{invoice.Amount},
		Close: func(b *zkvm.Builder) error { invoice.Pay(b); return nil },
	}})
	seen, _, err := alice.Key().Unlock(must(alice.Outputs(t.Context()))[0])
	if err != nil {
		t.Fatal(err)
	}
	unseen := zkvm.Coin{Lock: seen.Lock, Amount: zkvm.NewAmount(1000, zkvm.NativeFlavor())}
	unseen.Output = must(zkvm.NewOutput(zkvm.ID{1}, unseen.Lock.Commitment(), unseen.Amount.Value()))

	chainID := must(alice.Client().Status(t.Context())).ChainID
	draft := must(cosign.New(chainID, new(zkvm.Builder).Spend(seen).Retire().Spend(unseen).Retire()))
	if err := draft.Prove(); err != nil {
		t.Fatal(err)
	}
	_, err = alice.sign(draft, approveAll)
	wantError(t, err, wallet.ErrUnseenInput)
}
