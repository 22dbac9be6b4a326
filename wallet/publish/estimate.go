package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/wallet"
)

func request(call contracts.Call) wallet.Request {
	return wallet.Request{Calls: []contracts.Call{call}}
}

// withTerms adds the offer of the options' terms, if there are any, to a call.
func (u *Upload) withTerms(call contracts.Call) wallet.Request {
	r := request(call)
	if u.options.Terms != (dataset.Terms{}) {
		r.Calls = append(r.Calls, dataset.Offer{Dataset: u.options.Name, Terms: u.options.Terms}.Call())
	}
	return r
}

// estimate prices the transactions that remain.
func (u *Upload) estimate(ctx context.Context, params api.Params) error {
	empty, err := u.chunkGas(ctx, params.Prices, 0)
	if err != nil {
		return err
	}
	full, err := u.chunkGas(ctx, params.Prices, dataset.MaxChunkBytes)
	if err != nil {
		return err
	}
	u.window = window(params, full)
	u.Transactions = len(u.missing) + 1 // the seal costs about as much as an empty chunk
	bytes := u.Remaining
	if u.Committee.Number > 0 {
		bytes += int64(threshold.CorrectionSize(u.profile) + threshold.DealSize(len(u.Committee.Custodians)))
	}
	u.Gas = uint64(u.Transactions)*empty + (full-empty)*uint64(bytes>>10)/(dataset.MaxChunkBytes>>10)
	// The wallet pays for an eighth more than a call's simulation.
	u.Fee = params.Fee(u.Gas+u.Gas/8, 0)
	if u.id != 0 {
		return nil
	}
	create, err := u.wallet.Estimate(ctx, u.withTerms(u.Description.Call()))
	if errors.Is(err, contracts.ErrUnknownMethod) {
		return fmt.Errorf("%w; a price, a review and a description need protocol 2", err)
	} else if err != nil {
		return err
	}
	u.Transactions, u.Gas, u.Fee = u.Transactions+1, u.Gas+create.GasUsed, u.Fee+create.Fee
	return nil
}

// chunkGas simulates a chunk for no dataset, which measures the transaction
// around the call, and adds what storing it costs.
func (u *Upload) chunkGas(ctx context.Context, prices *gas.Schedule, size int) (uint64, error) {
	receipt, err := u.wallet.Estimate(ctx, request(dataset.Upload{Data: make([]byte, size)}.Call()))
	if receipt == nil || !errors.Is(err, dataset.ErrDatasetNotFound) {
		return 0, fmt.Errorf("pricing a chunk: %w", err)
	}
	total := receipt.GasUsed + prices.Price(gas.Named("store.write")).Base
	for _, name := range []string{"store.blob_write", "store.blob_keep"} {
		total += prices.Price(gas.Named(name)).Cost(uint64(size))
	}
	return total, nil
}

// checkFunds keeps an upload from starting that could not finish.
func (u *Upload) checkFunds(ctx context.Context) error {
	balances, err := u.wallet.Balances(ctx)
	if err != nil {
		return err
	}
	if funds := cmp.Or(balances[wallet.Coin], new(big.Int)); funds.IsUint64() && funds.Uint64() < u.Fee {
		return fmt.Errorf("%w: publishing costs about %d coin, and the key has %v", wallet.ErrInsufficientFunds, u.Fee, funds)
	}
	return nil
}
