package client

import (
	"context"
	"errors"
	"fmt"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/zkvm"
)

type sentKey struct{}

// OnSent returns a context under which every client calls sent with the hash of
// each transaction that a node took, or may have taken. Calls may be concurrent.
func OnSent(ctx context.Context, sent func(Hash)) context.Context {
	return context.WithValue(ctx, sentKey{}, sent)
}

// Submit hands a raw transaction to the node's mempool, and waits for room if
// that is full. Submitting one that is still pending is not an error.
//
// An error that wraps [ErrUnconfirmed] means that the reply was lost: the
// transaction may commit. After any other, this call changed nothing; an
// [*Error] is the chain's refusal.
func (c *Client) Submit(ctx context.Context, tx []byte) (Hash, error) {
	hash := HashOf(tx)
	err := c.broadcast(ctx, tx)
	seen := refusedWith(err, "already exists in cache")
	if sent, ok := ctx.Value(sentKey{}).(func(Hash)); ok && (err == nil || seen || errors.Is(err, ErrUnconfirmed)) {
		sent(hash)
	}
	if !seen {
		return hash, err
	}
	if receipt, err := c.txByHash(ctx, hash); err == nil {
		return hash, fmt.Errorf("%w: %s is in block %d, and cannot be replayed", ErrCommitted, hash, receipt.Height)
	}
	return hash, nil
}

func tooLarge(tx []byte) error {
	return resultError(fault.Of(api.ErrTxTooLarge).Code, fmt.Sprintf("%v: %d bytes", api.ErrTxTooLarge, len(tx)))
}

func unconfirmed(hash Hash, cause error) error {
	return fmt.Errorf("%w: %w; look up %s before sending it anew", ErrUnconfirmed, cause, hash)
}

func (c *Client) broadcast(ctx context.Context, tx []byte) error {
	if len(tx) > zkvm.MaxTxBytes { // the server would only hang up
		return tooLarge(tx)
	}
	for poll := newPoller(ctx); ; {
		err := c.broadcastOnce(ctx, tx)
		if errors.Is(err, ErrUnconfirmed) {
			return err
		}
		if refusedWith(err, sizeRefusals...) {
			return tooLarge(tx)
		}
		if !isBusy(err) || !poll.pause() {
			return err
		}
	}
}

// What CometBFT says when it turns a transaction away before checking it.
var (
	sizeRefusals = []string{"too large", "too big"}
	busyRefusals = []string{"mempool is full", "still rechecking", "catching up"}
)

func isBusy(err error) bool { return errors.Is(err, api.ErrBusy) || refusedWith(err, busyRefusals...) }

// broadcastOnce takes a failure for final only if no connection was made or the
// node refused. A node admits a transaction before it replies, so a hang-up, a
// timeout, a gateway's error page or an unfamiliar error proves nothing.
func (c *Client) broadcastOnce(ctx context.Context, tx []byte) error {
	var connected atomic.Bool
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	result, err := call[coretypes.ResultBroadcastTx](httptrace.WithClientTrace(ctx, trace), c, "broadcast_tx_sync", map[string][]byte{"tx": tx})
	if err == nil {
		return resultError(result.Code, result.Log)
	}
	err = c.explain(ctx, err)
	if !connected.Load() || refusedWith(err, "already exists in cache") || refusedWith(err, sizeRefusals...) || isBusy(err) {
		return err
	}
	return unconfirmed(HashOf(tx), err)
}

// Wait returns a transaction's receipt once it is in a block, along with the
// receipt's Err. If the context ends first, or two minutes pass and it has no
// deadline, the error wraps [ErrUnconfirmed]: the transaction may still commit.
func (c *Client) Wait(ctx context.Context, hash Hash) (*Receipt, error) {
	return c.wait(ctx, hash, nil)
}

// SubmitAndWait is [Client.Submit] followed by [Client.Wait]. It waits even if
// the node's reply is lost, and sends the same bytes again if the node loses
// them, as in a restart.
func (c *Client) SubmitAndWait(ctx context.Context, tx []byte) (*Receipt, error) {
	hash, err := c.Submit(ctx, tx)
	if err != nil && !errors.Is(err, ErrUnconfirmed) {
		return nil, err
	}
	return c.wait(ctx, hash, tx)
}

func (c *Client) wait(ctx context.Context, hash Hash, resend []byte) (*Receipt, error) {
	answered, sent := time.Now(), time.Now()
	var dropped error
	for poll := newPoller(ctx); ; {
		receipt, err := c.txByHash(ctx, hash)
		switch {
		case err == nil:
			return receipt, receipt.Err
		case errors.Is(err, ErrTxNotFound):
			answered = time.Now()
		case errors.Is(err, ErrUnverified) || time.Since(answered) > outageGrace:
			return nil, unconfirmed(hash, err)
		}
		if resend != nil && time.Since(sent) > resendInterval {
			// A committed transaction is refused too, so a refusal counts only
			// once the index has had an interval to catch up.
			if dropped != nil {
				return nil, unconfirmed(hash, dropped)
			}
			if refused, ok := errors.AsType[*Error](c.broadcast(ctx, resend)); ok && !errors.Is(refused, api.ErrHeldByPool) {
				dropped = refused
			}
			sent = time.Now()
		}
		if !poll.pause() {
			return nil, unconfirmed(hash, poll.cause())
		}
	}
}
