package node

import (
	"context"

	abcicli "github.com/cometbft/cometbft/abci/client"
	abcitypes "github.com/cometbft/cometbft/abci/types"
)

// trustGuard refuses snapshots from before the trusted block. CometBFT's light
// client walks back to such a header in a way that lets its server forge one.
type trustGuard struct {
	abcicli.Client
	node *Node
}

func (g trustGuard) NewABCIClient() (abcicli.Client, error) {
	client, err := g.node.adapter.NewABCIClient()
	return trustGuard{client, g.node}, err
}

func (g trustGuard) OfferSnapshot(ctx context.Context, req *abcitypes.RequestOfferSnapshot) (*abcitypes.ResponseOfferSnapshot, error) {
	height, sync := req.GetSnapshot().GetHeight(), g.node.Config.StateSync
	if sync == nil || height >= uint64(sync.TrustHeight) {
		return g.Client.OfferSnapshot(ctx, req)
	}
	g.node.Logger.Warn("refused a snapshot from before the trusted block; wait for the next, or trust an earlier block",
		"snapshot", height, "trust_height", sync.TrustHeight)
	return &abcitypes.ResponseOfferSnapshot{Result: abcitypes.ResponseOfferSnapshot_REJECT}, nil
}
