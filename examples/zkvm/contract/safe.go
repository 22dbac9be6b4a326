package contract

import (
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Safe locks a value. Its owner can unlock it at any time, and its heir from a
// given time on.
type Safe struct {
	Amount      zkvm.Amount
	Owner, Heir zkvm.Predicate
	From        uint64
	Salt        zkvm.Scalar
}

func (s Safe) inheritance() *node {
	return program(notBefore(salted(s.Salt), s.From).Authorize(s.Heir))
}
func (s Safe) guard() guard { return guard{either(key(s.Owner), s.inheritance()), s.Salt} }

// Lock moves the amount from a wallet into the safe.
func (s Safe) Lock() wallet.Request { return s.guard().fund(s.Amount) }

// Find returns the safe's output.
func (s Safe) Find(result *zkvm.Result) (*zkvm.Output, error) {
	return s.guard().find(result, s.Amount.Value())
}

// Unlock is the owner's move. It does not show that there was an heir.
func (s Safe) Unlock(out *zkvm.Output, owner zkvm.SecretKey) wallet.Request {
	return s.guard().reclaim(out, s.Amount, owner)
}

// Inherit is the heir's move.
func (s Safe) Inherit(out *zkvm.Output, heir zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: s.guard().release(out, s.Amount, s.inheritance(), heir), MinTime: s.From}
}
