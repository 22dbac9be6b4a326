package demo

import (
	"fmt"
	"math/big"

	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/vil"
)

const (
	deposit    = 10_000
	sentShares = 4000
)

// shareDeal is what bob's deposit buys, and what carol's part of it fetches.
type shareDeal struct{ shares, redeemed uint64 }

// expectedShares works the deal out from the index's quote, in whole numbers.
func expectedShares() (shareDeal, error) {
	market, err := vilexamples.NewMarket(150, 50)
	if err != nil {
		return shareDeal{}, err
	}
	price := market[vilexamples.Slot("quote")].Amounts()[1].Raw()
	price.Quo(price, big.NewInt(1000)) // a share is a thousandth of the index
	paid := vil.NewAmount(deposit).Raw()
	shares, rest := new(big.Int).QuoRem(paid, price, new(big.Int))
	held := deposit - rest.Quo(rest, vil.NewAmount(1).Raw()).Uint64()
	return shareDeal{shares.Uint64(), held * sentShares / shares.Uint64()}, nil
}

func frozenFund(deal shareDeal) []scene {
	exposed := func(o output) string { return fmt.Sprintf("exposed %s of %s", o.Entry, o.Vault) }
	return []scene{{
		story:   "She opens a second vault, which sells shares for real coin, and freezes it.",
		command: "vault create index --from alice",
		tell:    func(o output) string { return "created " + o.Vault },
	}, {
		command: "vault put index fund/market.csv fund/index.csv fund/lib --from alice",
		tell:    func(o output) string { return fmt.Sprintf("stored %d slots in %s", len(o.Slots), o.Vault) },
	}, {
		command: "vault exec index fund/quote.vil --from alice",
		tell:    func(output) string { return "quoted the index" },
	}, {
		command: "vault expose index deposit fund/deposit.vil --args paid:coin,held:coin,supply:index.share --returns mint:index.share,pay:coin --from alice",
		tell:    exposed,
	}, {
		command: "vault expose index redeem fund/redeem.vil --args paid:index.share,held:coin,supply:index.share --returns burn:index.share,pay:coin --from alice",
		tell:    exposed,
	}, {
		command: "vault freeze index --from alice",
		tell:    func(o output) string { return fmt.Sprint("frozen: ", o.Frozen) },
		want:    []string{"true"},
	}, {
		story:   "Bob pays in, and sends some of his shares to carol, which nobody else can see.",
		command: fmt.Sprintf("vault call index deposit --pay %d --min-out %d:index.share --from bob", deposit, deal.shares),
		tell:    func(o output) string { return "got " + o.PaidOut["index.share"] + " shares" },
		want:    []string{fmt.Sprint(deal.shares, " shares")},
	}, {
		command: fmt.Sprintf("send bob carol %d --asset index.share", sentShares),
		tell:    func(o output) string { return "paid " + o.Amount },
		want:    []string{fmt.Sprint(sentShares)},
	}, {
		story:   "Carol redeems them at the vault's price.",
		command: fmt.Sprintf("vault call index redeem --pay %d:index.share --from carol", sentShares),
		tell:    func(o output) string { return "got " + o.PaidOut["coin"] + " coin" },
		want:    []string{fmt.Sprint(deal.redeemed, " coin")},
	}}
}
