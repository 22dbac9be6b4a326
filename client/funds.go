package client

import (
	"context"
	"fmt"
	"math/big"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

// Balance returns what a contract's account holds of an asset. A verifying
// client checks the proof.
func (c *Client) Balance(ctx context.Context, account contracts.AccountName, asset contracts.Asset) (uint64, error) {
	if err := account.Check(); err != nil {
		return 0, err
	}
	stored, _, err := c.read(ctx, contracts.BalanceKey(account, asset), 0)
	if err != nil {
		return 0, err
	}
	balance, err := contracts.DecodeBalance(stored)
	if err != nil {
		return 0, fmt.Errorf("%w: a balance: %w", ErrBadAnswer, err)
	}
	return balance, nil
}

// ProveBalance returns the proof of a balance at a height, 0 meaning the latest.
// [contracts.DecodeBalance] reads its value.
func (c *Client) ProveBalance(ctx context.Context, account contracts.AccountName, asset contracts.Asset, height int64) (*Proof, error) {
	if err := account.Check(); err != nil {
		return nil, err
	}
	return c.prove(ctx, contracts.BalanceKey(account, asset), height)
}

// Holdings lists the balances of an account; with an empty ID, those of all the
// contract's accounts; and with the zero name, all of the chain. Like every
// list, it cannot be verified.
func (c *Client) Holdings(ctx context.Context, within contracts.AccountName) ([]contracts.Holding, error) {
	if c.Verifies() {
		return nil, fmt.Errorf("%w: a list of balances has no proof", ErrUnverifiable)
	}
	all, request := []contracts.Holding{}, api.BalancesRequest{Contract: within.Contract, ID: within.ID}
	for {
		page, err := c.HoldingsPage(ctx, request)
		if err != nil {
			return nil, err
		}
		if all = append(all, page.Balances...); !page.More {
			return all, nil
		}
		if len(page.Balances) == 0 || request.After != nil && holdingKey(all[len(all)-1]) <= holdingKey(*request.After) {
			return nil, fmt.Errorf("%w: a page of balances leads nowhere", ErrBadAnswer)
		}
		request.After = &all[len(all)-1]
	}
}

// HoldingsPage returns one page of [Client.Holdings], which is never verified.
func (c *Client) HoldingsPage(ctx context.Context, request api.BalancesRequest) (*api.BalancesPage, error) {
	return exchangeJSON[api.BalancesPage](ctx, c, api.PathBalances, request)
}

func holdingKey(h contracts.Holding) string { return string(contracts.BalanceKey(h.Account, h.Asset)) }

// Supply describes an asset that a contract has minted, and is zero for any
// other. A verifying client checks the proof.
func (c *Client) Supply(ctx context.Context, asset contracts.Asset) (contracts.Supply, error) {
	stored, _, err := c.read(ctx, contracts.SupplyKey(asset), 0)
	if err != nil {
		return contracts.Supply{}, err
	}
	supply, err := contracts.DecodeSupply(stored)
	if err != nil || stored != nil && supply.Asset() != asset {
		return contracts.Supply{}, fmt.Errorf("%w: it does not describe the asset %s", ErrBadAnswer, asset)
	}
	return supply, nil
}

// Supplies returns a page of the assets that contracts have minted, after an
// id; start with the zero one. The amounts are never verified, but a node cannot
// misname an asset, whose id follows from its issuer and name.
func (c *Client) Supplies(ctx context.Context, after contracts.Asset) (*api.AssetsPage, error) {
	return exchangeJSON[api.AssetsPage](ctx, c, api.PathAssets, api.AssetsRequest{After: after})
}

// PaidTo sums, by asset, the payouts and refunds that a key got.
func (r *Receipt) PaidTo(key contracts.Key) map[contracts.Asset]*big.Int {
	sums := map[contracts.Asset]*big.Int{}
	for _, payout := range r.Payouts {
		if payout.To != key {
			continue
		}
		if sums[payout.Asset] == nil {
			sums[payout.Asset] = new(big.Int)
		}
		sums[payout.Asset].Add(sums[payout.Asset], new(big.Int).SetUint64(payout.Amount))
	}
	return sums
}
