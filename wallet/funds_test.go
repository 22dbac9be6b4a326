package wallet_test

import (
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/vil"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// shop is a vault that swaps coin and its own tokens, one for one.
type shop string

func newShop(owner user) shop {
	name := "shop" + owner.Key().Identity().String()[:8]
	expose := func(entry, takes string, returns ...string) contracts.Call {
		program := must(vil.Assemble([]string{"", "LDD 0"}[len(returns)-1], nil))
		return vault.ExposeWith(name, entry, program, vault.Signature{Args: vault.ParseParams(takes), Returns: vault.ParseParams(returns...)})
	}
	token := name + ".token"
	owner.send(wallet.Request{Calls: []contracts.Call{
		vault.Create(name, vil.Spec), expose("buy", "paid:coin", "mint:"+token), expose("sell", "paid:"+token, "burn:"+token, "pay:coin"),
	}})
	return shop(name)
}

func (s shop) token() wallet.Asset { return vault.Account(string(s)).Asset("token") }

func (s shop) swap(entry string, sent, back wallet.Asset, amount, least uint64) wallet.Request {
	call := vault.Call(string(s), entry)
	call.Funds, call.MinOut = []contracts.Amount{{Asset: sent, Amount: amount}}, []contracts.Amount{{Asset: back, Amount: least}}
	return wallet.Request{Calls: []contracts.Call{call}}
}

func (s shop) buy(amount, least uint64) wallet.Request {
	return s.swap("buy", wallet.Coin, s.token(), amount, least)
}

func TestPayoutsAndRefundsAreFoundAndSpent(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, 10_000), newUser(t, 1000)
	s := newShop(bob)
	token, coin := s.token(), uint64(10_000)

	bought := alice.send(s.buy(700, 700))
	coin -= 700 + bought.Fee
	alice.wantBalance(token, 700)

	// With a limit of its own, a request is not simulated, and fails in the block.
	greedy, starved := s.buy(300, 301), s.buy(300, 300)
	greedy.Gas, starved.Gas = 5_000_000, must(alice.Estimate(t.Context(), starved)).GasUsed-1
	for want, request := range map[error]wallet.Request{contracts.ErrBelowMinOut: greedy, gas.ErrOutOfGas: starved} {
		receipt, err := alice.Send(t.Context(), request)
		wantError(t, err, want)
		if receipt == nil || receipt.PaidTo(alice.Key().Identity())[wallet.Coin].Uint64() != 300 {
			t.Fatalf("%v: got %+v", want, receipt)
		}
		coin -= receipt.Fee
		alice.wantBalance(wallet.Coin, coin)
	}

	// All of it takes both refunds, which have equal commitments.
	alice.Wallet = alice.reopen()
	payment := alice.send(pay(bob, token, 200))
	sold := alice.send(s.swap("sell", token, wallet.Coin, 500, 500))
	alice.send(wallet.Request{Sweep: &wallet.Sweep{To: bob.address}})
	alice.wantBalance(wallet.Coin, 0)
	alice.wantBalance(token, 0)
	bob.wantBalance(token, 200)
	node, account := alice.Client(), vault.Account(string(s))
	if held, supply := must(node.Balance(t.Context(), account, wallet.Coin)), must(node.Supply(t.Context(), token)); held != 200 || supply.Amount != 200 {
		t.Errorf("the shop holds %d coin against %+v", held, supply)
	}

	// Each is set against a payment of the asset that it sends.
	for _, pair := range [][2]uint64{{bought.GasUsed, bob.send(pay(alice, wallet.Coin, 900)).GasUsed}, {sold.GasUsed, payment.GasUsed}} {
		if t.Logf("a paid call takes %d gas, and a payment %d", pair[0], pair[1]); 2*pair[0] > 3*pair[1] {
			t.Error("that is more than 1.5 times as much")
		}
	}
}

func TestFundsThatCouldNotReturnAreNotSent(t *testing.T) {
	t.Parallel()
	alice, key := newUser(t, 1000), zkvm.NewSecretKey()
	lent, twice := shop("none").buy(5, 1), shop("none").buy(5, 1)
	lent.Calls[0].Caller, lent.Script = contracts.Key(key.Predicate()), &wallet.Script{Keys: []zkvm.SecretKey{key}}
	twice.Calls[0].Funds = slices.Repeat(twice.Calls[0].Funds, 2)
	for _, request := range []wallet.Request{lent, twice, shop("none").buy(0, 1)} {
		_, err := alice.Send(t.Context(), request)
		wantError(t, err, wallet.ErrRequest)
	}
	_, err := alice.Send(t.Context(), shop("none").buy(1000, 1))
	wantError(t, err, wallet.ErrInsufficientFunds)
}

func TestAPayoutNoteOnAnotherOutputIsNotBelieved(t *testing.T) {
	t.Parallel()
	alice := newUser(t, 1000)
	payout := alice.send(newShop(alice).buy(7, 7)).Payouts[0]
	var real ledger.Output
	for after := uint64(0); real.Data == nil; {
		page := must(alice.Client().Outputs(t.Context(), after))
		if i := slices.IndexFunc(page.Outputs, func(o ledger.Output) bool { return o.ID == payout.Output }); i >= 0 {
			real = page.Outputs[i]
		} else if after = page.Next; !page.More {
			t.Fatal("the payout is not in the ledger")
		}
	}
	copied, inflated := real, real
	copied.TxID[0]++
	inflated.Note = slices.Clone(real.Note)
	inflated.Note[len(real.Note)-2]++
	if found := alice.Key().Scan([]ledger.Output{copied, real, inflated}); len(found) != 1 || found[0].ID != real.ID || !found[0].IsPayout() {
		t.Errorf("found %+v", found)
	}
}

func TestADraftCarriesFunds(t *testing.T) {
	t.Parallel()
	alice, bob := newUser(t, 500), newUser(t, 1000)
	s := newShop(bob)
	draft := must(bob.CloseDraft(t.Context(), must(alice.Join(t.Context(), nil, s.buy(500, 400))), wallet.Request{}))
	review := must(alice.Review(t.Context(), draft))
	if !slices.Equal(review.Funds, []wallet.Amount{{Amount: 500}}) || !slices.Equal(review.MinOut, []wallet.Amount{{Asset: s.token(), Amount: 400}}) {
		t.Errorf("alice is shown %+v", review)
	}
	if review := must(bob.Review(t.Context(), draft)); review.Funds != nil {
		t.Errorf("bob is shown %+v", review)
	}
	for _, signer := range []user{alice, bob, alice} {
		draft = must(signer.sign(draft, approveAll))
	}
	must(alice.Client().SubmitAndWait(t.Context(), must(draft.Tx()).Bytes()))
	alice.wantBalance(s.token(), 500)
	bob.wantBalance(s.token(), 0)
}
