package workload

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/wallet"
)

// The ways in which [Books] can be wrong.
var (
	ErrLost       = errors.New("an acknowledged transaction is lost")
	ErrUnbalanced = errors.New("an asset does not add up")
	ErrPaidTwice  = errors.New("an id is not paid exactly once")
	ErrNoise      = errors.New("a noise draw did not serve exactly one sample")
)

// Books account for all of a chain on which only a load and a till have been at
// work. They are plain data, so a test can spoil them.
type Books struct {
	// These are the tally of the load and the till.
	Issued map[wallet.Asset]uint64
	Coin   [players]uint64
	Orders []Order

	// These are read from the chain.
	Heights          map[client.Hash]int64
	UTXOs            map[string][]wallet.Output // by the name of their key
	Unspent          int                        // the ledger's count of them
	Accounts, Escrow map[wallet.Asset]uint64
	Burned           uint64
	Draws            []Draw
}

// ReadBooks needs a settled load. The genesis gave [faucet.Coins] to each funded key,
// and the custodians' key files open the private dataset's noise.
func (l *Load) ReadBooks(ctx context.Context, node *client.Client, orders []Order, funded, custodianKeys []string) (*Books, error) {
	r := &l.Record
	b := &Books{
		Issued: map[wallet.Asset]uint64{wallet.Coin: faucet.Coins * uint64(len(funded)), l.asset(owner): r.Funds.Jar},
		Orders: slices.Clone(orders), Heights: map[client.Hash]int64{}, UTXOs: map[string][]wallet.Output{},
		Accounts: map[wallet.Asset]uint64{}, Escrow: map[wallet.Asset]uint64{},
	}
	for player, gain := range r.Gains {
		b.Coin[player] = uint64(faucet.Coins + gain)
		for asset, held := range r.Assets {
			b.Issued[asset] += held[player]
		}
	}
	for _, tx := range r.Txs {
		b.Heights[tx.Hash] = tx.Height
		b.Burned += tx.Fee
	}
	for _, name := range append(slices.Clone(funded), ShopKey) {
		key, err := l.ring.Key(name, "")
		if err == nil {
			b.UTXOs[name], err = wallet.New(key, node).Outputs(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := b.readLedger(ctx, node); err != nil {
		return nil, err
	}
	var err error
	b.Draws, err = l.readDraws(ctx, node, custodianKeys)
	return b, err
}

func (b *Books) readLedger(ctx context.Context, node *client.Client) error {
	for after, more := uint64(0), true; more; {
		page, err := node.Outputs(ctx, after)
		if err != nil {
			return err
		}
		b.Unspent += len(page.Outputs)
		after, more = page.Next, page.More
	}
	holdings, err := node.Holdings(ctx, contracts.AccountName{})
	for _, holding := range holdings {
		if holding.Account.Contract == dataset.Name {
			b.Escrow[holding.Asset] += holding.Amount
		} else {
			b.Accounts[holding.Asset] += holding.Amount
		}
	}
	return err
}

// Check returns the first fault of each kind.
func (b *Books) Check() error {
	return errors.Join(b.checkReceipts(), b.checkAssets(), b.checkOrders(), checkDraws(b.Draws))
}

// checkReceipts leaves the load's own to [Load.Settle] and [Load.Check].
func (b *Books) checkReceipts() error {
	for _, order := range b.Orders {
		if height := b.Heights[order.Hash]; height != order.Height {
			return fmt.Errorf("%w: %+v is at height %d", ErrLost, order, height)
		}
	}
	return nil
}

func (b *Books) checkAssets() error {
	found, owned := map[wallet.Asset]uint64{wallet.Coin: b.Burned}, 0
	var coin [players]uint64
	for name, outputs := range b.UTXOs {
		owned += len(outputs)
		for _, output := range outputs {
			found[output.Asset] += output.Amount
			if player := slices.Index(faucet.TestKeys, name); player >= 0 && output.Asset == wallet.Coin {
				coin[player] += output.Amount
			}
		}
	}
	for _, held := range []map[wallet.Asset]uint64{b.Accounts, b.Escrow} {
		for asset, amount := range held {
			found[asset] += amount
		}
	}
	switch {
	case owned != b.Unspent:
		return fmt.Errorf("%w: the keys own %d of %d outputs", ErrUnbalanced, owned, b.Unspent)
	case !maps.Equal(found, b.Issued):
		return fmt.Errorf("%w: %v is held or burned, and %v was issued", ErrUnbalanced, found, b.Issued)
	case coin != b.Coin:
		return fmt.Errorf("%w: %v hold %v coin, not %v", ErrUnbalanced, faucet.TestKeys, coin, b.Coin)
	}
	return nil
}

// checkOrders knows a payment by its amount, as the shop never spends.
func (b *Books) checkOrders() error {
	paid := map[uint64]int{}
	for _, output := range b.UTXOs[ShopKey] {
		paid[output.Amount]++
	}
	for _, order := range b.Orders {
		if paid[order.Amount] != 1 {
			return fmt.Errorf("%w: the shop has %d payments for %+v", ErrPaidTwice, paid[order.Amount], order)
		}
	}
	if got := len(b.UTXOs[ShopKey]); got != len(b.Orders) {
		return fmt.Errorf("%w: the shop has %d payments for %d orders", ErrPaidTwice, got, len(b.Orders))
	}
	return nil
}
