package contract

import (
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Offer sells goods, all at once, to whoever knows the terms and pays the price.
// The chain learns neither amounts nor assets.
type Offer struct {
	Goods zkvm.Amount
	Price Payment
	Maker zkvm.Predicate // may withdraw the offer
	Salt  zkvm.Scalar
}

// sale turns [goods] into [goods −price].
func (o Offer) sale() *node  { return program(o.Price.force(salted(o.Salt))) }
func (o Offer) guard() guard { return guard{either(key(o.Maker), o.sale()), o.Salt} }

// Post moves the goods from the maker's wallet into the offer.
func (o Offer) Post() wallet.Request { return o.guard().fund(o.Goods) }

// Find returns the offer's output.
func (o Offer) Find(result *zkvm.Result) (*zkvm.Output, error) {
	return o.guard().find(result, o.Goods.Value())
}

// Lift buys the goods. The maker need not be online.
func (o Offer) Lift(out *zkvm.Output) wallet.Request {
	return wallet.Request{Script: &wallet.Script{
		Open: func(b *zkvm.Builder) error {
			return o.guard().call(b.Know(o.Goods.Openings()).Know(o.Price.Amount.Openings()), out, o.sale())
		},
		Brings: []wallet.Flow{gain(o.Goods), debt(o.Price.Amount)},
	}}
}

// Withdraw returns the goods to the maker.
func (o Offer) Withdraw(out *zkvm.Output, maker zkvm.SecretKey) wallet.Request {
	return o.guard().reclaim(out, o.Goods, maker)
}
