package devchain

import (
	"context"
	"errors"
	"slices"
	"time"

	abcitypes "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/types"

	"github.com/quintet-chain/quintet/app"
	"github.com/quintet-chain/quintet/internal/node/results"
)

// block is a committed block with what it gave. It holds one transaction or none.
type block struct {
	*types.Block
	id      types.BlockID
	txHash  []byte
	results []*abcitypes.ExecTxResult
	events  []abcitypes.Event
	appHash []byte // after it
}

func (c *Chain) last() *block { return c.blocks[len(c.blocks)-1] }

// mine makes the next block. The caller holds the lock.
func (c *Chain) mine(now time.Time, txs ...[]byte) (*block, error) {
	if c.closed {
		return nil, errClosed
	}
	height, before, headErr := c.machine.App.Head()
	version, err := c.machine.App.Protocol()
	if err := errors.Join(headErr, err); err != nil {
		return nil, err
	}
	result, err := c.machine.Run(app.Block{Height: height + 1, Time: uint64(now.Unix()), Txs: txs})
	if err != nil {
		return nil, err
	}
	b := &block{Block: types.MakeBlock(height+1, types.ToTxs(txs), new(types.Commit), nil), events: results.Events(result.Events), appHash: result.AppHash}
	b.Version.App, b.ChainID, b.Time, b.AppHash = version, c.chainID, now, before
	b.ValidatorsHash, b.NextValidatorsHash, b.ProposerAddress = c.validators, c.validators, c.validator.Address()
	if height > 0 {
		b.LastBlockID, b.LastResultsHash = c.last().id, types.NewResults(c.last().results).Hash()
	}
	if b.id.Hash = b.Hash(); len(txs) > 0 {
		b.txHash = b.Txs[0].Hash()
	}
	b.results, err = results.Txs(result.Results)
	c.blocks = append(c.blocks, b)
	return b, err
}

// submit gives a transaction a block, unless a node's mempool would refuse it.
func (c *Chain) submit(ctx context.Context, tx types.Tx) (*abcitypes.ResponseCheckTx, *block, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed:
		return nil, nil, errClosed
	case c.holding(tx.Hash()) != nil:
		return nil, nil, mempool.ErrTxInCache
	}
	verdict, err := c.adapter.CheckTx(ctx, &abcitypes.RequestCheckTx{Tx: tx})
	if err != nil || verdict.IsErr() {
		return verdict, nil, err
	}
	b, err := c.mine(c.last().Time, tx)
	return verdict, b, err
}

// holding returns the block with a transaction, or nil.
func (c *Chain) holding(hash []byte) *block {
	for _, b := range slices.Backward(c.blocks) {
		if b.txHash != nil && slices.Equal(b.txHash, hash) {
			return b
		}
	}
	return nil
}
