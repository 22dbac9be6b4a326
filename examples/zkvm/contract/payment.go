package contract

import (
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Payment is an output to a key, with all its openings fixed in advance. The
// payee makes it and hands it to the payer, or writes it into a contract.
type Payment struct {
	Amount zkvm.Amount
	Lock   zkvm.Lock
}

// NewPayment returns a payment with random blindings.
func NewPayment(payee zkvm.Predicate, quantity uint64, flavor zkvm.Scalar) Payment {
	return Payment{zkvm.NewAmount(quantity, flavor), zkvm.NewLock(payee)}
}

func (p Payment) guard() guard { return guard{key(p.Lock.Predicate), p.Lock.Blinding} }

// Pay makes the payment from a wallet.
func (p Payment) Pay() wallet.Request { return p.guard().fund(p.Amount) }

// Find returns the payment's output.
func (p Payment) Find(result *zkvm.Result) (*zkvm.Output, error) {
	return p.guard().find(result, p.Amount.Value())
}

// Collect moves the payment into the payee's wallet.
func (p Payment) Collect(out *zkvm.Output, payee zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Spend(zkvm.Coin{Output: out, Lock: p.Lock, Amount: p.Amount})
			return nil
		},
		Brings: []wallet.Flow{gain(p.Amount)},
		Keys:   []zkvm.SecretKey{payee},
	}}
}

// force makes the payment with borrowed money, and leaves the debt to whoever
// runs the program. No contract has to inspect the transaction around it.
func (p Payment) force(b *zkvm.Builder) *zkvm.Builder {
	return b.Borrow(p.Amount).Output(1, p.Lock.Commitment())
}
