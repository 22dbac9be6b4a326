// Package action turns a typed description of a transaction into a
// [wallet.Request], and what the chain answers into decoded results. It works on
// text and bytes, never on paths, so the commands and the wallet API share it.
//
// The doc tags of its types become the wallet API's description.
package action

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/wallet"
)

// Action is all that one transaction should do.
type Action struct {
	Payments []Payment `json:"payments,omitempty"`
	Calls    []Call    `json:"calls,omitempty" doc:"They run in order and roll back together. If one fails in the block, the payments and the fee stand."`
	Gas      uint64    `json:"gas,omitempty" doc:"A gas limit, which skips the simulation that otherwise sets it."`
}

// Payment is a confidential payment.
type Payment struct {
	To        string `json:"to" doc:"An address, or the name of a key in the home."`
	Amount    string `json:"amount" doc:"Base units in decimal, or all for everything that the fees leave."`
	Asset     string `json:"asset,omitempty" doc:"A name or an id; coin by default."`
	Reference string `json:"reference,omitempty" doc:"Text for the payee, unless the address has some."`
}

// Amount is a quantity of an asset.
type Amount struct {
	Amount string `json:"amount" doc:"Base units in decimal."`
	Asset  string `json:"asset,omitempty" doc:"A name or an id; coin by default."`
}

// Signer is the key that acts, and where it finds what names stand for.
type Signer struct {
	Names
	Wallet *wallet.Wallet
	// Witness, unless nil, is asked for datasets in place of the wallet's node.
	Witness *client.Client

	// exposed holds the entry points that earlier calls of the action make.
	exposed map[[2]string]vault.Entry
}

// Request resolves an action's names and compiles its programs. It reads the
// chain for what calls need, and sends nothing. Every error has a result code.
func (s Signer) Request(ctx context.Context, a Action) (wallet.Request, error) {
	request := wallet.Request{Gas: a.Gas}
	if len(a.Payments)+len(a.Calls) == 0 {
		return request, fmt.Errorf("%w: it has no payments and no calls", wallet.ErrRequest)
	}
	if len(a.Payments) > wallet.MaxOutputs || len(a.Calls) > contracts.MaxCalls {
		return request, fmt.Errorf("%w: a transaction holds %d outputs and %d calls", wallet.ErrRequest, wallet.MaxOutputs, contracts.MaxCalls)
	}
	for i, payment := range a.Payments {
		if err := s.AddPayment(&request, payment); err != nil {
			return request, located(fmt.Sprintf("payments[%d]", i), err)
		}
	}
	s.exposed = map[[2]string]vault.Entry{}
	for i, call := range a.Calls {
		encoded, err := s.call(ctx, call)
		if err != nil {
			return request, located(fmt.Sprintf("calls[%d]", i), err)
		}
		request.Calls = append(request.Calls, encoded)
	}
	return request, nil
}

// AddPayment adds a payment, or for the amount "all" a sweep, to a request.
func (n Names) AddPayment(request *wallet.Request, p Payment) error {
	to, err := n.Address(p.To)
	if err != nil {
		return err
	}
	if p.Reference != "" {
		if given := to.Reference(); given != "" && given != p.Reference {
			return fmt.Errorf("the address has the reference %q, so it cannot take %.80q", given, p.Reference)
		}
		if to, err = to.WithReference(p.Reference); err != nil {
			return err
		}
	}
	if !strings.EqualFold(strings.TrimSpace(p.Amount), "all") {
		value, err := n.amount(Amount{p.Amount, p.Asset})
		request.Payments = append(request.Payments, wallet.Payment{To: to, Asset: value.Asset, Amount: value.Amount})
		return err
	}
	if request.Sweep != nil {
		return errors.New("only one payment can have the amount all")
	}
	asset, err := n.Asset(p.Asset)
	request.Sweep = &wallet.Sweep{To: to, Asset: asset}
	return err
}

// Spends reports whether the action may take more from its key than fees.
func (a Action) Spends() bool {
	for _, call := range a.Calls {
		if len(call.Pay) > 0 || call.JobRequest != nil && call.JobRequest.MaxPrice != "" {
			return true
		}
	}
	return len(a.Payments) > 0
}
