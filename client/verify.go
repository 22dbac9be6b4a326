package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync/atomic"
	"time"

	dbm "github.com/cometbft/cometbft-db"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/light"
	"github.com/cometbft/cometbft/light/provider"
	lighthttp "github.com/cometbft/cometbft/light/provider/http"
	lightdb "github.com/cometbft/cometbft/light/store/db"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cometbft/cometbft/types"
)

// header waits for a block and returns its header, verified.
func (c *Client) header(ctx context.Context, height int64) (*types.Header, error) {
	v := c.verifier
	if header := v.cached(height); header != nil {
		return header, nil
	}
	if err := c.awaitHeader(ctx, height); err != nil {
		return nil, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	header, err := c.verifyHeader(ctx, height)
	if err == nil {
		return header, nil
	}
	v.light = nil // it drops a provider that failed, and has no other
	if _, lost := errors.AsType[*url.Error](err); lost || ctx.Err() != nil {
		return nil, c.explain(ctx, err)
	}
	return nil, fmt.Errorf("%w: header %d: %w", ErrUnverified, height, err)
}

func (v *verifier) cached(height int64) *types.Header {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.light != nil && height > 0 {
		if block, err := v.light.TrustedLightBlock(height); err == nil {
			return block.Header
		}
	}
	return nil
}

// awaitHeader is short of patience: a node that has a state has its block, and
// the next follows within a second on a live chain.
func (c *Client) awaitHeader(ctx context.Context, height int64) error {
	bounded, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for poll := newPoller(bounded); ; {
		_, err := c.rpc.Header(ctx, &height)
		if err == nil {
			return nil
		}
		if err = c.explain(ctx, err); !refusedWith(err, "must be less than or equal") {
			return err
		}
		if !poll.pause() {
			return fmt.Errorf("%w: block %d, which must confirm it, did not come: %w", ErrUnverified, height, poll.cause())
		}
	}
}

func (c *Client) verifyHeader(ctx context.Context, height int64) (*types.Header, error) {
	v := c.verifier
	if v.light == nil {
		status, err := c.Status(ctx)
		if err != nil {
			return nil, err
		}
		v.node = &guardedProvider{Provider: lighthttp.NewWithClient(status.ChainID, c.rpc)}
	}
	claimed, err := v.node.pin(ctx, height)
	if err != nil {
		return nil, err
	}
	if v.light == nil {
		root, err := v.root(claimed)
		if err != nil {
			return nil, err
		}
		// The light client insists on a witness; the node stands as its own.
		v.light, err = light.NewClient(ctx, v.node.ChainID(), root, v.node, []provider.Provider{v.node}, lightdb.New(dbm.NewMemDB(), ""))
		if err != nil {
			return nil, err
		}
	}
	block, err := v.light.VerifyLightBlockAtHeight(ctx, height, time.Now())
	if err != nil {
		return nil, err
	}
	return block.Header, nil
}

// guardedProvider is the node as the light client sees it.
type guardedProvider struct {
	provider.Provider
	pinned atomic.Pointer[types.LightBlock]
}

// pin fetches the block to verify, and makes it the only answer for its height.
// For a height below those that it trusts, the light client asks twice, checks
// the second answer and keeps the first, without comparing them.
func (p *guardedProvider) pin(ctx context.Context, height int64) (*types.LightBlock, error) {
	block, err := p.LightBlock(ctx, height)
	if err == nil {
		p.pinned.Store(block)
	}
	return block, err
}

func (p *guardedProvider) LightBlock(ctx context.Context, height int64) (_ *types.LightBlock, err error) {
	if block := p.pinned.Load(); block != nil && block.Height == height {
		return block, nil
	}
	defer recoverUnverified(&err)
	return p.Provider.LightBlock(ctx, height)
}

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
