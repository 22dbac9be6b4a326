package client

import (
	"bytes"
	"context"
	"fmt"

	abci "github.com/cometbft/cometbft/abci/types"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cometbft/cometbft/types"
)

// verifyResults checks a block's results against the next header.
func (c *Client) verifyResults(ctx context.Context, height int64, results []*abci.ExecTxResult) (err error) {
	next, err := c.header(ctx, height+1)
	if err != nil {
		return err
	}
	defer recoverUnverified(&err)
	if !bytes.Equal(types.NewResults(results).Hash(), next.LastResultsHash) {
		return fmt.Errorf("%w: the results of block %d are not those that the validators signed", ErrUnverified, height)
	}
	return nil
}

func (c *Client) verifyTx(ctx context.Context, tx *coretypes.ResultTx) error {
	header, err := c.header(ctx, tx.Height)
	if err != nil {
		return err
	}
	block, err := c.rpc.BlockResults(ctx, &tx.Height)
	if err != nil {
		return c.explain(ctx, err)
	}
	// A Merkle path fixes the index only together with the number of leaves.
	path := tx.Proof.Proof
	placed := path.Index == int64(tx.Index) && path.Total == int64(len(block.TxsResults)) && path.Index < path.Total
	if !placed || !bytes.Equal(tx.Proof.Data, tx.Tx) || tx.Proof.Validate(header.DataHash) != nil {
		return fmt.Errorf("%w: the transaction is not number %d of block %d", ErrUnverified, tx.Index, tx.Height)
	}
	block.TxsResults[tx.Index] = &tx.TxResult
	return c.verifyResults(ctx, tx.Height, block.TxsResults)
}

func (c *Client) verifyBlock(ctx context.Context, block *types.Block, results []*abci.ExecTxResult) error {
	header, err := c.header(ctx, block.Height)
	if err != nil {
		return err
	}
	if !bytes.Equal(block.Header.Hash(), header.Hash()) || !bytes.Equal(block.Txs.Hash(), header.DataHash) {
		return fmt.Errorf("%w: block %d is not the one that the validators signed", ErrUnverified, block.Height)
	}
	return c.verifyResults(ctx, block.Height, results)
}
