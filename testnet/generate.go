package testnet

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/wallet"
)

// prepare generates the homes if there are none, and gives them their ports.
func (n *Network) prepare() error {
	existing, _ := os.ReadDir(nodesDir(n.config.Home)) // no folder means a new network
	size := cmp.Or(n.config.Validators, len(existing), DefaultValidators)
	switch {
	case size < 1 || size > node.MaxValidators:
		return fmt.Errorf("a testnet has 1 to %d validators, not %d", node.MaxValidators, size)
	case n.config.Reset && n.config.Upgrade:
		return errors.New("a reset starts at the newest protocol, so there is nothing to upgrade")
	case len(existing) > 0 && len(existing) != size && !n.config.Reset:
		return fmt.Errorf("the testnet in %s has %d validators, not %d; resume it as it is, start anew with --reset, or choose another home", n.config.Home, len(existing), size)
	}
	base, web, err := choosePorts(n.config.BasePort, size)
	if err != nil {
		return err
	}
	n.web = web
	if len(existing) == 0 || n.config.Reset {
		if err := n.generate(size, len(existing)); err != nil {
			return err
		}
	} else if err := n.prepareUpgrade(size); err != nil {
		return err
	}
	n.nodes = make([]*validator, size)
	return n.assignPorts(base)
}

// generate works in a scratch folder, so an interruption leaves no half network.
// The first validators take over the keys and configs of those that exist.
func (n *Network) generate(size, existing int) error {
	genesis, err := faucet.Genesis(n.config.Home, faucet.TestKeys)
	if err == nil {
		err = faucet.FundFaucet(n.config.Home, &genesis)
	}
	var operators []wallet.Address
	if err == nil {
		operators, err = faucet.Fund(n.config.Home, &genesis, faucet.Operators(size))
	}
	node.Host(&genesis, n.config.Contracts)
	if err == nil && n.config.Genesis != nil {
		err = n.config.Genesis(&genesis)
	}
	scratch := nodesDir(n.config.Home) + ".new"
	if err = errors.Join(err, os.RemoveAll(scratch)); err != nil {
		return err
	}
	members := make([]node.Member, size)
	for i := range members {
		config, former := node.DefaultConfig(), ""
		if config.Moniker = "validator-" + strconv.Itoa(i); i < existing {
			former = n.NodeHome(i)
			if config, err = node.ReadConfig(former); err != nil {
				return err
			}
		}
		config.Operator = operators[i].Identity()
		members[i] = node.Member{Home: filepath.Join(scratch, strconv.Itoa(i)), Config: config, Address: config.P2P, KeysFrom: former}
	}
	if err := node.InitNetwork(node.NewChainID(), genesis, members); err != nil {
		return err
	}
	return replaceDir(nodesDir(n.config.Home), scratch)
}

// replaceDir moves the old folder aside first, so that none is left half deleted.
func replaceDir(dir, with string) error {
	old := dir + ".old"
	if err := os.RemoveAll(old); err != nil {
		return err
	}
	if err := os.Rename(dir, old); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if err := os.Rename(with, dir); err != nil {
		return err
	}
	return os.RemoveAll(old)
}
