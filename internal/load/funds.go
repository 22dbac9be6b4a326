package load

import (
	"context"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// genesisCoin is what an output of a load's own genesis holds: more than the
	// fees of the longest lane.
	genesisCoin = 1 << 40
	// fanOut is how many outputs one funding transaction makes. With its change
	// and fee, its proof stays just within 2,048 multipliers.
	fanOut = 24
)

// New returns an empty load for a chain of its own, whose genesis holds its
// funds and today's prices; see [Load.Init].
func New(lanes int) (*Load, error) {
	if err := checkRange("lanes", lanes, MaxLanes); err != nil {
		return nil, err
	}
	l := &Load{ChainID: node.NewChainID(), params: api.DefaultParams(), key: wallet.NewKey()}
	if err := l.price(); err != nil {
		return nil, err
	}
	var err error
	l.funds, err = l.mint(2 * lanes)
	return l, err
}

// mint returns the outputs that the first entries of a genesis would become.
func (l *Load) mint(count int) ([]ledger.Output, error) {
	outputs := make([]ledger.Output, count)
	for i := range outputs {
		minted, err := wallet.GenesisOutput(l.key.Address(), genesisCoin)
		if err != nil {
			return nil, err
		}
		outputs[i] = ledger.Output{TxID: api.GenesisTxID(l.ChainID, i), Data: minted.Data, Note: minted.Note}
	}
	return outputs, nil
}

var priceTx = gas.Named("tx.base")

// price sets the fee. Gas follows a payment's shape, so one stands for all.
func (l *Load) price() error {
	inputs, err := l.mint(2)
	if err != nil {
		return err
	}
	l.fee = ledger.Fee{Amount: 1}
	b, _, err := l.assemble(inputs)
	if err != nil {
		return err
	}
	meter := l.params.Prices.NewMeter(l.params.BlockGas)
	tx, result, err := b.Preview(zkvm.Options{ChainID: l.ChainID, Meter: meter})
	if err != nil {
		return err
	}
	effects, err := ledger.ReadLog(result)
	if err != nil {
		return err
	}
	if err := meter.Charge(priceTx, uint64(tx.Size())); err != nil {
		return err
	}
	err = effects.Charge(meter)
	l.fee = ledger.Fee{Amount: l.params.Fee(meter.Used(), 0), Gas: meter.Used()}
	return err
}

// Fund returns an empty load for the payer's chain. The payer gives each lane
// the fees of its share of count payments, and a few coin that stay behind.
func Fund(ctx context.Context, payer *wallet.Wallet, lanes, count int, progress func(done, total int)) (*Load, error) {
	if err := checkRange("payments", count, MaxPayments); err != nil {
		return nil, err
	}
	if err := checkRange("lanes", lanes, MaxLanes); err != nil {
		return nil, err
	}
	status, err := payer.Client().Status(ctx)
	if err != nil {
		return nil, err
	}
	l := &Load{ChainID: status.ChainID, params: status.Params, key: wallet.NewKey()}
	if err := l.price(); err != nil {
		return nil, err
	}
	lanes = min(lanes, count)
	laneFees := uint64((count+lanes-1)/lanes) * l.fee.Amount
	share := wallet.Payment{To: l.key.Address(), Asset: wallet.Coin, Amount: laneFees/2 + 2}
	if err := checkBalance(ctx, payer, uint64(2*lanes)*share.Amount); err != nil {
		return nil, err
	}
	requests := func(yield func(wallet.Request, error) bool) {
		for left := 2 * lanes; left > 0; left -= fanOut {
			if !yield(wallet.Request{Payments: slices.Repeat([]wallet.Payment{share}, min(left, fanOut))}, nil) {
				return
			}
		}
	}
	var receipts []*client.Receipt
	err = payer.SendAll(ctx, requests, func(_ int, receipt *client.Receipt) {
		receipts = append(receipts, receipt)
		progress(min(len(receipts)*fanOut, 2*lanes), 2*lanes)
	})
	if err != nil {
		return nil, fmt.Errorf("funding the load: %w", err)
	}
	for _, receipt := range receipts {
		outputs, err := l.outputsOf(receipt.Tx)
		if err != nil {
			return nil, err
		}
		l.funds = append(l.funds, slices.DeleteFunc(outputs, l.isForeign)...)
	}
	return l, nil
}

func (l *Load) isForeign(output ledger.Output) bool {
	return len(l.key.Scan([]ledger.Output{output})) == 0
}

// checkBalance stops a load that would run out of funds half way.
func checkBalance(ctx context.Context, payer *wallet.Wallet, needed uint64) error {
	balances, err := payer.Balances(ctx)
	if err != nil {
		return err
	}
	if held := balances[wallet.Coin]; held.IsUint64() && held.Uint64() < needed {
		return fmt.Errorf("%w: the load needs at least %d coin, and the key has %d", wallet.ErrInsufficientFunds, needed, held)
	}
	return nil
}
