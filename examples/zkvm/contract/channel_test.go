package contract

import (
	"math"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func openChannel(c *chain) (Channel, [2]zkvm.SecretKey, Posted) {
	keys := [2]zkvm.SecretKey{zkvm.NewSecretKey(), zkvm.NewSecretKey()}
	channel := Channel{
		Keys:     [2]zkvm.Predicate{keys[0].Predicate(), keys[1].Predicate()},
		Payees:   [2]zkvm.Lock{zkvm.NewLock(alice.Predicate()), zkvm.NewLock(bob.Predicate())},
		Capacity: zkvm.NewAmount(100, coin), Delay: 60, Window: 10, Salt: zkvm.RandomScalar(),
	}
	return channel, keys, must(channel.Find(c.accepts(channel.Open())))
}

func TestChannelClosesByAgreement(t *testing.T) {
	c := newChain(t, "channel")
	channel, keys, open := openChannel(c)
	state := channel.NewState(5, 30)
	signature := must(channel.Sign(state, keys[1]))
	wantError(t, "an honest state", channel.Accept(state, 1, signature), nil)
	wantError(t, "a state above the capacity", channel.Accept(channel.NewState(6, 101), 1, signature), ErrTerms)

	final := state
	final.Final = true
	wantError(t, "another state's signature", channel.Accept(final, 1, signature), zkvm.ErrDelegation)
	c.refuses("closing without the delay", channel.Post(open, final, signature, c.Now, keys[0]), zkvm.ErrDelegation)
	c.refuses("signing for both sides", channel.Post(open, final, must(channel.Sign(final, keys[0])), c.Now, keys[0]), zkvm.ErrDelegation)
	signature = must(channel.Sign(final, keys[1]))
	c.refuses("a stranger posting", channel.Post(open, final, signature, c.Now, carol), zkvm.ErrBadSignature)

	result := c.accepts(channel.Post(open, final, signature, c.Now, keys[0]))
	c.pays(result, channel.Payout(final, 0), alice)
	c.pays(result, channel.Payout(final, 1), bob)
}

func TestChannelDispute(t *testing.T) {
	c := newChain(t, "dispute")
	channel, keys, open := openChannel(c)
	old, latest := channel.NewState(1, 100), channel.NewState(2, 40)
	postOld := func(on Posted, now uint64) wallet.Request {
		return channel.Post(on, old, must(channel.Sign(old, keys[1])), now, keys[0])
	}
	c.refuses("putting off the payout", during(postOld(open, c.Now+1000), c.Now, c.Now+1010), zkvm.ErrInvalidProof)
	c.refuses("cutting the delay short", during(postOld(open, c.Now-70), c.Now, c.Now), zkvm.ErrInvalidProof)

	stale := must(channel.FindState(c.accepts(postOld(open, c.Now)), old))
	c.refuses("leaving early", during(channel.Settle(stale), c.Now, 0), zkvm.ErrInvalidProof)

	answer := channel.Post(stale, latest, must(channel.Sign(latest, keys[0])), c.Now, keys[1])
	current := must(channel.FindState(c.accepts(answer), latest))
	c.cannotRun("posting the old state again", postOld(current, c.Now), zkvm.ErrRange)
	c.cannotRun("restarting the delay", channel.Post(current, latest, must(channel.Sign(latest, keys[1])), c.Now, keys[0]), zkvm.ErrRange)
	c.Advance(channel.Window + channel.Delay)
	c.refuses("settling the old state", channel.Settle(stale), ledger.ErrSpent)
	c.pays(c.accepts(channel.Settle(current)), channel.Payout(latest, 1), bob)
}

func TestRouting(t *testing.T) {
	c := newChain(t, "routing")
	secret := zkvm.RandomScalar()
	route := must(NewRoute(alice.Predicate(), Hop{
		Amount: zkvm.NewAmount(100, coin), Sender: bob.Predicate(), Receiver: carol.Predicate(),
		Point: PointOf(secret), Expiry: c.Now + 60, Salt: zkvm.RandomScalar(),
	}, 1, 30))
	for cheat, change := range map[string]func(*Hop){
		"underpaying the router": func(h *Hop) { h.Amount.Quantity = 99 },
		"an unrelated point":     func(h *Hop) { h.Point = PointOf(zkvm.RandomScalar()) },
		"no time to claim":       func(h *Hop) { h.Expiry-- },
	} {
		unsafe := route
		change(&unsafe.First)
		wantError(t, cheat, unsafe.Check(bob.Predicate(), 30), ErrTerms)
	}

	first := must(route.First.Find(c.accepts(route.First.Fund())))
	c.refuses("the router claiming without forwarding", route.First.Claim(first, route.Offset, bob), zkvm.ErrDecrypt)
	second := must(route.Second.Find(c.accepts(route.Second.Fund())))
	c.refuses("the router leaving early", during(route.Second.Refund(second, bob), c.Now, 0), zkvm.ErrInvalidProof)
	c.refuses("an onlooker who saw the secret", route.Second.Claim(second, secret, alice), zkvm.ErrBadSignature)

	c.Advance(60)
	revealed := must(route.Second.FindSecret(c.accepts(route.Second.Claim(second, secret, carol))))
	c.Advance(30)
	c.refuses("the payer leaving early", route.First.Refund(first, alice), ledger.ErrTooEarly)
	c.accepts(route.First.Claim(first, revealed.Add(route.Offset), bob))
}

func TestExpiredHopIsRefunded(t *testing.T) {
	c := newChain(t, "refund")
	secret := zkvm.RandomScalar()
	hop := Hop{zkvm.NewAmount(100, coin), alice.Predicate(), bob.Predicate(), PointOf(secret), c.Now, zkvm.RandomScalar()}
	out := must(hop.Find(c.accepts(hop.Fund())))
	c.Advance(1)
	c.refuses("claiming late", during(hop.Claim(out, secret, bob), 0, c.Now), zkvm.ErrInvalidProof)
	c.accepts(hop.Refund(out, alice))
}

func TestHopWithCraftedTerms(t *testing.T) {
	c := newChain(t, "crafted")
	secret := zkvm.RandomScalar()
	hop := Hop{zkvm.NewAmount(100, coin), alice.Predicate(), bob.Predicate(), PointOf(secret), math.MaxUint64, zkvm.RandomScalar()}
	c.cannotRun("an expiry after which the refund's time wraps to zero", hop.Fund(), ErrTerms)

	// Pushed as it is, an unreduced salt would stop the claim.
	hop.Expiry, hop.Salt[31] = c.Now+60, 0xff
	c.accepts(hop.Claim(must(hop.Find(c.accepts(hop.Fund()))), secret, bob))
}

func TestStateWithEqualPayoutsIsRefused(t *testing.T) {
	payee := zkvm.NewLock(alice.Predicate())
	channel := Channel{Payees: [2]zkvm.Lock{payee, payee}, Capacity: zkvm.NewAmount(100, coin)}
	state := channel.NewState(1, 50)
	state.Shares[0].QuantityBlinding[31] = 0xff
	state.Shares[1] = state.Shares[0]
	state.Shares[1].QuantityBlinding = state.Shares[0].QuantityBlinding.Add(zkvm.Scalar{})
	_, err := channel.Sign(state, alice)
	wantError(t, "one output, spelled in two ways", err, ErrTerms)
}
