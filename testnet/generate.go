package testnet

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"github.com/quintet-chain/quintet/internal/funding"
	"github.com/quintet-chain/quintet/internal/node"
)

// A validator takes three ports in a row: RPC, P2P and metrics. The last of the
// hundred is the explorer's.
const (
	portsPerNode = 3
	portSpan     = 100
)

func loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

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
	base, err := choosePorts(n.config.BasePort, size)
	if err != nil {
		return err
	}
	if len(existing) == 0 {
		if err := n.generate(size); err != nil {
			return err
		}
	}
	n.nodes, n.web = make([]*validator, size), loopback(base+portSpan-1)
	return n.assignPorts(base)
}

func choosePorts(base, size int) (int, error) {
	if base < 0 || base+portSpan > 1<<16 {
		return 0, fmt.Errorf("the base port must be from 1 to %d, not %d", 1<<16-portSpan, base)
	}
	if base != 0 {
		if err := checkPorts(base, size); err != nil {
			return 0, fmt.Errorf("%w; stop what uses it, or choose another --base-port", err)
		}
		return base, nil
	}
	var err error
	for range 50 {
		// Below the range from which the system takes ports for outgoing calls.
		base = 10_000 + rand.IntN(16_000)
		if err = checkPorts(base, size); err == nil {
			break
		}
	}
	return base, err
}

func checkPorts(base, size int) error {
	for port := base; port < base+size*portsPerNode; port++ {
		if err := node.CheckFree(loopback(port)); err != nil {
			return err
		}
	}
	return node.CheckFree(loopback(base + portSpan - 1))
}

// generate works in a scratch folder, so an interruption leaves no half network.
func (n *Network) generate(size int) error {
	genesis, err := funding.Genesis(n.config.Home, funding.TestKeys)
	if err == nil {
		err = funding.FundFaucet(n.config.Home, &genesis)
	}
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
		config.Moniker = "validator-" + strconv.Itoa(i)
		members[i] = node.Member{Home: filepath.Join(scratch, strconv.Itoa(i)), Config: config, Address: config.P2P}
	}
	if err := node.InitNetwork(node.NewChainID(), genesis, members); err != nil {
		return err
	}
	_ = os.Remove(nodesDir(n.config.Home)) // succeeds only for an empty folder
	return os.Rename(scratch, nodesDir(n.config.Home))
}

// assignPorts rewrites the addresses in each config and keeps its other settings.
func (n *Network) assignPorts(base int) error {
	var peers []string
	for i := range n.nodes {
		identity, err := node.ReadIdentity(n.NodeHome(i))
		if err != nil {
			return err
		}
		n.ChainID = identity.ChainID
		peers = append(peers, identity.NodeID+"@"+loopback(base+i*portsPerNode+1))
	}
	for i := range n.nodes {
		config, err := node.ReadConfig(n.NodeHome(i))
		if err != nil {
			return err
		}
		first := base + i*portsPerNode
		config.RPC, config.P2P, config.Metrics = loopback(first), loopback(first+1), loopback(first+2)
		config.Peers = append(append([]string{}, peers[:i]...), peers[i+1:]...)
		if err := config.Write(n.NodeHome(i)); err != nil {
			return err
		}
		n.RPC = append(n.RPC, config.RPCURL())
	}
	return nil
}
