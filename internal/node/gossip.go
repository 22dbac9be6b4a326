package node

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/p2p"
	mempoolproto "github.com/cometbft/cometbft/proto/tendermint/mempool"
	"github.com/cometbft/cometbft/types"
)

// A transaction is gossiped again once it has waited regossipBlocks. Each second
// a peer gets at most regossipBytes of those, which the largest one fits in.
const (
	regossipBlocks = 3
	regossipBytes  = 2 << 20
)

// regossip offers waiting transactions to the peers again. CometBFT sends each
// once, so a peer's Busy would be final, and on a node that proposes no blocks
// the transaction would hold its inputs and its room until it expired.
func regossip(ctx context.Context, n *Node) error {
	comet := n.comet.Load()
	var waiting backlog
	var sending sync.Map // peers that are still taking an earlier round
	for range every(ctx, time.Second) {
		height := comet.BlockStore().Height()
		due := waiting.due(comet.Mempool().ReapMaxTxs(-1), height)
		for _, peer := range comet.Switch().Peers().Copy() {
			// A peer that is far behind would check them against old state.
			state, known := peer.Get(types.PeerStateKey).(mempool.PeerState)
			if len(due) == 0 || !known || state.GetHeight() < height-regossipBlocks {
				continue
			}
			if _, busy := sending.LoadOrStore(peer.ID(), true); !busy {
				go func() {
					defer sending.Delete(peer.ID())
					sendTxs(peer, due)
				}()
			}
		}
	}
	return nil
}

func sendTxs(peer p2p.Peer, txs types.Txs) {
	for _, tx := range txs {
		if !peer.Send(p2p.Envelope{ChannelID: mempool.MempoolChannel, Message: &mempoolproto.Txs{Txs: [][]byte{tx}}}) {
			return
		}
	}
}

// backlog holds the height at which each transaction of the mempool was last
// gossiped. It knows them by address, to spare hashing a full mempool every second.
type backlog struct{ sent map[*byte]int64 }

// due picks one round's transactions. Those that were sent longest ago go first,
// so some that no peer ever takes cannot starve the rest.
func (b *backlog) due(pool types.Txs, height int64) types.Txs {
	sent := make(map[*byte]int64, len(pool))
	var due types.Txs
	for _, tx := range pool {
		last, known := b.sent[&tx[0]] // CheckTx admits no empty one
		if !known {
			last = height
		}
		if sent[&tx[0]] = last; height-last >= regossipBlocks {
			due = append(due, tx)
		}
	}
	b.sent = sent
	slices.SortStableFunc(due, func(x, y types.Tx) int { return cmp.Compare(sent[&x[0]], sent[&y[0]]) })
	room := regossipBytes
	for i, tx := range due {
		if room -= len(tx); room < 0 && i > 0 {
			return due[:i]
		}
		sent[&tx[0]] = height
	}
	return due
}
