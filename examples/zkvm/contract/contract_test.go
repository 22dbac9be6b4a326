package contract

import (
	"math"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func newSafe(c *chain) Safe {
	return Safe{zkvm.NewAmount(100, coin), alice.Predicate(), bob.Predicate(), c.Now + 60, zkvm.RandomScalar()}
}

func TestLock(t *testing.T) {
	c := newChain(t, "lock")
	safe := newSafe(c)
	smaller := safe
	smaller.Amount.Quantity--
	_, err := safe.Find(c.accepts(smaller.Lock()))
	wantError(t, "locking less than promised", err, ErrNotFound)
	broken := safe
	broken.Owner = zkvm.Predicate{1}
	c.cannotRun("locking under no key", broken.Lock(), zkvm.ErrBadPoint)

	out := must(safe.Find(c.accepts(safe.Lock())))
	c.refuses("the heir as owner", safe.Unlock(out, bob), zkvm.ErrBadSignature)
	result := c.accepts(safe.Unlock(out, alice))
	if len(result.Signers) != 2 || result.Signers[0] != safe.guard().predicate {
		t.Errorf("the owner shows more than the tree's root: %v", result.Signers)
	}
	c.Advance(60)
	c.refuses("inheriting an empty safe", safe.Inherit(out, bob), ledger.ErrSpent)
}

func TestUnlock(t *testing.T) {
	c := newChain(t, "unlock")
	safe := newSafe(c)
	out := must(safe.Find(c.accepts(safe.Lock())))
	c.Advance(59)
	c.refuses("leaving early", safe.Inherit(out, bob), ledger.ErrTooEarly)
	c.refuses("leaving early, with a true mintime", during(safe.Inherit(out, bob), c.Now, c.Now), zkvm.ErrInvalidProof)
	c.Advance(1)
	c.refuses("a stranger", safe.Inherit(out, carol), zkvm.ErrBadSignature)
	c.accepts(safe.Inherit(out, bob))
}

func TestPayment(t *testing.T) {
	c := newChain(t, "payment")
	payment := NewPayment(bob.Predicate(), 250, coin)
	less, reblinded := payment, payment
	less.Amount.Quantity--
	reblinded.Amount.QuantityBlinding = zkvm.RandomScalar()
	for cheat, paid := range map[string]Payment{"underpaying": less, "withholding openings": reblinded} {
		_, err := payment.Find(c.accepts(paid.Pay()))
		wantError(t, cheat, err, ErrNotFound)
	}
	unfunded := payment.Pay()
	unfunded.Script = &wallet.Script{Brings: []wallet.Flow{debt(payment.Amount)}, Open: func(b *zkvm.Builder) error {
		payment.force(b)
		return nil
	}}
	c.refuses("paying with money that is not there", short(unfunded), zkvm.ErrInvalidProof)

	out := must(payment.Find(c.accepts(payment.Pay())))
	c.refuses("the payer taking it back", payment.Collect(out, alice), zkvm.ErrBadSignature)
	c.accepts(payment.Collect(out, bob))
}

func TestOffer(t *testing.T) {
	c := newChain(t, "offer")
	offer := Offer{zkvm.NewAmount(5, gold), NewPayment(alice.Predicate(), 500, coin), alice.Predicate(), zkvm.RandomScalar()}
	out := must(offer.Find(c.accepts(offer.Post())))
	c.refuses("underpaying", short(offer.Lift(out)), zkvm.ErrInvalidProof)
	c.refuses("withdrawing another's offer", offer.Withdraw(out, bob), zkvm.ErrBadSignature)

	reblinded := offer
	reblinded.Price.Amount.QuantityBlinding = zkvm.RandomScalar()
	withhold := offer.Lift(out)
	withhold.Script.Open = func(b *zkvm.Builder) error {
		g := offer.guard()
		b.Know(offer.Goods.Openings()).Know(reblinded.Price.Amount.Openings())
		b.Input(out, g.lock()).Right(g.left.predicate, g.right.predicate).Call(reblinded.sale().program)
		return nil
	}
	c.refuses("withholding openings", withhold, zkvm.ErrPredicate)

	c.pays(c.accepts(offer.Lift(out)), offer.Price, alice)
	c.refuses("withdrawing after the sale", offer.Withdraw(out, alice), ledger.ErrSpent)
}

func TestPartialOffer(t *testing.T) {
	c := newChain(t, "partial")
	offer := PartialOffer{gold, coin, 7, zkvm.NewLock(alice.Predicate()), alice.Predicate(), zkvm.RandomScalar()}
	out := must(offer.Find(c.accepts(offer.Post(10)), 10))
	lift := func(units uint64, price, left zkvm.Amount) wallet.Request {
		return wallet.Request{Script: &wallet.Script{
			Open: func(b *zkvm.Builder) error {
				b.Know(offer.stock(10).Openings()).Know(price.Openings()).Know(left.Openings())
				return offer.guard().call(b, out, offer.sale(), price.Value().Quantity, left.Value().Quantity, zkvm.NewScalar(left.Quantity), zkvm.NewScalar(units))
			},
			Brings: []wallet.Flow{gain(offer.stock(10)), debt(price), debt(left)},
		}}
	}
	price, left := offer.Proceeds(3).Amount, offer.stock(7)
	blind := func(a zkvm.Amount) zkvm.Amount {
		a.QuantityBlinding = zkvm.RandomScalar()
		return a
	}
	c.refuses("underpaying", lift(3, zkvm.Amount{Quantity: 20}, left), zkvm.ErrDecrypt)
	c.refuses("taking more than paid for", lift(3, price, offer.stock(6)), zkvm.ErrInvalidProof)
	c.refuses("withholding the payment's opening", lift(3, blind(price), left), zkvm.ErrDecrypt)
	c.refuses("withholding the rest's opening", lift(3, price, blind(left)), zkvm.ErrDecrypt)
	c.cannotRun("moving the offer for free", lift(0, zkvm.Amount{}, offer.stock(10)), zkvm.ErrRange)
	c.cannotRun("buying more than there is", offer.Lift(out, 10, 11), ErrTerms)

	result := c.accepts(offer.Lift(out, 10, 3))
	c.pays(result, offer.Proceeds(3), alice)
	result = c.accepts(offer.Lift(must(offer.Find(result, 7)), 7, 2))
	c.accepts(offer.Withdraw(must(offer.Find(result, 5)), 5, alice))
}

func newLoan(c *chain) Loan {
	return Loan{
		Borrower: alice.Predicate(), Lender: bob.Predicate(), Collateral: zkvm.NewAmount(10, gold),
		Principal: NewPayment(alice.Predicate(), 1000, coin), Repayment: NewPayment(bob.Predicate(), 1050, coin),
		Start: c.Now + 10, Due: c.Now + 100, Salt: zkvm.RandomScalar(),
	}
}

func lend(c *chain, loan Loan) *zkvm.Output {
	return must(loan.Find(c.accepts(loan.Lend(must(loan.FindPledge(c.accepts(loan.Pledge())))))))
}

func TestLoan(t *testing.T) {
	c := newChain(t, "loan")
	loan := newLoan(c)
	pledge := must(loan.FindPledge(c.accepts(loan.Pledge())))
	c.refuses("lending less", short(loan.Lend(pledge)), zkvm.ErrInvalidProof)
	c.refuses("lending when the loan is due", during(loan.Lend(pledge), 0, loan.Due), zkvm.ErrInvalidProof)
	result := c.accepts(loan.Lend(pledge))
	c.pays(result, loan.Principal, alice)
	c.refuses("cancelling after the loan", loan.Cancel(pledge, alice), ledger.ErrSpent)

	out := must(loan.Find(result))
	c.refuses("underpaying", short(loan.Repay(out, loan.Due, alice)), zkvm.ErrInvalidProof)
	c.refuses("a stranger buying the collateral", loan.Repay(out, loan.Due, carol), zkvm.ErrBadSignature)
	c.refuses("seizing early", during(loan.Seize(out, bob), c.Now, 0), zkvm.ErrInvalidProof)
	c.pays(c.accepts(loan.Repay(out, loan.Due, alice)), loan.Repayment, bob)
}

func TestLoanInDefault(t *testing.T) {
	c := newChain(t, "default")
	loan := newLoan(c)
	out := lend(c, loan)
	c.Advance(100)
	c.refuses("seizing on the last day", loan.Seize(out, bob), ledger.ErrTooEarly)
	c.Advance(1)
	c.refuses("repaying late", loan.Repay(out, loan.Due, alice), ledger.ErrExpired)
	c.accepts(loan.Seize(out, bob))
}

func TestLoanWithInterest(t *testing.T) {
	c := newChain(t, "interest")
	loan := newLoan(c)
	loan.Interest = NewInterest(2)
	out := lend(c, loan)
	c.Advance(50)
	c.refuses("paying for less time", loan.Repay(out, loan.Start, alice), ledger.ErrExpired)
	c.refuses("paying for less time than the maxtime", during(loan.Repay(out, loan.Start, alice), 0, c.Now), zkvm.ErrInvalidProof)

	owed := must(loan.Owed(c.Now))
	own := zkvm.BlindingKey{Secret: loan.Interest.Key.Secret, Blinding: zkvm.RandomScalar()}
	hidden := owed.Amount
	hidden.QuantityBlinding = own.Blinding
	withhold := loan.Repay(out, c.Now, alice)
	withhold.Script.Open = func(b *zkvm.Builder) error {
		b.Know(loan.Collateral.Openings()).Know(loan.Repayment.Amount.Openings()).Know(hidden.Openings()).Know(loan.Interest.rate())
		return loan.bound().call(b, out, loan.repaying(), hidden.Value().Quantity, own.Prove(zkvm.NewScalar(hidden.Quantity)))
	}
	c.refuses("withholding openings", withhold, zkvm.ErrEncrypt)

	if owed.Amount.Quantity != 1050+2*40 {
		t.Errorf("%d is owed", owed.Amount.Quantity)
	}
	c.pays(c.accepts(loan.Repay(out, c.Now, alice)), owed, bob)

	loan.Interest.Key.Secret = zkvm.Scalar{}
	c.cannotRun("a key that no repayment can be proved for", loan.Pledge(), ErrTerms)

	loan.Interest = NewInterest(math.MaxUint64)
	c.cannotRun("a debt that could never be repaid", loan.Pledge(), ErrTerms)
}
