package testnet

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"

	"github.com/quintet-chain/quintet/internal/node"
)

// A validator takes three ports in a row: RPC, P2P and metrics. The last of the
// hundred is the explorer's, and the one before it the wallet API's.
const (
	portsPerNode = 3
	portSpan     = 100
)

// Spans that are picked freely lie side by side, below the ports that the system
// takes for outgoing calls.
const (
	firstFreeSpan = 10_000
	freeSpans     = 160
)

func loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// choosePorts returns the first port of a span, and the listener on its last.
func choosePorts(base, size int) (int, net.Listener, error) {
	if base < 0 || base+portSpan > 1<<16 {
		return 0, nil, fmt.Errorf("the base port must be from 1 to %d, not %d", 1<<16-portSpan, base)
	}
	if base != 0 {
		web, err := claimSpan(base, size)
		if err != nil {
			return 0, nil, fmt.Errorf("%w; stop what uses it, or choose another --base-port", err)
		}
		return base, web, nil
	}
	var err error
	for _, span := range rand.Perm(freeSpans) {
		var web net.Listener
		base = firstFreeSpan + span*portSpan
		if web, err = claimSpan(base, size); err == nil {
			return base, web, nil
		}
	}
	return 0, nil, fmt.Errorf("found no free ports: %w", err)
}

// claimSpan takes the explorer's port first. That keeps other testnets off the
// whole span while its validators are starting or stopped.
func claimSpan(base, size int) (net.Listener, error) {
	web, err := node.Listen(loopback(base + portSpan - 1))
	if err != nil {
		return nil, err
	}
	for port := base; port < base+size*portsPerNode; port++ {
		if err := node.CheckFree(loopback(port)); err != nil {
			return nil, errors.Join(err, web.Close())
		}
	}
	return web, nil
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
		if n.config.CORSOrigins != nil {
			config.CORSOrigins = n.config.CORSOrigins
		}
		if err := config.Write(n.NodeHome(i)); err != nil {
			return err
		}
		n.RPC = append(n.RPC, config.RPCURL())
	}
	return nil
}
