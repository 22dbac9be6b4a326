package zkvmplay

import (
	"fmt"

	"github.com/quintet-chain/quintet/examples/zkvm/contract"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	minute = 60
	hour   = 60 * minute
)

var coin = zkvm.NativeFlavor()

func newSafe(from uint64) (safe contract.Safe, owner, heir zkvm.SecretKey) {
	owner, heir = zkvm.NewSecretKey(), zkvm.NewSecretKey()
	return contract.Safe{
		Amount: zkvm.NewAmount(100, coin), Owner: owner.Predicate(), Heir: heir.Predicate(), From: from, Salt: zkvm.RandomScalar(),
	}, owner, heir
}

func lock(s *stage) {
	safe, alice, bob := newSafe(s.now() + hour)
	out := s.found(safe.Find(s.send(s.Alice, "alice locks 100 coin, which bob may take in an hour", safe.Lock())))
	s.cheat(s.Bob, "bob tries now", safe.Inherit(out, bob), ledger.ErrTooEarly)
	s.send(s.Alice, "alice takes it back, and nobody learns of bob's branch", safe.Unlock(out, alice))
}

func unlock(s *stage) {
	safe, _, bob := newSafe(s.now() + 2)
	out := s.found(safe.Find(s.send(s.Alice, "alice locks 100 coin, which bob may take in 2 s", safe.Lock())))
	s.waitUntil(safe.From)
	s.cheat(s.Carol, "carol tries with her own key", safe.Inherit(out, zkvm.NewSecretKey()), zkvm.ErrMissingKey)
	s.send(s.Bob, "bob shows his branch and unlocks it", safe.Inherit(out, bob))
}

func payment(s *stage) {
	bob := zkvm.NewSecretKey()
	invoice := contract.NewPayment(bob.Predicate(), 250, coin)
	s.say("bob asks for 250 coin, fixing the output's blindings and key", nil)
	s.collect(s.Bob, "bob finds the output and spends it", s.send(s.Alice, "alice pays", invoice.Pay()), invoice, bob)
}

func offer(s *stage) {
	alice := zkvm.NewSecretKey()
	terms := contract.Offer{
		Goods: zkvm.NewAmount(5, s.issueGold(5)), Price: contract.NewPayment(alice.Predicate(), 500, coin),
		Maker: alice.Predicate(), Salt: zkvm.RandomScalar(),
	}
	out := s.found(terms.Find(s.send(s.Alice, "alice offers it for 500 coin", terms.Post())))
	underpaying := terms.Lift(out)
	underpaying.Script.Brings[1].Amount--
	s.cheat(s.Carol, "carol tries to prove that 499 will do", underpaying, zkvm.ErrUnsatisfied)
	s.collect(s.Alice, "alice collects the price", s.send(s.Bob, "bob lifts the offer", terms.Lift(out)), terms.Price, alice)
}

func partialLift(s *stage) {
	alice := zkvm.NewSecretKey()
	terms := contract.PartialOffer{
		Goods: s.issueGold(10), Currency: coin, UnitPrice: 7,
		Payee: zkvm.NewLock(alice.Predicate()), Maker: alice.Predicate(), Salt: zkvm.RandomScalar(),
	}
	posted := s.send(s.Alice, "alice offers it at 7 coin each", terms.Post(10))
	first := s.send(s.Bob, "bob buys 3", terms.Lift(s.found(terms.Find(posted, 10)), 10, 3))
	second := s.send(s.Carol, "carol buys 2", terms.Lift(s.found(terms.Find(first, 7)), 7, 2))
	s.collect(s.Alice, "alice collects 21 coin", first, terms.Proceeds(3), alice)
	s.collect(s.Alice, "alice collects 14 coin", second, terms.Proceeds(2), alice)
	s.send(s.Alice, "alice withdraws the other 5", terms.Withdraw(s.found(terms.Find(second, 5)), 5, alice))
}

func loan(s *stage)             { lendAndRepay(s, 1050, nil) }
func loanWithInterest(s *stage) { lendAndRepay(s, 1000, contract.NewInterest(2)) }

