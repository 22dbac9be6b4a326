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
	case len(existing) > 0 && len(existing) != size:
		return fmt.Errorf("the testnet in %s has %d validators, not %d; resume it as it is, or choose another home", n.config.Home, len(existing), size)
	}
	base, web, err := choosePorts(n.config.BasePort, size)
	if err != nil {
		return err
	}
	n.web = web
	if len(existing) == 0 {
		if err := n.generate(size); err != nil {
			return err
		}
	} else if err := n.prepareUpgrade(size); err != nil {
		return err
	}
	n.nodes = make([]*validator, size)
	return n.assignPorts(base)
}

// generate works in a scratch folder, so an interruption leaves no half network.
func (n *Network) generate(size int) error {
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
		config := node.DefaultConfig()
		config.Moniker, config.Operator = "validator-"+strconv.Itoa(i), operators[i].Identity()
		members[i] = node.Member{Home: filepath.Join(scratch, strconv.Itoa(i)), Config: config, Address: config.P2P}
	}
	if err := node.InitNetwork(node.NewChainID(), genesis, members); err != nil {
		return err
	}
	_ = os.Remove(nodesDir(n.config.Home)) // succeeds only for an empty folder
	return os.Rename(scratch, nodesDir(n.config.Home))
}
