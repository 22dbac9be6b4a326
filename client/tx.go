package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/zkvm"
)

// Submit hands a raw transaction to the node's pool, and waits for room if that
// is full. An [*Error] means that the chain refused it and nothing changed.
// Submitting one that is still pending is not an error.
func (c *Client) Submit(ctx context.Context, tx []byte) (Hash, error) {
	hash := HashOf(tx)
	err := c.broadcast(ctx, tx)
	if !alreadySeen(err) {
		return hash, err
	}
	if receipt, err := c.txByHash(ctx, hash); err == nil {
		return hash, fmt.Errorf("%w: %s is in block %d, and cannot be replayed", ErrCommitted, hash, receipt.Height)
	}
	return hash, nil
}

func alreadySeen(err error) bool { return refusedWith(err, "already exists in cache") }

func tooLarge(tx []byte) error {
	return resultError(fault.Of(api.ErrTxTooLarge).Code, fmt.Sprintf("%v: %d bytes", api.ErrTxTooLarge, len(tx)))
}

func (c *Client) broadcast(ctx context.Context, tx []byte) error {
	if len(tx) > zkvm.MaxTxBytes { // the server would only hang up
		return tooLarge(tx)
	}
	for poll := newPoller(ctx); ; {
		result, err := c.rpc.BroadcastTxSync(ctx, tx)
		if err != nil {
			err = c.explain(ctx, err)
		} else {
			err = resultError(result.Code, result.Log)
		}
		if refusedWith(err, "too large") {
			return tooLarge(tx)
		}
		busy := errors.Is(err, api.ErrBusy) || refusedWith(err, "mempool is full", "still rechecking", "catching up")
		if !busy || !poll.pause() {
			return err
		}
	}
}

// Wait returns a transaction's receipt once it is in a block, along with the
// receipt's Err. If the context ends first, or two minutes pass and it has no
// deadline, the error wraps [ErrUnconfirmed]: the transaction may still commit.
func (c *Client) Wait(ctx context.Context, hash Hash) (*Receipt, error) {
	return c.wait(ctx, hash, nil)
}

// SubmitAndWait is [Client.Submit] followed by [Client.Wait]. It also sends the
// transaction again if the node loses it, as in a restart.
func (c *Client) SubmitAndWait(ctx context.Context, tx []byte) (*Receipt, error) {
	hash, err := c.Submit(ctx, tx)
	if err != nil {
		return nil, err
	}
	return c.wait(ctx, hash, tx)
}

func (c *Client) wait(ctx context.Context, hash Hash, resend []byte) (*Receipt, error) {
	unconfirmed := func(cause error) error {
		return fmt.Errorf("%w: %w; look up %s before sending it anew", ErrUnconfirmed, cause, hash)
	}
	answered, sent := time.Now(), time.Now()
	var dropped error
	for poll := newPoller(ctx); ; {
		receipt, err := c.txByHash(ctx, hash)
		switch {
		case err == nil:
			return receipt, receipt.Err
		case errors.Is(err, ErrTxNotFound):
			answered = time.Now()
		case !errors.Is(err, ErrUnreachable) || time.Since(answered) > outageGrace:
			return nil, unconfirmed(err)
		}
		if resend != nil && time.Since(sent) > resendInterval {
			// A committed transaction is refused too, so a refusal counts only
			// once the index has had an interval to catch up.
			if dropped != nil {
				return nil, unconfirmed(dropped)
			}
			if refused, ok := errors.AsType[*Error](c.broadcast(ctx, resend)); ok && !errors.Is(refused, api.ErrHeldByPool) {
				dropped = refused
			}
			sent = time.Now()
		}
		if !poll.pause() {
			return nil, unconfirmed(poll.cause())
		}
	}
}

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

func (c *Client) txByHash(ctx context.Context, hash Hash) (*Receipt, error) {
	result, err := c.rpc.Tx(ctx, hash[:], c.Verifies())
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
