// Package load prepares confidential payments, sends them to a network and
// measures how fast it commits them.
//
// A load's payments run in lanes. Each spends the two outputs of the one before
// it in its lane and makes two more, so a load of any length needs few funds and
// leaves the ledger as large as it found it.
package load

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// Limits of a load.
const (
	MaxPayments = 1_000_000
	MaxLanes    = 50_000
)

// Load is a list of proved payments for one chain.
type Load struct {
	ChainID  string
	Payments []Payment

	params api.Params
	key    *wallet.Key     // made for this load; it pays itself
	funds  []ledger.Output // two for each lane
	fee    ledger.Fee
}

// Payment is a raw transaction, and an output that exists once it is committed.
type Payment struct {
	Raw    []byte
	Output ledger.ID
}

// Lanes returns how many payments can be in flight at once.
func (l *Load) Lanes() int { return len(l.funds) / 2 }

func checkRange(what string, n, most int) error {
	if n < 1 || n > most {
		return fmt.Errorf("a load has 1 to %d %s, not %d", most, what, n)
	}
	return nil
}

func (l *Load) options() zkvm.Options {
	return zkvm.Options{ChainID: l.ChainID, Schedule: l.params.Prices}
}

// proveRound is the most that an interruption of Prove throws away.
const proveRound = 64

// Prove adds payments, on all cores, until there are count. If it is
// interrupted, the load keeps those that are done.
func (l *Load) Prove(ctx context.Context, count int, progress func(done, total int)) error {
	if err := checkRange("payments", count, MaxPayments); err != nil {
		return err
	}
	for len(l.Payments) < count {
		if err := ctx.Err(); err != nil {
			return err
		}
		round := make([]Payment, min(count-len(l.Payments), l.Lanes(), proveRound))
		var provers errgroup.Group
		provers.SetLimit(runtime.GOMAXPROCS(0))
		for i := range round {
			provers.Go(func() (err error) {
				round[i], err = l.prove(len(l.Payments) + i)
				return err
			})
		}
		if err := provers.Wait(); err != nil {
			return err
		}
		l.Payments = append(l.Payments, round...)
		progress(len(l.Payments), count)
	}
	return nil
}

func (l *Load) prove(index int) (Payment, error) {
	inputs, err := l.inputs(index)
	if err != nil {
		return Payment{}, err
	}
	b, keys, err := l.assemble(inputs)
	if err != nil {
		return Payment{}, err
	}
	tx, result, err := b.Build(l.options(), keys...)
	if err != nil {
		return Payment{}, err
	}
	effects, err := ledger.ReadLog(result)
	if err != nil {
		return Payment{}, err
	}
	return Payment{tx.Bytes(), effects.Outputs[0].ID}, nil
}

// inputs returns the outputs that a payment spends.
func (l *Load) inputs(index int) ([]ledger.Output, error) {
	if index < l.Lanes() {
		return l.funds[2*index : 2*index+2], nil
	}
	return l.outputsOf(l.Payments[index-l.Lanes()].Raw)
}

func (l *Load) outputsOf(raw []byte) ([]ledger.Output, error) {
	tx, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, _, err := zkvm.Run(tx, l.options())
	if err != nil {
		return nil, err
	}
	effects, err := ledger.ReadLog(result)
	if err != nil {
		return nil, err
	}
	return effects.Outputs, nil
}

// assemble writes the program that a wallet would, but with no expiry.
func (l *Load) assemble(inputs []ledger.Output) (*zkvm.Builder, []zkvm.SecretKey, error) {
	var (
		coins []zkvm.Coin
		keys  []zkvm.SecretKey
		total uint64
	)
	for _, input := range l.key.Scan(inputs) {
		coin, key, err := l.key.Unlock(input)
		if err != nil {
			return nil, nil, err
		}
		coins, keys, total = append(coins, coin), append(keys, key), total+input.Amount
	}
	if len(coins) != 2 || total < l.fee.Amount+2 {
		return nil, nil, fmt.Errorf("%w: a lane of the load holds %d coin in %d outputs", wallet.ErrInsufficientFunds, total, len(coins))
	}
	payment, err := l.key.Address().Invoice(wallet.Coin, 1)
	if err != nil {
		return nil, nil, err
	}
	change, err := l.key.Address().Invoice(wallet.Coin, total-l.fee.Amount-1)
	if err != nil {
		return nil, nil, err
	}
	b := new(zkvm.Builder).Spend(coins...)
	b.Cloak(len(coins), change.Amount, payment.Amount, zkvm.Amount{Quantity: l.fee.Amount, Flavor: zkvm.NativeFlavor()}).Retire()
	payment.Pay(b)
	change.Pay(b)
	return b.Data(l.fee.Encode()), keys, nil
}
