package wallet_test

import (
	"bytes"
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

// preparePayment builds a payment and submits nothing. Its payer knows the coin.
func (u user) preparePayment(to user, amount uint64) (raw []byte, coin zkvm.Coin) {
	invoice := must(to.address.Invoice(wallet.Coin, amount))
	raw = must(u.Build(u.t.Context(), wallet.Request{Script: &wallet.Script{
		Needs: []zkvm.Amount{invoice.Amount},
		Close: func(b *zkvm.Builder) error { invoice.Pay(b); return nil },
	}}))
	txid := must(zkvm.Verify(raw, zkvm.Options{ChainID: u.chainID()})).TxID
	output := must(zkvm.NewOutput(txid, invoice.Lock.Commitment(), invoice.Amount.Value()))
	return raw, zkvm.Coin{Output: output, Lock: invoice.Lock, Amount: invoice.Amount}
}

func (u user) chainID() string { return must(u.Client().Status(u.t.Context())).ChainID }

// seize returns a draft that pays all of a coin to the user.
func (u user) seize(draft *cosign.Draft, coin zkvm.Coin) *cosign.Draft {
	if draft == nil {
		draft = must(cosign.New(u.chainID(), new(zkvm.Builder)))
	}
	invoice := must(u.address.Invoice(wallet.Coin, coin.Amount.Quantity))
	wantError(u.t, draft.Extend(func(b *zkvm.Builder) { invoice.Pay(b.Spend(coin).Cloak(1, invoice.Amount)) }), nil)
	return draft
}

func (u user) signElsewhere(draft *cosign.Draft, approve func(*wallet.Review) error) error {
	return u.SignDraftedElsewhere(u.t.Context(), draft, cosign.NonceDir(filepath.Join(u.home, "nonces")), approve)
}

// A payer adds a payment to the signer that it has not broadcast yet, and that
// the signer's scan therefore cannot find.
func TestDraftWithAnInputOutsideTheLedgerIsNotSigned(t *testing.T) {
	t.Parallel()
	alice, mallory := newUser(t, 100), newUser(t, funds)
	raw, coin := mallory.preparePayment(alice, 5000)
	draft := mallory.seize(must(alice.Join(t.Context(), nil, pay(mallory, wallet.Coin, 1))), coin)
	wantError(t, draft.Prove(), nil)

	_, err := alice.sign(draft, approveAll)
	if wantError(t, err, wallet.ErrInputNotInLedger); !strings.Contains(err.Error(), coin.Output.ID.String()) {
		t.Errorf("%q does not name the input", err)
	}
	wantError(t, alice.signElsewhere(draft, approveAll), wallet.ErrInputNotInLedger)

	must(mallory.Client().SubmitAndWait(t.Context(), raw))
	_, err = alice.sign(draft, approveAll)
	wantError(t, err, wallet.ErrUndraftedOutput)
}

func TestSwappedInputIsNotSigned(t *testing.T) {
	t.Parallel()
	alice, mallory := newUser(t, 400), newUser(t, funds)
	must(alice.Join(t.Context(), nil, pay(newUser(t), wallet.Coin, 400)))
	raw, coin := mallory.preparePayment(alice, 1000)
	must(mallory.Client().SubmitAndWait(t.Context(), raw))
	swapped := must(mallory.CloseDraft(t.Context(), mallory.seize(nil, coin), wallet.Request{}))

	for _, c := range []struct {
		use  string
		give func() error
		want error
	}{
		{"nothing", func() error { return nil }, wallet.ErrUndraftedOutput},
		{"a raw transaction", func() error {
			_, err := alice.Build(t.Context(), pay(mallory, wallet.Coin, 900))
			return err
		}, wallet.ErrUndraftedOutput},
		{"another draft's payment", func() error {
			_, err := alice.Join(t.Context(), nil, pay(mallory, wallet.Coin, 1000))
			return err
		}, wallet.ErrDraftAltered},
		{"another draft's retirement", func() error {
			_, err := alice.Join(t.Context(), nil, wallet.Request{Retire: []wallet.Amount{{Amount: 1000}}})
			return err
		}, wallet.ErrDraftAltered},
	} {
		wantError(t, c.give(), nil)
		if _, err := alice.sign(swapped, approveAll); !errors.Is(err, c.want) {
			t.Errorf("an output given for %s: got %v, want %v", c.use, err, c.want)
		}
	}
}

func TestRedirectedScriptIsNotSigned(t *testing.T) {
	t.Parallel()
	alice, mallory := newUser(t, 1000), newUser(t, funds)
	safe := zkvm.NewLock(alice.Key().ScriptKey("safe").Predicate()).Commitment()
	loot := zkvm.NewLock(mallory.Key().ScriptKey("loot").Predicate()).Commitment()
	draft := must(alice.Join(t.Context(), nil, wallet.Request{Script: &wallet.Script{
		Needs: []zkvm.Amount{zkvm.NewAmount(400, zkvm.NativeFlavor())},
		Close: func(b *zkvm.Builder) error { b.Output(1, safe); return nil },
	}}))
	for lock, want := range map[zkvm.Point]error{safe: nil, loot: wallet.ErrDraftAltered} {
		var copied zkvm.Builder
		wantError(t, draft.Extend(func(b *zkvm.Builder) {
			copied.Know(b.Openings()...).Append(bytes.Replace(must(b.Program()), safe[:], lock[:], 1))
		}), nil)
		_, err := alice.sign(must(mallory.CloseDraft(t.Context(), must(cosign.New(draft.ChainID(), &copied)), wallet.Request{})), approveAll)
		wantError(t, err, want)
	}
}

func TestSigningADraftFromAnotherMachine(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, funds), newUser(t)
	draft := must(wallet.New(alice.Key(), alice.Client()).CloseDraft(t.Context(), nil, pay(bob, wallet.Coin, 70)))
	_, err := alice.sign(draft, approveAll)
	wantError(t, err, wallet.ErrUndraftedOutput)
	wantError(t, alice.signElsewhere(draft, func(r *wallet.Review) error {
		if !reflect.DeepEqual(r.Undrafted, []wallet.Amount{{Amount: funds}}) || len(r.Payments) != 0 {
			t.Errorf("alice is shown %+v", r)
		}
		return nil
	}), nil)
	must(alice.Client().SubmitAndWait(t.Context(), must(draft.Tx()).Bytes()))
	bob.wantBalance(wallet.Coin, 70)

	_, err = alice.Review(t.Context(), draft)
	wantError(t, err, wallet.ErrInputNotInLedger)
}

func TestShortageNamesWhatTheDraftHolds(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, 1000, 3), newUser(t)
	draft := must(alice.Join(t.Context(), nil, pay(bob, wallet.Coin, 5)))
	_, joining := alice.Join(t.Context(), draft, pay(bob, wallet.Coin, 7))
	_, closing := alice.CloseDraft(t.Context(), draft, wallet.Request{})
	for _, err := range []error{joining, closing} {
		_, shortage := errors.AsType[*wallet.ShortageError](err)
		if wantError(t, err, wallet.ErrInsufficientFunds); !shortage || !strings.Contains(err.Error(), "holds 1000 of the key's 1003") {
			t.Errorf("got %v", err)
		}
	}
	_, err := bob.Join(t.Context(), draft, pay(alice, wallet.Coin, 1))
	if _, drafted := errors.AsType[*wallet.DraftShortageError](err); drafted || !errors.Is(err, wallet.ErrInsufficientFunds) {
		t.Errorf("a key with nothing got %v", err)
	}
}