func lendAndRepay(s *stage, repayment uint64, interest *contract.Interest) {
	alice, bob := zkvm.NewSecretKey(), zkvm.NewSecretKey()
	terms := contract.Loan{
		Borrower: alice.Predicate(), Lender: bob.Predicate(), Collateral: zkvm.NewAmount(10, s.issueGold(10)),
		Principal: contract.NewPayment(alice.Predicate(), 1000, coin), Repayment: contract.NewPayment(bob.Predicate(), repayment, coin),
		Start: s.now() + 10*minute, Due: s.now() + hour, Interest: interest, Salt: zkvm.RandomScalar(),
	}
	pledge := s.found(terms.FindPledge(s.send(s.Alice, "alice pledges it for a loan of 1000 coin", terms.Pledge())))
	lent := s.send(s.Bob, "bob lends", terms.Lend(pledge))
	s.collect(s.Alice, "alice collects the principal", lent, terms.Principal, alice)
	out := s.found(terms.Find(lent))
	s.cheat(s.Bob, "bob tries to seize the gold", terms.Seize(out, bob), ledger.ErrTooEarly)

	until := terms.Start + minute
	owed, err := terms.Owed(until)
	s.check(err)
	repaid := s.send(s.Alice, fmt.Sprintf("alice repays %d coin and has her gold back", owed.Amount.Quantity), terms.Repay(out, until, alice))
	s.collect(s.Bob, "bob collects the repayment", repaid, owed, bob)
}

func routing(s *stage) {
	alice, bob, carol, secret := zkvm.NewSecretKey(), zkvm.NewSecretKey(), zkvm.NewSecretKey(), zkvm.RandomScalar()
	s.say("carol asks for 100 coin, against the secret of a point", nil)
	route, err := contract.NewRoute(alice.Predicate(), contract.Hop{
		Amount: zkvm.NewAmount(100, coin), Sender: bob.Predicate(), Receiver: carol.Predicate(),
		Point: contract.PointOf(secret), Expiry: s.now() + hour, Salt: zkvm.RandomScalar(),
	}, 1, hour)
	s.check(err)
	first := s.found(route.First.Find(s.send(s.Alice, "alice locks 101 coin for bob", route.First.Fund())))
	s.cheat(s.Bob, "bob tries to claim it without paying carol", route.First.Claim(first, route.Offset, bob), zkvm.ErrDecrypt)
	s.check(route.Check(bob.Predicate(), hour))
	second := s.found(route.Second.Find(s.send(s.Bob, "bob locks 100 coin for carol", route.Second.Fund())))
	revealed, err := route.Second.FindSecret(s.send(s.Carol, "carol claims it, revealing her secret", route.Second.Claim(second, secret, carol)))
	s.check(err)
	s.send(s.Bob, "bob uses the secret to claim his", route.First.Claim(first, revealed.Add(route.Offset), bob))
}

func bridge(s *stage) {
	alice, carol := zkvm.NewSecretKey(), zkvm.NewSecretKey()
	terms := contract.Bridge{Operator: carol.Predicate(), Asset: s.issueGold(100)}
	there, back := zkvm.NewLock(alice.Predicate()), zkvm.NewLock(alice.Predicate())
	deposit, err := terms.FindDeposit(s.send(s.Alice, "home: alice deposits it with carol's bridge", terms.Deposit(100, there)))
	s.check(err)
	imported := s.send(s.Far.Carol, "far: carol imports it", terms.Import(deposit, carol))
	s.cheat(s.Far.Carol, "far: carol imports it again", terms.Import(deposit, carol), ledger.ErrImported)
	s.collect(s.Far.Alice, "far: alice collects 100 imported gold", imported, terms.Imported(100, there), alice)
	exported := s.send(s.Far.Alice, "far: alice exports it", terms.Export(100, back))
	released := s.send(s.Carol, "home: carol releases the deposit", terms.Release(deposit.Reserve, exported, carol))
	s.collect(s.Alice, "home: alice has her gold back", released, terms.Released(100, back), alice)
}
