package workload

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/vil"
)

// Check waits until a node has the settled height, and compares its
// transactions and its state with the record. It submits nothing.
func (l *Load) Check(ctx context.Context, node *client.Client) error {
	return l.CheckSince(ctx, node, 0)
}

// CheckSince is [Load.Check] for a node that has no blocks below a height.
func (l *Load) CheckSince(ctx context.Context, node *client.Client, height int64) error {
	if len(l.Record.Awaited) > 0 {
		return errors.New("the load is not settled")
	}
	err := persist(ctx, func() error {
		_, err := l.reached(ctx, node)
		return err
	})
	if err != nil {
		return err
	}
	for _, tx := range l.Record.Txs {
		if tx.Height >= height {
			if err := checkTx(ctx, node, tx); err != nil {
				return fmt.Errorf("%s: %w", node.URL(), err)
			}
		}
	}
	for _, check := range []func(context.Context, *client.Client) error{l.checkAssets, l.checkFunds, l.checkVault, l.checkContract, l.checkDataset, l.checkJobs, l.checkSales, l.checkMotions} {
		if err := check(ctx, node); err != nil {
			return fmt.Errorf("%s: %w", node.URL(), err)
		}
	}
	return nil
}

// indexLag is the number of blocks by which a node's index may trail its state.
const indexLag = 3

func checkTx(ctx context.Context, node *client.Client, want Tx) error {
	return persist(ctx, func() error {
		status, err := node.Status(ctx)
		if err != nil {
			return err
		}
		receipt, err := node.Tx(ctx, want.Hash)
		switch {
		case errors.Is(err, client.ErrTxNotFound) && status.Height > want.Height+indexLag:
			return mismatch("it lacks %+v", want)
		case err != nil:
			return err
		case txOf(receipt) != want:
			return mismatch("it has %+v, not %+v", txOf(receipt), want)
		}
		return nil
	})
}

func (l *Load) checkAssets(ctx context.Context, node *client.Client) error {
	coin, assets, err := l.holdings(ctx, node)
	if err != nil {
		return err
	}
	if l.Record.Funds != nil {
		coin += l.Record.Funds.Pool + l.Record.escrow()
	}
	var burned uint64
	for _, tx := range l.Record.Txs {
		burned += tx.Fee
	}
	if burned -= l.Record.Foreign; coin+burned != l.Record.Coin {
		return mismatch("%d coin is held and %d burned, of %d", coin, burned, l.Record.Coin)
	}
	if !maps.Equal(assets, l.Record.Assets) {
		return mismatch("the keys hold %v, not %v", assets, l.Record.Assets)
	}
	return nil
}

// simulate returns what a call would.
func (l *Load) simulate(ctx context.Context, node *client.Client, player int, call contracts.Call) ([]byte, error) {
	receipt, err := l.wallet(node, player).Estimate(ctx, calls(call))
	if err != nil {
		return nil, err
	}
	return receipt.Returns[0], nil
}

// checkGuarded expects the policy to admit the customer and refuse the stranger.
func (l *Load) checkGuarded(ctx context.Context, node *client.Client, call contracts.Call) ([]byte, error) {
	if _, err := l.simulate(ctx, node, stranger, call); !errors.Is(err, guard.ErrDenied) {
		return nil, mismatch("the stranger's call of %s gives %v", call.Contract, err)
	}
	return l.simulate(ctx, node, customer, call)
}

func (l *Load) checkVault(ctx context.Context, node *client.Client) error {
	slots, _, err := node.VaultSlots(ctx, name, 0, bulkSlot)
	if err != nil {
		return err
	}
	if !slots[bulkSlot].Equal(bulk(l.Record.Bulk)) {
		return mismatch("the vault's large slot differs")
	}
	returned, err := l.checkGuarded(ctx, node, bookCall(1))
	if err != nil {
		return err
	}
	stack, err := vault.DecodeStack(returned)
	if want := vil.VectorValue(vil.NewAmount(l.Record.Booked + 1)); err != nil || len(stack) != 1 || !stack[0].Equal(want) {
		return errors.Join(err, mismatch("booking 1 gives %v, not %v", stack, want))
	}
	return nil
}

func (l *Load) checkContract(ctx context.Context, node *client.Client) error {
	returned, err := l.simulate(ctx, node, stranger, l.tallyCall(stranger, 1))
	if err != nil {
		return err
	}
	output, err := rho.DecodeOutput(returned)
	if want := []string{fmt.Sprint(l.Record.Tally + 1)}; err != nil || !slices.Equal(output.Stdout, want) {
		return errors.Join(err, mismatch("the contract prints %v, not %v", output.Stdout, want))
	}
	return nil
}

func (l *Load) checkDataset(ctx context.Context, node *client.Client) error {
	if l.Record.Dataset == 0 {
		return nil
	}
	call, _, err := l.nextJob()
	if err == nil {
		_, err = l.checkGuarded(ctx, node, call)
	}
	return err
}
