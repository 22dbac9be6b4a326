package explorer

import (
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
)

const deployEvent = rho.Name + "_deploy"

// deployRow is a transaction, with the first of its deploys.
type deployRow struct {
	indexedTx
	Number   string
	Deployer contracts.Key
	Others   int
}

func (v *visit) deploys() (page, error) {
	txs, err := v.searchPage(deployEvent+".deploy EXISTS", "page", blockRows)
	rows := convert(txs, func(tx indexedTx) deployRow {
		row := deployRow{indexedTx: tx}
		for _, e := range tx.events {
			switch {
			case e.Type != deployEvent:
			case row.Number == "":
				row.Number, row.Deployer = attribute(e, "deploy"), keyAttribute(e, "deployer")
			default:
				row.Others++
			}
		}
		return row
	})
	return page{Title: "Rholang deploys", Section: "deploys", template: "deploys", data: rows}, err
}

func (v *visit) deploy() (page, error) {
	n, err := parseNumber("deploy", v.request.PathValue("number"))
	if err != nil {
		return page{}, err
	}
	found, err := v.searchEvents(fmt.Sprintf("%s.deploy='%d'", deployEvent, n), 1, 1)
	if err != nil {
		return page{}, err
	}
	if len(found.Txs) == 0 {
		return page{}, fmt.Errorf("%w: %s has indexed no deploy %d", errNoPage, v.source.Name, n)
	}
	receipt, err := v.node.Tx(v.ctx, client.Hash(found.Txs[0].Hash))
	if err != nil {
		return page{}, err
	}
	p, err := v.run(receipt.Tx)
	if err != nil {
		return page{}, err
	}
	view := struct {
		*client.Receipt
		Number int64
		Call   *callView // nil if another contract made the deploy
		Funds  *fundsView
		Purses holdings
	}{Receipt: receipt, Number: n, Funds: v.funds(p.Calls, receipt.Payouts)}
	for i, call := range p.Calls[:min(len(p.Calls), len(receipt.Returns))] {
		if output, err := rho.DecodeOutput(receipt.Returns[i]); err == nil && call.Contract == rho.Name && output.Deploy == uint64(n) {
			view.Call = v.describeCall(call, i, receipt)
		}
	}
	// The purses of deploy 7 are 7.1, 7.2 and so on, which all sort behind "7.".
	prefix := fmt.Sprint(n, ".")
	before := &contracts.Holding{Account: contracts.AccountName{Contract: rho.Name, ID: prefix}}
	view.Purses, err = v.holdings(api.BalancesRequest{Contract: rho.Name, After: before}, prefix)
	return page{Title: fmt.Sprint("Deploy ", n), Section: "deploys", template: "deploy", data: view}, err
}
