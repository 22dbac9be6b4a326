package app

import (
	"fmt"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

func (r *blockRun) pageOfBalances(request api.BalancesRequest) (api.BalancesPage, error) {
	page := api.BalancesPage{Balances: []contracts.Holding{}, Height: r.state.Base().Head.Height}
	if request.ID != "" && request.Contract == "" {
		return page, fmt.Errorf("%w: an account's id needs its contract", api.ErrBadQuery)
	}
	for _, name := range []string{request.Contract, request.ID} {
		if err := contracts.CheckName(name); name != "" && err != nil {
			return page, fmt.Errorf("%w: %w", api.ErrBadQuery, err)
		}
	}
	within := contracts.AccountName{Contract: request.Contract, ID: request.ID}
	err := contracts.ScanHoldings(r.state, within, request.After, func(holding contracts.Holding) bool {
		if page.More = len(page.Balances) == api.MaxBalancesPerPage; !page.More {
			page.Balances = append(page.Balances, holding)
		}
		return !page.More
	})
	return page, err
}

func (r *blockRun) pageOfAssets(request api.AssetsRequest) (api.AssetsPage, error) {
	page := api.AssetsPage{Assets: []contracts.Supply{}, Height: r.state.Base().Head.Height}
	err := contracts.ScanSupplies(r.state, request.After, func(supply contracts.Supply) bool {
		if len(page.Assets) == api.MaxAssetsPerPage {
			page.Next = page.Assets[len(page.Assets)-1].Asset()
			return false
		}
		page.Assets = append(page.Assets, supply)
		return true
	})
	return page, err
}
