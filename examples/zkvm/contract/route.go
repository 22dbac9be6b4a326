package contract

import (
	"fmt"

	"github.com/gtank/ristretto255"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Hop pays its receiver for revealing the secret t of a point t·B in time, and
// otherwise returns to its sender. The VM has no hash, and needs none for this.
type Hop struct {
	Amount           zkvm.Amount
	Sender, Receiver zkvm.Predicate
	Point            zkvm.Point
	Expiry           uint64 // the last time to claim
	Salt             zkvm.Scalar
}

// claiming turns [secret value] into [value], and logs the secret.
func (h Hop) claiming() *node {
	b := salted(h.Salt).Push(h.Point).Roll(2).Op(zkvm.OpDup, zkvm.OpData, zkvm.OpDecrypt, zkvm.OpDrop)
	return program(notAfter(b, h.Expiry).Authorize(h.Receiver))
}

func (h Hop) refunding() *node {
	n := program(notBefore(salted(h.Salt), h.Expiry+1).Authorize(h.Sender))
	if h.Expiry+1 == 0 {
		n.err = fmt.Errorf("%w: a hop must expire, or its sender could take it back at any time", ErrTerms)
	}
	return n
}

func (h Hop) guard() guard { return guard{either(h.claiming(), h.refunding()), h.Salt} }

// Fund moves the amount from the sender's wallet into the hop.
func (h Hop) Fund() wallet.Request { return h.guard().fund(h.Amount) }

// Find returns the hop's output.
func (h Hop) Find(result *zkvm.Result) (*zkvm.Output, error) {
	return h.guard().find(result, h.Amount.Value())
}

// Claim is the receiver's move.
func (h Hop) Claim(out *zkvm.Output, secret zkvm.Scalar, receiver zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: h.guard().release(out, h.Amount, h.claiming(), receiver, secret), MaxTime: h.Expiry}
}

// Refund is the sender's move, once the hop has expired.
func (h Hop) Refund(out *zkvm.Output, sender zkvm.SecretKey) wallet.Request {
	return wallet.Request{Script: h.guard().release(out, h.Amount, h.refunding(), sender), MinTime: h.Expiry + 1}
}

// FindSecret returns the secret that a claim of this hop revealed.
func (h Hop) FindSecret(result *zkvm.Result) (zkvm.Scalar, error) {
	for _, entry := range result.Log {
		if data, ok := entry.(*zkvm.Data); ok {
			if secret, ok := data.Item.(zkvm.Scalar); ok && PointOf(secret) == h.Point {
				return secret, nil
			}
		}
	}
	return zkvm.Scalar{}, fmt.Errorf("%w: it reveals no secret", ErrNotFound)
}

// PointOf returns secret·B.
func PointOf(secret zkvm.Scalar) zkvm.Point { return zkvm.Opening{Value: secret}.Commitment() }

// Route pays over two hops through a router that neither end has to trust. The
// first hop's secret is the second's plus Offset, so the chain sees no common
// point or secret.
type Route struct {
	First, Second Hop
	Offset        zkvm.Scalar
}

// NewRoute puts a hop from the payer before one from the router to the payee. It
// is larger by the router's fee, and expires later by the margin.
func NewRoute(payer zkvm.Predicate, second Hop, fee, margin uint64) (Route, error) {
	r := Route{Second: second, Offset: zkvm.RandomScalar()}
	point, err := shift(second.Point, r.Offset)
	if err != nil {
		return r, err
	}
	r.First = Hop{
		Amount: zkvm.NewAmount(second.Amount.Quantity+fee, second.Amount.Flavor),
		Sender: payer, Receiver: second.Sender, Point: point, Expiry: second.Expiry + margin, Salt: zkvm.RandomScalar(),
	}
	return r, r.Check(second.Sender, margin)
}

// Check is what the router makes sure of before it funds the second hop: a claim
// of that one leaves it the means and the time to claim the first.
func (r Route) Check(router zkvm.Predicate, margin uint64) error {
	first, second := r.First, r.Second
	point, err := shift(second.Point, r.Offset)
	switch {
	case err != nil:
		return err
	case point != first.Point || first.Receiver != router || second.Sender != router:
		return fmt.Errorf("%w: the hops are not linked through the router", ErrTerms)
	case first.Amount.Flavor != second.Amount.Flavor || first.Amount.Quantity < second.Amount.Quantity:
		return fmt.Errorf("%w: the first hop does not cover the second", ErrTerms)
	case first.Expiry < second.Expiry || first.Expiry-second.Expiry < margin || first.Expiry+1 == 0:
		return fmt.Errorf("%w: the first hop must outlast the second by %d seconds", ErrTerms, margin)
	}
	return nil
}

func shift(p zkvm.Point, offset zkvm.Scalar) (zkvm.Point, error) {
	sum := ristretto255.NewElement()
	for _, encoded := range []zkvm.Point{p, PointOf(offset)} {
		term := ristretto255.NewElement()
		if err := term.Decode(encoded[:]); err != nil {
			return zkvm.Point{}, fmt.Errorf("%w: %w", ErrTerms, zkvm.ErrBadPoint)
		}
		sum.Add(sum, term)
	}
	return zkvm.Point(sum.Encode(nil)), nil
}
