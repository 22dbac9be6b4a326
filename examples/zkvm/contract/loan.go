package contract

import (
	"fmt"
	"math/bits"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Loan lends against collateral. The borrower pledges it; lending pays the
// principal and binds the pledge in one step; then either the borrower repays in
// time or the lender seizes it. All amounts stay hidden.
type Loan struct {
	Borrower, Lender zkvm.Predicate
	Collateral       zkvm.Amount
	Principal        Payment // to the borrower
	Repayment        Payment // to the lender, before interest
	Start            uint64  // the last time to lend; interest runs from here
	Due              uint64  // the last time to repay
	Interest         *Interest
	Salt             zkvm.Scalar
}

// Interest adds a hidden amount for each second. The sum owed is not known in
// advance, so the contract fixes only its blinding, with the encrypt instruction.
type Interest struct {
	PerSecond    uint64
	RateBlinding zkvm.Scalar
	Key          zkvm.BlindingKey
}

// NewInterest returns a rate with random blindings.
func NewInterest(perSecond uint64) *Interest {
	return &Interest{perSecond, zkvm.RandomScalar(), zkvm.NewBlindingKey()}
}

func (i *Interest) rate() zkvm.Opening {
	return zkvm.Opening{Value: zkvm.NewScalar(i.PerSecond), Blinding: i.RateBlinding}
}

// lending turns [collateral] into [−principal].
func (l Loan) lending() *node {
	b := notAfter(salted(l.Salt), l.Start).Output(1, l.bound().lock().Commitment())
	return program(l.Principal.force(b))
}

// repaying turns [collateral], or with interest [owed proof collateral], into
// [collateral −owed].
func (l Loan) repaying() *node {
	b := notAfter(salted(l.Salt), l.Due).Authorize(l.Borrower)
	if l.Interest == nil {
		return program(l.Repayment.force(b))
	}
	x, f := l.Interest.Key.Points()
	b.Bury(2).Push(x).Bury(2).Push(f).Bury(2).Op(zkvm.OpEncrypt) // collateral owed

	// owed = repayment + rate·(maxtime − start), and maxtime ≥ start.
	base, flavor := l.Repayment.Amount.Openings()
	b.Op(zkvm.OpDup, zkvm.OpVar).Commit(base).Op(zkvm.OpVar).Commit(l.Interest.rate()).Op(zkvm.OpVar)
	b.Push(zkvm.NewScalar(l.Start).Neg()).Op(zkvm.OpConst, zkvm.OpMaxTime, zkvm.OpZkAdd).ZkRange(64)
	b.Op(zkvm.OpZkMul, zkvm.OpZkAdd, zkvm.OpZkEq, zkvm.OpVerify)
	return program(b.Commit(flavor).Op(zkvm.OpBorrow).Output(1, l.Repayment.Lock.Commitment()))
}

func (l Loan) seizing() *node { return program(notBefore(salted(l.Salt), l.Due+1).Authorize(l.Lender)) }
func (l Loan) pledged() guard { return guard{either(key(l.Borrower), l.lending()), l.Salt} }
func (l Loan) bound() guard   { return guard{either(l.repaying(), l.seizing()), l.Salt} }

// Pledge moves the collateral from the borrower's wallet into the contract.
func (l Loan) Pledge() wallet.Request {
	if _, err := l.Owed(l.Due); err != nil {
		return refuse(err)
	}
	return l.pledged().fund(l.Collateral)
}

// FindPledge returns the output that waits for a lender.
func (l Loan) FindPledge(result *zkvm.Result) (*zkvm.Output, error) {
	return l.pledged().find(result, l.Collateral.Value())
}

// Cancel returns a pledge that nobody has lent against.
func (l Loan) Cancel(pledge *zkvm.Output, borrower zkvm.SecretKey) wallet.Request {
	return l.pledged().reclaim(pledge, l.Collateral, borrower)
}

// Lend pays the principal and binds the collateral.
func (l Loan) Lend(pledge *zkvm.Output) wallet.Request {
	return wallet.Request{MaxTime: l.Start, Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			return l.pledged().call(b.Know(l.Principal.Amount.Openings()), pledge, l.lending())
		},
		Brings: []wallet.Flow{debt(l.Principal.Amount)},
	}}
}

// Find returns the output of the running loan.
func (l Loan) Find(result *zkvm.Result) (*zkvm.Output, error) {
	return l.bound().find(result, l.Collateral.Value())
}

// Owed returns what a repayment with the given maxtime pays the lender.
func (l Loan) Owed(maxTime uint64) (Payment, error) {
	owed := l.Repayment
	if maxTime < l.Start || maxTime > l.Due || l.Due+1 == 0 {
		return owed, fmt.Errorf("%w: time %d is outside the loan's term, %d to %d", ErrTerms, maxTime, l.Start, l.Due)
	}
	if l.Interest == nil {
		return owed, nil
	}
	if x, _ := l.Interest.Key.Points(); x == (zkvm.Point{}) {
		return owed, fmt.Errorf("%w: the blinding key's secret is zero, so no repayment can be proved", ErrTerms)
	}
	overflow, interest := bits.Mul64(l.Interest.PerSecond, maxTime-l.Start)
	total, carry := bits.Add64(owed.Amount.Quantity, interest, 0)
	if overflow|carry != 0 {
		return owed, fmt.Errorf("%w: the sum owed passes 2^64", ErrTerms)
	}
	owed.Amount.Quantity, owed.Amount.QuantityBlinding = total, l.Interest.Key.Blinding
	return owed, nil
}

// Repay frees the collateral. The transaction expires at maxTime, which is also
// the time up to which it pays interest.
func (l Loan) Repay(out *zkvm.Output, maxTime uint64, borrower zkvm.SecretKey) wallet.Request {
	owed, err := l.Owed(maxTime)
	if err != nil {
		return refuse(err)
	}
	var arguments []zkvm.Item
	var rate zkvm.Opening
	if l.Interest != nil {
		rate = l.Interest.rate()
		arguments = []zkvm.Item{owed.Amount.Value().Quantity, l.Interest.Key.Prove(zkvm.NewScalar(owed.Amount.Quantity))}
	}
	return wallet.Request{MaxTime: maxTime, Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Know(l.Collateral.Openings()).Know(l.Repayment.Amount.Openings()).Know(owed.Amount.Openings()).Know(rate)
			return l.bound().call(b, out, l.repaying(), arguments...)
		},
		Brings: []wallet.Flow{gain(l.Collateral), debt(owed.Amount)},
		Keys:   []zkvm.SecretKey{borrower},
	}}
}

// Seize gives the lender the collateral of an overdue loan.
func (l Loan) Seize(out *zkvm.Output, lender zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: l.bound().release(out, l.Collateral, l.seizing(), lender), MinTime: l.Due + 1}
}
