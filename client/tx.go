package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/zkvm"
)

// Tx looks up a committed transaction by its hash or its txid. The
// transaction's own failure is in the receipt, not in the error.
func (c *Client) Tx(ctx context.Context, hashOrTxID [32]byte) (*Receipt, error) {
	receipt, notFound := c.txByHash(ctx, hashOrTxID)
	if !errors.Is(notFound, ErrTxNotFound) {
		return receipt, notFound
	}
	found, err := c.rpc.TxSearch(ctx, fmt.Sprintf("quintet.txid='%x'", hashOrTxID), c.Verifies(), nil, nil, "asc")
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	for _, result := range found.Txs {
		candidate, err := c.receipt(ctx, result)
		if err != nil {
			return nil, err
		}
		// Several encodings can share a txid, but at most one is applied.
		if candidate.TxID == hashOrTxID && (receipt == nil || candidate.Applied) {
			receipt = candidate
		}
	}
	if receipt == nil {
		return nil, notFound
	}
	return receipt, nil
}

// mempoolPage is the most transactions that CometBFT lists of its mempool.
const mempoolPage = 100

// MempoolTx returns the raw transaction with a hash or txid from the node's
// mempool, or [ErrTxNotFound]. A node shows only the oldest 100 of its mempool.
func (c *Client) MempoolTx(ctx context.Context, hashOrTxID [32]byte) ([]byte, error) {
	pool, err := c.rpc.UnconfirmedTxs(ctx, new(mempoolPage))
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	for _, raw := range pool.Txs {
		if HashOf(raw) == hashOrTxID {
			return raw, nil
		}
	}
	status, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	for _, raw := range pool.Txs {
		tx, err := zkvm.ParseTx(raw)
		if err != nil {
			continue
		}
		result, _, err := zkvm.Run(tx, zkvm.Options{ChainID: status.ChainID, Schedule: status.Params.Prices})
		if err == nil && result.TxID == hashOrTxID {
			return raw, nil
		}
	}
	if pool.Total > len(pool.Txs) {
		return nil, fmt.Errorf("%w: %s may still be pending, as the node shows only %d of the %d in its mempool", ErrTxNotFound, Hash(hashOrTxID), len(pool.Txs), pool.Total)
	}
	return nil, fmt.Errorf("%w: the node's mempool does not hold %s", ErrTxNotFound, Hash(hashOrTxID))
}

func (c *Client) txByHash(ctx context.Context, hash Hash) (*Receipt, error) {
	result, err := c.fetchTx(ctx, hash)
	if err != nil {
		if err = c.explain(ctx, err); refusedWith(err, "not found") {
			return nil, fmt.Errorf("%w: no block that this node has indexed holds %s", ErrTxNotFound, hash)
		}
		return nil, err
	}
	if HashOf(result.Tx) != hash {
		return nil, fmt.Errorf("%w: it sent another transaction than %s", ErrUnverified, hash)
	}
	return c.receipt(ctx, result)
}

func (c *Client) fetchTx(ctx context.Context, hash Hash) (*coretypes.ResultTx, error) {
	if c.Verifies() {
		return c.rpc.Tx(ctx, hash[:], true)
	}
	found, err := call[struct {
		Height   int64           `json:"height,string"`
		Index    uint32          `json:"index"`
		TxResult json.RawMessage `json:"tx_result"`
		Tx       []byte          `json:"tx"`
	}](ctx, c, "tx", map[string][]byte{"hash": hash[:]})
	if err != nil {
		return nil, err
	}
	result := &coretypes.ResultTx{Height: found.Height, Index: found.Index, Tx: found.Tx}
	return result, cmtjson.Unmarshal(found.TxResult, &result.TxResult)
}

func (c *Client) receipt(ctx context.Context, result *coretypes.ResultTx) (*Receipt, error) {
	if result == nil {
		return nil, fmt.Errorf("%w: an empty search result", ErrBadAnswer)
	}
	if c.Verifies() {
		if err := c.verifyTx(ctx, result); err != nil {
			return nil, err
		}
	}
	return committedReceipt(result.Tx, result.Height, int(result.Index), &result.TxResult)
}

// Simulate runs a raw transaction on the latest state without checking its
// proof, signature or fee, and changes nothing. It returns the receipt along
// with the receipt's Err.
func (c *Client) Simulate(ctx context.Context, tx []byte) (*Receipt, error) {
	if len(tx) > zkvm.MaxTxBytes {
		return nil, tooLarge(tx)
	}
	result, err := queryJSON[api.Result](ctx, c, api.PathSimulate, tx)
	if err != nil {
		return nil, err
	}
	receipt := simulatedReceipt(tx, result)
	return receipt, receipt.Err
}

// Trace is [Client.Tx] with the receipt's Gas filled in, by a replay on the
// state that the transaction met. The node must not have pruned that state.
func (c *Client) Trace(ctx context.Context, hashOrTxID [32]byte) (*Receipt, error) {
	receipt, err := c.Tx(ctx, hashOrTxID)
	if err != nil {
		return nil, err
	}
	result, err := exchangeJSON[api.Result](ctx, c, api.PathTrace, api.TraceRequest{Height: receipt.Height, Index: receipt.Index})
	if err != nil {
		return nil, err
	}
	receipt.Gas = result.Gas
	return receipt, nil
}
