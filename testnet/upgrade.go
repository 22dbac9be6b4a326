package testnet

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/wallet"
)

// upgradeLead keeps the upgrade clear of a block that was decided, but not
// executed, when the network stopped.
const upgradeLead = 3

// prepareUpgrade schedules an upgrade if one is wanted. Either way it gives every
// validator the first one's upgrade file, in case an earlier run stopped midway.
func (n *Network) prepareUpgrade(size int) error {
	if n.config.Upgrade {
		if err := n.scheduleUpgrade(size); err != nil {
			return err
		}
	}
	file, err := os.ReadFile(node.UpgradeFile(n.NodeHome(0)))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for i := 1; i < size && err == nil; i++ {
		err = privatefile.Replace(node.UpgradeFile(n.NodeHome(i)), file)
	}
	return err
}

func (n *Network) scheduleUpgrade(size int) error {
	var furthest int64
	for i := range size {
		height, version, err := node.Progress(n.NodeHome(i), n.config.Contracts...)
		if err != nil {
			return fmt.Errorf("validator %d: %w", i, err)
		} else if version > 1 {
			return nil
		}
		furthest = max(furthest, height)
	}
	var operators []contracts.Key
	for _, name := range faucet.Operators(size) {
		address, err := faucet.Resolve(n.config.Home, name)
		if err != nil {
			return err
		}
		operators = append(operators, address.Identity())
	}
	_, err := node.ScheduleUpgrade(n.NodeHome(0), furthest+upgradeLead, operators)
	return err
}

// finishUpgrade waits until every validator runs protocol 2, then funds each
// operator that has no coin.
func (n *Network) finishUpgrade(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, startPatience, fmt.Errorf("the upgrade did not finish in %v; see %s", startPatience, n.logFile(0)))
	defer cancel()
	var rpc *client.Client
	for _, url := range n.RPC {
		var err error
		if rpc, err = client.New(url); err != nil {
			return err
		}
		for status, err := rpc.Status(ctx); err != nil || status.Protocol < 2; status, err = rpc.Status(ctx) {
			select {
			case <-ctx.Done():
				return context.Cause(ctx)
			case <-time.After(50 * time.Millisecond):
			}
		}
	}
	funder := faucet.NewFaucet(n.config.Home)
	for _, name := range faucet.Operators(len(n.RPC)) {
		address, err := faucet.Resolve(n.config.Home, name)
		if err == nil && !n.holdsCoin(ctx, rpc, name) {
			err = funder.Endow(ctx, rpc, address)
		}
		if err != nil {
			return fmt.Errorf("the chain runs protocol 2, but %s has no coin to vote with: %w", name, err)
		}
	}
	return nil
}

// holdsCoin is false for a key that a passphrase locks, too.
func (n *Network) holdsCoin(ctx context.Context, rpc *client.Client, key string) bool {
	ring, err := wallet.OpenKeyring(n.config.Home)
	if err != nil {
		return false
	}
	w, err := ring.Wallet(key, "", rpc)
	if err != nil {
		return false
	}
	balances, err := w.Balances(ctx)
	return err == nil && balances[wallet.Coin] != nil && balances[wallet.Coin].Sign() > 0
}
