package contract

import (
	"fmt"
	"math/bits"

	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// PartialOffer sells goods by the unit, and puts what is left back on offer.
// Its amounts are public: a buyer who could blind the payment or the rest could
// keep their openings from the maker.
type PartialOffer struct {
	Goods, Currency zkvm.Scalar // flavors
	UnitPrice       uint64
	Payee           zkvm.Lock
	Maker           zkvm.Predicate // may withdraw the rest
	Salt            zkvm.Scalar
}

// sale turns [price left rest n goods self] into [goods −price −left], where
// price and left are commitments. A program cannot hold its own lock, so the
// payload carries that as self.
func (o PartialOffer) sale() *node {
	b := salted(o.Salt).Roll(2) // price left rest goods self n
	b.Op(zkvm.OpDup).Push(zkvm.NewScalar(1).Neg()).Op(zkvm.OpAdd).Range(64).Op(zkvm.OpDrop)

	// The goods are n + rest, with n at least 1.
	b.Op(zkvm.OpDup).Peek(4).Op(zkvm.OpAdd, zkvm.OpConst)
	b.Roll(3).Op(zkvm.OpQty).Roll(2).Op(zkvm.OpZkEq, zkvm.OpVerify).Bury(5) // goods price left rest self n

	b.Push(zkvm.NewScalar(o.UnitPrice)).Op(zkvm.OpMul).Roll(4).Roll(1).Op(zkvm.OpDecrypt)
	b.Commit(zkvm.Opening{Value: o.Currency}).Op(zkvm.OpBorrow).Output(1, o.Payee.Commitment())
	b.Bury(3).Bury(2) // goods −price self left rest

	b.Op(zkvm.OpDecrypt).Commit(zkvm.Opening{Value: o.Goods}).Op(zkvm.OpBorrow)
	return program(b.Roll(2).Op(zkvm.OpDup).Append([]byte{byte(zkvm.OpOutput), 2}))
}

func (o PartialOffer) guard() guard { return guard{either(key(o.Maker), o.sale()), o.Salt} }

func (o PartialOffer) stock(units uint64) zkvm.Amount {
	return zkvm.Amount{Quantity: units, Flavor: o.Goods}
}

// Post moves units of the goods from the maker's wallet into the offer.
func (o PartialOffer) Post(units uint64) wallet.Request {
	g := o.guard()
	return g.fund(o.stock(units), g.lock().Commitment())
}

// Find returns the output that offers exactly so many units.
func (o PartialOffer) Find(result *zkvm.Result, units uint64) (*zkvm.Output, error) {
	g := o.guard()
	return g.find(result, o.stock(units).Value(), g.lock().Commitment())
}

// Proceeds returns what the maker gets for so many units.
func (o PartialOffer) Proceeds(units uint64) Payment {
	return Payment{zkvm.Amount{Quantity: units * o.UnitPrice, Flavor: o.Currency}, o.Payee}
}

// Lift buys some units from an output that holds stock of them.
func (o PartialOffer) Lift(out *zkvm.Output, stock, units uint64) wallet.Request {
	if overflow, _ := bits.Mul64(units, o.UnitPrice); overflow != 0 || units == 0 || units > stock {
		return refuse(fmt.Errorf("%w: cannot buy %d of %d units at %d each", ErrTerms, units, stock, o.UnitPrice))
	}
	price, left := o.Proceeds(units).Amount, o.stock(stock-units)
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			b.Know(o.stock(stock).Openings()).Know(price.Openings())
			return o.guard().call(b, out, o.sale(),
				price.Value().Quantity, left.Value().Quantity, zkvm.NewScalar(left.Quantity), zkvm.NewScalar(units))
		},
		Brings: []wallet.Flow{gain(o.stock(stock)), debt(price), debt(left)},
	}}
}

// Withdraw returns the stock to the maker.
func (o PartialOffer) Withdraw(out *zkvm.Output, stock uint64, maker zkvm.SecretKey) wallet.Request {
	return o.guard().reclaim(out, o.stock(stock), maker)
}
