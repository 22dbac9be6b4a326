package client

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
)

// Status returns the chain's id, latest height, clock, limits and prices.
func (c *Client) Status(ctx context.Context) (*api.Status, error) {
	status, err := queryJSON[api.Status](ctx, c, api.PathParams, nil)
	if err != nil {
		return nil, err
	}
	if c.Verifies() && c.verifier.trust.ChainID != "" && status.ChainID != c.verifier.trust.ChainID {
		return nil, fmt.Errorf("%w: it is on the chain %q, not %q", ErrUnverified, status.ChainID, c.verifier.trust.ChainID)
	}
	if status.Params.GasPerCoin == 0 {
		return nil, fmt.Errorf("%w: the chain has no gas price", ErrBadAnswer)
	}
	return status, nil
}

// Query runs a contract's free query. Its answer is computed and has no proof,
// so a verifying client fails with [ErrUnverifiable]; see [Client.Get].
func (c *Client) Query(ctx context.Context, contract, method string, args []byte) ([]byte, error) {
	if c.Verifies() {
		return nil, fmt.Errorf("%w: the query %s.%s is computed by the node, so it cannot be verified", ErrUnverifiable, contract, method)
	}
	response, err := c.query(ctx, question{Path: api.PathContract + contract + "/" + method, Data: args})
	if err != nil {
		return nil, err
	}
	return response.Value, nil
}

// Get returns what a contract stores under a key, or nil if nothing. A
// verifying client checks the proof of either.
func (c *Client) Get(ctx context.Context, contract, key string) ([]byte, error) {
	value, _, err := c.read(ctx, contracts.StorageKey(contract, key), 0)
	return value, err
}

// Prove returns what a contract stores under a key at a height, 0 meaning the
// latest, with the proof. A verifying client has checked it.
func (c *Client) Prove(ctx context.Context, contract, key string, height int64) (*Proof, error) {
	return c.prove(ctx, contracts.StorageKey(contract, key), height)
}

func (c *Client) read(ctx context.Context, key []byte, height int64) ([]byte, int64, error) {
	if c.Verifies() {
		proof, err := c.prove(ctx, key, height)
		if err != nil {
			return nil, 0, err
		}
		return proof.Value, proof.Height, nil
	}
	response, err := c.query(ctx, question{Path: api.PathStore, Data: key, Height: height})
	if err != nil {
		return nil, 0, err
	}
	return nilIfEmpty(response.Value), response.Height, nil
}

func nilIfEmpty(value []byte) []byte {
	if len(value) == 0 {
		return nil
	}
	return value
}

// Outputs returns a page of the unspent outputs, in the order of their
// creation, after a sequence number. It is never verified; [Client.Unspent] is.
func (c *Client) Outputs(ctx context.Context, after uint64) (*api.OutputsPage, error) {
	page, err := exchangeJSON[api.OutputsPage](ctx, c, api.PathOutputs, api.OutputsRequest{After: after, Limit: api.MaxOutputsPerPage})
	if err == nil && page.More && page.Next <= after {
		return nil, fmt.Errorf("%w: a page of outputs leads nowhere", ErrBadAnswer)
	}
	return page, err
}

// Bitmap tells which outputs after a sequence number are unspent, and names none
// to the node. It is never verified. A node that lacks the query is asked for
// the outputs themselves, which is as private and slower.
func (c *Client) Bitmap(ctx context.Context, after uint64) (*api.BitmapPage, error) {
	page, err := exchangeJSON[api.BitmapPage](ctx, c, api.PathBitmap, api.BitmapRequest{After: after})
	if errors.Is(err, api.ErrUnknownQuery) {
		page, err = c.bitmapOfOutputs(ctx, after)
	}
	if err == nil && (page.After != after || page.More && page.Next <= after) {
		return nil, fmt.Errorf("%w: a page of the bitmap leads nowhere", ErrBadAnswer)
	}
	return page, err
}

func (c *Client) bitmapOfOutputs(ctx context.Context, after uint64) (*api.BitmapPage, error) {
	listed, err := c.Outputs(ctx, after)
	if err != nil {
		return nil, err
	}
	seqs := make([]uint64, len(listed.Outputs))
	for i, output := range listed.Outputs {
		seqs[i] = output.Seq
	}
	page := api.NewBitmapPage(after, slices.Values(seqs), listed.Height)
	page.More = page.More || listed.More
	return &page, nil
}

// Unspent tells for each output whether the ledger holds it, and the lowest
// height that the answers come from. A verifying client checks a proof for each.
// The node learns the ids; see [Client.Bitmap].
func (c *Client) Unspent(ctx context.Context, ids []ledger.ID) (unspent []bool, height int64, err error) {
	if c.Verifies() {
		for _, id := range ids {
			var value []byte
			if value, height, err = c.read(ctx, ledger.OutputKey(id), height); err != nil {
				return nil, 0, err
			}
			unspent = append(unspent, value != nil)
		}
		return unspent, height, nil
	}
	for batch := range slices.Chunk(ids, api.MaxUnspentIDs) {
		answer, err := exchangeJSON[api.UnspentResponse](ctx, c, api.PathUnspent, api.UnspentRequest{IDs: batch})
		if err != nil {
			return nil, 0, err
		}
		if len(answer.Unspent) != len(batch) {
			return nil, 0, fmt.Errorf("%w: %d answers for %d outputs", ErrBadAnswer, len(answer.Unspent), len(batch))
		}
		if len(unspent) == 0 || answer.Height < height {
			height = answer.Height
		}
		unspent = append(unspent, answer.Unspent...)
	}
	return unspent, height, nil
}
