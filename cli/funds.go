package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/wallet"
)

// fundsFlags say what money goes with a call, and what must come back.
type fundsFlags struct {
	payFlag     string
	pay, minOut []string
}

// addFunds adds --pay and --min-out. Submitting then puts them on the request's
// last call, in place of any that it has, and always prints paid_out.
func (f *submitFlags) addFunds(cmd *cobra.Command) { f.funds = addFundsFlags(cmd, "pay") }

func addFundsFlags(cmd *cobra.Command, payFlag string) *fundsFlags {
	f := &fundsFlags{payFlag: payFlag}
	cmd.Flags().StringArrayVar(&f.pay, payFlag, nil, "send `AMOUNT[:ASSET]` with the call, in public; what it does not take comes back; may be repeated")
	cmd.Flags().StringArrayVar(&f.minOut, "min-out", nil, "fail unless the call pays you at least `AMOUNT[:ASSET]`; may be repeated")
	return f
}

// fund returns the calls, with the flags' amounts on the last. f may be nil.
func (c *cli) fund(f *fundsFlags, calls []contracts.Call) (funded []contracts.Call, err error) {
	if f == nil || len(f.pay)+len(f.minOut) == 0 {
		return calls, nil
	}
	if len(calls) == 0 {
		return nil, usageError(fmt.Errorf("--%s and --min-out go with a call, and there is none", f.payFlag))
	}
	funded = slices.Clone(calls)
	last := &funded[len(funded)-1]
	if len(f.pay) > 0 {
		if last.Funds, err = c.parseFunds(f.payFlag, f.pay); err != nil {
			return nil, err
		}
	}
	if len(f.minOut) > 0 {
		last.MinOut, err = c.parseFunds("min-out", f.minOut)
	}
	return funded, err
}

func (c *cli) parseFunds(flag string, texts []string) (amounts []contracts.Amount, err error) {
	if len(texts) > contracts.MaxFunds {
		return nil, usageError(fmt.Errorf("--%s is given %d times, and a call takes %d assets", flag, len(texts), contracts.MaxFunds))
	}
	for _, text := range texts {
		var amount contracts.Amount
		quantity, asset, named := strings.Cut(text, ":")
		if amount.Amount, err = parseAmount(quantity); err == nil && named {
			amount.Asset, err = c.asset(strings.TrimSpace(asset))
		}
		if err != nil {
			return nil, fmt.Errorf("--%s takes AMOUNT or AMOUNT:ASSET: %w", flag, err)
		}
		if slices.ContainsFunc(amounts, func(other contracts.Amount) bool { return other.Asset == amount.Asset }) {
			return nil, usageError(fmt.Errorf("--%s %s repeats an asset; give one amount for each", flag, text))
		}
		amounts = append(amounts, amount)
	}
	return amounts, nil
}

// noteSpelling lets the rest of the command print an asset as VAULT.NAME, if
// text is that, even before the vault has minted any.
func (c *cli) noteSpelling(text string) {
	asset, err := vault.ParseAsset(text)
	if err != nil || !strings.Contains(text, ".") {
		return
	}
	if local, _ := c.namedAssets(); local[text] == wallet.Coin { // or else the name is another asset's here
		if c.spelt == nil {
			c.spelt = assetNames{}
		}
		c.spelt[asset] = text
	}
}

// chainAssetNames is assetNames with VAULT.NAME for those of the assets that are
// a vault's own. It reads the list of all, so that the node does not learn which
// a wallet holds, and asks by id only for what the first page lacks.
func (c *cli) chainAssetNames(ctx context.Context, node *client.Client, assets []wallet.Asset) assetNames {
	names := c.assetNames()
	unnamed := func(asset wallet.Asset) bool { return names[asset] == "" }
	if !slices.ContainsFunc(assets, unnamed) {
		return names
	}
	local, _ := c.namedAssets() // assetNames has warned
	learn := func(s contracts.Supply) {
		name := s.Issuer.ID + "." + s.Name
		asset, err := vault.ParseAsset(name)
		if _, shadowed := local[name]; err == nil && s.Issuer.Contract == vault.Name && !shadowed && unnamed(asset) {
			names[asset] = name
		}
	}
	page, err := node.Supplies(ctx, wallet.Coin)
	if err != nil {
		if !errors.Is(err, api.ErrUnknownQuery) {
			c.warnf("showing vaults' assets by id: %v", err)
		}
		return names
	}
	for _, supply := range page.Assets {
		learn(supply)
	}
	for _, asset := range assets {
		if page.Next != wallet.Coin && unnamed(asset) {
			supply, _ := node.Supply(ctx, asset) // without it the id is shown
			learn(supply)
		}
	}
	return names
}

// payoutFields show what a transaction's calls paid out.
type payoutFields struct {
	// PaidOut sums by asset what the sender got, returned funds included. Where
	// there is no one sender, it sums all.
	PaidOut map[string]string  `json:"paid_out,omitzero"`
	Payouts []contracts.Payout `json:"payouts,omitempty"`

	sender *contracts.Key
	names  assetNames
}

// payoutsOf takes nil for the sender of a transaction that is not this command's.
func (c *cli) payoutsOf(ctx context.Context, node *client.Client, r *client.Receipt, sender *contracts.Key) payoutFields {
	if len(r.Payouts) == 0 {
		return payoutFields{}
	}
	var counted client.Receipt
	var assets []wallet.Asset
	for _, payout := range r.Payouts {
		if assets = append(assets, payout.Asset); sender == nil || payout.To == *sender {
			counted.Payouts = append(counted.Payouts, contracts.Payout{Asset: payout.Asset, Amount: payout.Amount})
		}
	}
	f := payoutFields{PaidOut: map[string]string{}, Payouts: r.Payouts, sender: sender, names: c.chainAssetNames(ctx, node, assets)}
	for asset, sum := range counted.PaidTo(contracts.Key{}) {
		f.PaidOut[f.names.of(asset)] = sum.String()
	}
	return f
}

func (f payoutFields) write(w io.Writer) {
	if f.sender != nil {
		for _, name := range slices.Sorted(maps.Keys(f.PaidOut)) {
			fmt.Fprintf(w, "paid out  %s %s\n", f.PaidOut[name], name)
		}
	}
	for _, payout := range f.Payouts {
		if f.sender == nil || payout.To != *f.sender {
			fmt.Fprintf(w, "paid out  %d %s to %s\n", payout.Amount, f.names.of(payout.Asset), payout.To)
		}
	}
}
