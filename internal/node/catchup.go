package node

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cometbft/cometbft/blocksync"
	cmtnode "github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/p2p"
	blocksyncproto "github.com/cometbft/cometbft/proto/tendermint/blocksync"
	rpccore "github.com/cometbft/cometbft/rpc/core"

	"github.com/quintet-chain/quintet/app"
)

// staleAge is the age of its last block at which a node asks its peers whether
// it has fallen behind. Until then it takes nobody's word for that.
const staleAge = 10 * time.Second

// cometNode is CometBFT's node with a true answer to whether it is catching up.
// CometBFT's own says no once block sync has ended, but that gives up after half a
// minute without a block, and a validator with a quarter of the votes may skip it.
type cometNode struct {
	*cmtnode.Node
	blockSync *blockSync
}

func watchBlockSync(comet *cmtnode.Node, machine *app.App) (*cometNode, error) {
	const name = "BLOCKSYNC"
	reactor, _ := comet.Switch().Reactor(name)
	stock, ok := reactor.(*blocksync.Reactor)
	if !ok {
		return nil, errors.New("CometBFT has no block sync reactor")
	}
	watched := &blockSync{Reactor: stock, app: machine, ranges: map[p2p.ID]blockRange{}}
	cmtnode.CustomReactors(map[string]p2p.Reactor{name: watched})(comet)
	return &cometNode{comet, watched}, nil
}

// WaitSync is the catching_up of /status.
func (c *cometNode) WaitSync() bool {
	return c.ConsensusReactor().WaitSync() || c.blockSync.survey().behind && c.stale()
}

func (c *cometNode) stale() bool {
	last := c.BlockStore().LoadBlockMeta(c.BlockStore().Height())
	return last == nil || time.Since(last.Header.Time) > staleAge
}

func (c *cometNode) ConfigureRPC() (*rpccore.Environment, error) {
	env, err := c.Node.ConfigureRPC()
	if err == nil {
		env.ConsensusReactor = c
	}
	return env, err
}

// blockRange is the blocks that a peer says it has.
type blockRange struct{ base, height int64 }

// blockSync is CometBFT's reactor, and remembers each peer's range.
type blockSync struct {
	*blocksync.Reactor
	app *app.App

	mu     sync.Mutex
	ranges map[p2p.ID]blockRange
}

// next is the height of the block that this node needs.
func (b *blockSync) next() int64 {
	height, _, _ := b.app.Head() // fails only once the node has stopped
	return height + 1
}

// Receive hides a peer that has pruned the next block. Among such peers block
// sync declares itself done, while with none it waits for a better one.
func (b *blockSync) Receive(envelope p2p.Envelope) {
	if status, ok := envelope.Message.(*blocksyncproto.StatusResponse); ok && blocksync.ValidateMsg(status) == nil {
		b.mu.Lock()
		if envelope.Src.IsRunning() {
			b.ranges[envelope.Src.ID()] = blockRange{status.Base, status.Height}
		}
		b.mu.Unlock()
		if status.Base > b.next() {
			b.Reactor.RemovePeer(envelope.Src, nil)
			return
		}
	}
	b.Reactor.Receive(envelope)
}

func (b *blockSync) RemovePeer(peer p2p.Peer, reason any) {
	b.mu.Lock()
	delete(b.ranges, peer.ID())
	b.mu.Unlock()
	b.Reactor.RemovePeer(peer, reason)
}

// position is where a node stands among its peers.
type position struct {
	next   int64
	behind bool  // some peer is two or more blocks ahead
	oldest int64 // the lowest base of the peers that are past next; 0 without any
}

// stranded reports whether every peer that had the next block has pruned it.
func (p position) stranded() bool { return p.oldest > p.next }

func (b *blockSync) survey() position {
	p := position{next: b.next()}
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, peer := range b.ranges {
		if peer.height > p.next {
			if !p.behind || peer.base < p.oldest {
				p.oldest = peer.base
			}
			p.behind = true
		}
	}
	return p
}

// explainStandstill logs, once a minute, why a node cannot catch up. The node runs
// on: a peer with the blocks may yet come, or one may lie.
func explainStandstill(ctx context.Context, n *Node) error {
	comet := n.comet.Load()
	var before position
	var logged time.Time
	started := time.Now()
	for now := range every(ctx, time.Second) {
		if !comet.stale() {
			continue
		}
		comet.Switch().TryBroadcast(p2p.Envelope{ChannelID: blocksync.BlocksyncChannel, Message: &blocksyncproto.StatusRequest{}})
		p := comet.blockSync.survey()
		switch {
		case now.Sub(logged) < time.Minute:
		case p.next == 1 && n.Config.StateSync != nil:
			if now.Sub(started) > time.Minute {
				n.Logger.Warn("state sync has not restored a snapshot yet; it needs a peer that has one at or after trust_height",
					"peers", comet.Switch().Peers().Size(), "trust_height", n.Config.StateSync.TrustHeight)
				logged = now
			}
		case p.stranded() && before.stranded(): // twice, as other peers may still be connecting
			n.Logger.Error("cannot catch up: the peers have pruned the blocks that this node needs; "+
				"add a peer that keeps them, or join by state sync (see docs/operations.md)",
				"needs_block", p.next, "peers_start_at", p.oldest)
			logged = now
		}
		before = p
	}
	return nil
}
