package node

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"github.com/cometbft/cometbft/p2p"
)

// The pause between calls grows from the first to the longest, plus as much
// again at random: two nodes that call each other at once both hang up.
const (
	firstRedial   = 100 * time.Millisecond
	longestRedial = time.Second
)

// keepPeers calls each configured peer whenever it is not connected. CometBFT's
// persistent peers would not do: it looks a name up only once, waits hours
// between calls after a long outage, and gives up after a day.
func keepPeers(ctx context.Context, n *Node) error {
	var callers sync.WaitGroup
	for _, peer := range n.Config.Peers {
		callers.Go(func() { n.keepPeer(ctx, peer) })
	}
	callers.Wait()
	return nil
}

func (n *Node) keepPeer(ctx context.Context, peer string) {
	peers := n.comet.Load().Switch()
	id, address, _ := strings.Cut(peer, "@")
	id = strings.ToLower(id)
	pause, warned := firstRedial, false
	for p2p.ID(id) != peers.NodeInfo().ID() {
		if peers.Peers().Has(p2p.ID(id)) {
			pause, warned = firstRedial, false
		} else if err := dial(peers, id+"@"+address); err != nil {
			if pause == longestRedial && !warned {
				n.Logger.Warn("cannot reach a peer, and will keep trying", "peer", peer, "cause", err)
				warned = true
			}
			pause = min(2*pause, longestRedial)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause + rand.N(pause)):
		}
	}
}

func dial(peers p2p.Switcher, peer string) error {
	address, err := p2p.NewNetAddressString(peer)
	if err == nil {
		err = peers.DialPeerWithAddress(address)
	}
	if _, connected := errors.AsType[p2p.ErrCurrentlyDialingOrExistingAddress](err); connected {
		return nil
	}
	return err
}
