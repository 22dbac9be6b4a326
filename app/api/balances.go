package api

import "github.com/quintet-chain/quintet/contracts"

// MaxBalancesPerPage bounds a [BalancesPage].
const MaxBalancesPerPage = 1000

// BalancesRequest asks what contracts hold: all of them, one, or one account.
type BalancesRequest struct {
	Contract string             `json:"contract,omitempty"`
	ID       string             `json:"id,omitempty"`    // needs Contract
	After    *contracts.Holding `json:"after,omitempty"` // the last of the previous page
}

// BalancesPage is one page of the balances that are not zero.
type BalancesPage struct {
	Balances []contracts.Holding `json:"balances"`
	More     bool                `json:"more"`
	Height   int64               `json:"height"`
}

// MaxAssetsPerPage bounds an [AssetsPage].
const MaxAssetsPerPage = 5000

// AssetsRequest asks for the assets that contracts have minted.
type AssetsRequest struct {
	After contracts.Asset `json:"after,omitzero"` // the Next of the previous page
}

// AssetsPage is one page of them, in the order of their ids.
type AssetsPage struct {
	Assets []contracts.Supply `json:"assets"`
	Next   contracts.Asset    `json:"next,omitzero"` // zero on the last page
	Height int64              `json:"height"`
}
