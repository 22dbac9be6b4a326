package zkvmplay

import (
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/examples/zkvm/contract"
	"github.com/quintet-chain/quintet/zkvm"
)

// link is a channel from Alice to Bob, with what the two of them hold.
type link struct {
	*stage
	terms         contract.Channel
	keys, payouts [2]zkvm.SecretKey
}

// agreement is a state with each side's signature.
type agreement struct {
	contract.State
	signatures [2][64]byte
}

func newLink(s *stage, window uint64) *link {
	l := &link{stage: s, terms: contract.Channel{Capacity: zkvm.NewAmount(100, coin), Delay: 1, Window: window, Salt: zkvm.RandomScalar()}}
	for side := range l.keys {
		l.keys[side], l.payouts[side] = zkvm.NewSecretKey(), zkvm.NewSecretKey()
		l.terms.Keys[side], l.terms.Payees[side] = l.keys[side].Predicate(), zkvm.NewLock(l.payouts[side].Predicate())
	}
	return l
}

func (l *link) agree(number, alices uint64, final bool) agreement {
	a := agreement{State: l.terms.NewState(number, alices)}
	a.Final = final
	for side, key := range l.keys {
		signature, err := l.terms.Sign(a.State, key)
		l.check(err)
		l.check(l.terms.Accept(a.State, contract.Side(side), signature))
		a.signatures[side] = signature
	}
	l.say(fmt.Sprintf("both sign state %d: alice %d, bob %d", number, alices, a.Shares[1].Quantity), nil)
	return a
}

func (l *link) posted(p contract.Posted, err error) contract.Posted {
	l.check(err)
	return p
}

func (l *link) open() contract.Posted {
	return l.posted(l.terms.Find(l.send(l.Alice, "alice opens a channel with 100 coin", l.terms.Open())))
}

func (l *link) collectShares(result *zkvm.Result, a agreement) {
	l.collect(l.Alice, "alice collects her share", result, l.terms.Payout(a.State, 0), l.payouts[0])
	l.collect(l.Bob, "bob collects his share", result, l.terms.Payout(a.State, 1), l.payouts[1])
}

func channel(s *stage) {
	l := newLink(s, 10*minute)
	l.agree(1, 100, false)
	open := l.open()
	l.agree(2, 70, false)
	final := l.agree(3, 55, true)
	l.collectShares(s.send(s.Bob, "bob closes with that final state", l.terms.Post(open, final.State, final.signatures[0], s.now(), l.keys[1])), final)

	l = newLink(s, uint64((s.Patience+time.Second-1)/time.Second))
	old := l.agree(1, 100, false)
	open = l.open()
	latest := l.agree(2, 40, false)
	posting := s.send(s.Alice, "alice posts the old state", l.terms.Post(open, old.State, old.signatures[1], s.now(), l.keys[0]))
	stale := l.posted(l.terms.FindState(posting, old.State))
	answer := s.send(s.Bob, "bob answers with state 2", l.terms.Post(stale, latest.State, latest.signatures[0], s.now(), l.keys[1]))
	current := l.posted(l.terms.FindState(answer, latest.State))
	s.cheat(s.Alice, "alice posts the old state again", l.terms.Post(current, old.State, old.signatures[1], s.now(), l.keys[0]), zkvm.ErrRange)
	s.waitUntil(current.Deadline)
	l.collectShares(s.send(s.Bob, "bob settles", l.terms.Settle(current)), latest)
}
