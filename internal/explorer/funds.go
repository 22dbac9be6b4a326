package explorer

import (
	"fmt"
	"math/big"
	"net/url"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/ledger"
)

// assetName spells a vault's asset VAULT.NAME, and shortens any other's id: only
// a vault's name is its owner's alone, so no other asset can pass for it.
func (v *visit) assetName(asset contracts.Asset) string {
	if asset == contracts.Coin {
		return asset.String()
	}
	name, known := v.assets[asset]
	if known {
		return name
	}
	if name = short(asset.String()); len(v.assets) == namedAssets {
		return name
	}
	supply, _ := v.node.Supply(v.ctx, asset) // without it the id is shown
	if supply.Issuer.Contract == vault.Name {
		name = supply.Issuer.ID + "." + supply.Name
	}
	if v.assets == nil {
		v.assets = map[contracts.Asset]string{}
	}
	v.assets[asset] = name
	return name
}

func parseAccount(text string) contracts.AccountName {
	contract, id, _ := strings.Cut(text, "/")
	return contracts.AccountName{Contract: contract, ID: id}
}

// accountLink leads to what an account belongs to.
func accountLink(account contracts.AccountName) string {
	before, after, _ := strings.Cut(account.ID, ".")
	switch account.Contract {
	case vault.Name:
		return vaultLink(account.ID)
	case dataset.Name:
		return link("/job/", after)
	case rho.Name:
		return link("/deploy/", before)
	}
	return balancesLink(account, nil)
}

func balancesLink(within contracts.AccountName, after *contracts.Holding) string {
	query := url.Values{"contract": {within.Contract}, "id": {within.ID}}
	if after != nil {
		query.Set("after", after.Account.String()+"/"+after.Asset.String())
	}
	return "/balances?" + query.Encode()
}

type holdingRow struct {
	contracts.Holding
	Link, AssetName string
}

// holdings is one page of balances.
type holdings struct {
	Rows []holdingRow
	More string // leads to the next
}

// holdings lists the balances that are asked for, as long as their accounts' ids
// start with a prefix.
func (v *visit) holdings(request api.BalancesRequest, prefix string) (list holdings, err error) {
	found, err := v.node.HoldingsPage(v.ctx, request)
	if err != nil {
		return list, err
	}
	for i, holding := range found.Balances {
		if !strings.HasPrefix(holding.Account.ID, prefix) {
			break
		}
		if i == pageRows {
			list.More = balancesLink(contracts.AccountName{Contract: request.Contract, ID: request.ID}, &found.Balances[i-1])
			break
		}
		list.Rows = append(list.Rows, holdingRow{holding, accountLink(holding.Account), v.assetName(holding.Asset)})
	}
	return list, nil
}

func (v *visit) balances() (page, error) {
	request := api.BalancesRequest{Contract: v.request.FormValue("contract"), ID: v.request.FormValue("id")}
	if request.ID != "" && request.Contract == "" {
		return page{}, fmt.Errorf("%w: an account's id needs its contract", errBadRequest)
	}
	for _, name := range []string{request.Contract, request.ID} {
		if err := contracts.CheckName(name); name != "" && err != nil {
			return page{}, err
		}
	}
	if after := v.request.FormValue("after"); after != "" {
		cut := strings.LastIndexByte(after, '/')
		asset, err := contracts.ParseAsset(after[cut+1:])
		request.After = &contracts.Holding{Account: parseAccount(after[:max(cut, 0)]), Asset: asset}
		if err != nil || request.After.Account.Check() != nil {
			return page{}, fmt.Errorf("%w: after is not of the form CONTRACT/ID/ASSET", errBadRequest)
		}
	}
	list, err := v.holdings(request, "")
	return page{Title: "Balances", Section: "balances", Live: request.After == nil, template: "balances", data: list}, err
}

// flow is an amount that crossed between the ledger and a contract.
type flow struct {
	Key       contracts.Key
	Amount    uint64
	AssetName string
	Contract  string    // that it was sent to
	Output    ledger.ID // that it became
}

type fundsView struct{ In, Out paged[flow] }

func (v *visit) funds(calls []contracts.Call, payouts []contracts.Payout) *fundsView {
	type sent struct {
		call   *contracts.Call
		amount contracts.Amount
	}
	var all []sent
	for i := range calls {
		for _, amount := range calls[i].Funds {
			all = append(all, sent{&calls[i], amount})
		}
	}
	if len(all)+len(payouts) == 0 {
		return nil
	}
	return &fundsView{
		In: convert(pageOf(v, "in", all), func(s sent) flow {
			return flow{Key: s.call.Caller, Amount: s.amount.Amount, AssetName: v.assetName(s.amount.Asset), Contract: s.call.Contract}
		}),
		Out: convert(pageOf(v, "out", payouts), func(p contracts.Payout) flow {
			return flow{Key: p.To, Amount: p.Amount, AssetName: v.assetName(p.Asset), Output: p.Output}
		}),
	}
}

// changes sums up what a transaction did to an account's balances, and to the
// supply of its own assets.
func (v *visit) changes(events []contracts.Event, account contracts.AccountName) string {
	type figure struct {
		asset  contracts.Asset
		supply bool
	}
	var order []figure
	sums := map[figure]*big.Int{}
	for _, e := range events {
		asset, err := contracts.ParseAsset(attribute(e, "asset"))
		amount, ok := new(big.Int).SetString(attribute(e, "amount"), 10)
		if err != nil || !ok || !strings.HasPrefix(e.Type, "funds_") || attribute(e, "account") != account.String() {
			continue
		}
		if e.Type == "funds_debit" || e.Type == "funds_burn" {
			amount.Neg(amount)
		}
		f := figure{asset, e.Type == "funds_mint" || e.Type == "funds_burn"}
		if sums[f] == nil {
			sums[f], order = new(big.Int), append(order, f)
		}
		sums[f].Add(sums[f], amount)
	}
	order = slices.DeleteFunc(order, func(f figure) bool { return sums[f].Sign() == 0 })
	var parts []string
	for _, f := range order[:min(len(order), rowChanges)] {
		verbs := [2]string{"paid", "took"}
		if f.supply {
			verbs = [2]string{"burnt", "minted"}
		}
		verb := verbs[max(sums[f].Sign(), 0)]
		parts = append(parts, fmt.Sprintf("%s %s %s", verb, number(sums[f].Abs(sums[f]).Uint64()), v.assetName(f.asset)))
	}
	return mention(parts, len(order))
}
