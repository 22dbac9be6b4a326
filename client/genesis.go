package client

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/ledger"
)

// maxGenesisBytes bounds a genesis that is read from a node.
const maxGenesisBytes = 1 << 30

// GenesisOutputs returns the outputs with which the chain began, spent or not and
// without their IDs, and the time of its start. They are never verified.
func (c *Client) GenesisOutputs(ctx context.Context) ([]ledger.Output, time.Time, error) {
	var file []byte
	for i, chunks := 0, 1; i < chunks; i++ {
		chunk, err := c.rpc.GenesisChunked(ctx, uint(i))
		if err != nil {
			return nil, time.Time{}, c.explain(ctx, err)
		}
		file, err = base64.StdEncoding.AppendDecode(file, []byte(chunk.Data))
		if chunks = chunk.TotalChunks; err != nil || chunk.Data == "" || len(file) > maxGenesisBytes {
			return nil, time.Time{}, fmt.Errorf("%w: part %d of the genesis is damaged, or passes %d MiB", ErrBadAnswer, i, maxGenesisBytes>>20)
		}
	}
	var genesis struct {
		ChainID  string    `json:"chain_id"`
		Time     time.Time `json:"genesis_time"`
		AppState struct {
			Outputs []api.GenesisOutput `json:"outputs"`
		} `json:"app_state"`
	}
	if err := json.Unmarshal(file, &genesis); err != nil {
		return nil, time.Time{}, fmt.Errorf("%w: the genesis: %w", ErrBadAnswer, err)
	}
	outputs := make([]ledger.Output, len(genesis.AppState.Outputs))
	for i, o := range genesis.AppState.Outputs {
		outputs[i] = ledger.Output{Seq: uint64(i) + 1, TxID: api.GenesisTxID(genesis.ChainID, i), Data: o.Data, Note: o.Note}
	}
	return outputs, genesis.Time, nil
}

// EarliestHeight returns the first block that the node still has. It is above 1
// if the node prunes blocks, or joined by state sync.
func (c *Client) EarliestHeight(ctx context.Context) (int64, error) {
	status, err := c.rpc.Status(ctx)
	if err != nil {
		return 0, c.explain(ctx, err)
	}
	return max(status.SyncInfo.EarliestBlockHeight, 1), nil
}
