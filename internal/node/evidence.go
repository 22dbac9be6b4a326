package node

import (
	"context"

	abcicli "github.com/cometbft/cometbft/abci/client"
	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/proxy"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/internal/protocol"
)

// evidenceCap lowers evidence.max_bytes when the block size is set, as CometBFT
// halts on a block size below it. Only a genesis of protocol 1 can have too much,
// and to refuse its upgrade would leave that chain no way forward.
type evidenceCap struct {
	abcicli.Client
	creator proxy.ClientCreator
	genesis *types.ConsensusParams
}

func (c evidenceCap) NewABCIClient() (abcicli.Client, error) {
	client, err := c.creator.NewABCIClient()
	return evidenceCap{client, c.creator, c.genesis}, err
}

func (c evidenceCap) FinalizeBlock(ctx context.Context, req *abcitypes.RequestFinalizeBlock) (*abcitypes.ResponseFinalizeBlock, error) {
	response, err := c.Client.FinalizeBlock(ctx, req)
	if update := response.GetConsensusParamUpdates(); update != nil && c.genesis.Evidence.MaxBytes > protocol.MaxEvidenceBytes {
		update.Evidence = c.genesis.ToProto().Evidence // an update replaces the ages too
		update.Evidence.MaxBytes = protocol.MaxEvidenceBytes
	}
	return response, err
}
