package client

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/quintet-chain/quintet/contracts"
)

// Block is a committed block with the results of its transactions.
type Block struct {
	Height int64
	Hash   Hash
	Time   time.Time
	// AppHash is the state's hash before this block.
	AppHash  []byte
	Receipts []*Receipt
	// Events are those that contracts raised at the end of the block.
	Events []contracts.Event
}

// Block returns the block at a height, or the latest for 0.
func (c *Client) Block(ctx context.Context, height int64) (*Block, error) {
	if height == 0 {
		status, err := c.Status(ctx)
		if err != nil {
			return nil, err
		}
		height = status.Height
	}
	found, err := c.rpc.Block(ctx, &height)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	results, err := c.rpc.BlockResults(ctx, &height)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	raw := found.Block
	if raw == nil || raw.Height != height || len(raw.Txs) != len(results.TxsResults) {
		return nil, fmt.Errorf("%w: block %d is missing, or does not match its results", ErrBadAnswer, height)
	}
	if c.Verifies() {
		if err := c.verifyBlock(ctx, raw, results.TxsResults); err != nil {
			return nil, err
		}
	}
	block := &Block{Height: height, Time: raw.Time, AppHash: raw.AppHash, Events: convertEvents(results.FinalizeBlockEvents)}
	copy(block.Hash[:], raw.Header.Hash())
	for i, tx := range raw.Txs {
		receipt, err := committedReceipt(tx, height, i, results.TxsResults[i])
		if err != nil {
			return nil, err
		}
		block.Receipts = append(block.Receipts, receipt)
	}
	return block, nil
}

// BlockHash returns the hash of the block at a height, without fetching the
// block. It is never verified.
func (c *Client) BlockHash(ctx context.Context, height int64) (Hash, error) {
	found, err := c.rpc.Header(ctx, &height)
	if err != nil {
		return Hash{}, c.explain(ctx, err)
	}
	hash := found.Header.Hash()
	if len(hash) != len(Hash{}) || found.Header.Height != height {
		return Hash{}, fmt.Errorf("%w: the header of block %d is missing", ErrBadAnswer, height)
	}
	return Hash(hash), nil
}

// Blocks yields every block from a height on, in order, waiting for each; 0
// means the next one. It ends with an error, which may be the context's. It
// polls, so a slow reader misses nothing and can resume from any height.
func (c *Client) Blocks(ctx context.Context, from int64) iter.Seq2[*Block, error] {
	return func(yield func(*Block, error) bool) {
		next := from
		for poll := newPoller(ctx); ; poll.pause() {
			status, err := c.Status(ctx)
			if err != nil {
				yield(nil, err)
				return
			}
			if next == 0 {
				next = status.Height + 1
			}
			for ; next <= status.Height; next++ {
				block, err := c.Block(ctx, next)
				if !yield(block, err) || err != nil {
					return
				}
			}
		}
	}
}

// Event is an event with its origin.
type Event struct {
	contracts.Event
	Height int64
	// Tx is nil for an event from the end of a block.
	Tx *Receipt
}

// Events is like [Client.Blocks], and yields the events of one type, or all
// events for "".
func (c *Client) Events(ctx context.Context, from int64, eventType string) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		emit := func(events []contracts.Event, height int64, tx *Receipt) bool {
			for _, event := range events {
				if (eventType == "" || event.Type == eventType) && !yield(Event{event, height, tx}, nil) {
					return false
				}
			}
			return true
		}
		for block, err := range c.Blocks(ctx, from) {
			if err != nil {
				yield(Event{}, err)
				return
			}
			for _, receipt := range block.Receipts {
				if !emit(receipt.Events, block.Height, receipt) {
					return
				}
			}
			if !emit(block.Events, block.Height, nil) {
				return
			}
		}
	}
}
