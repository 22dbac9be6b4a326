package workload

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
)

// ErrMismatch is wrapped when a node disagrees with the record.
var ErrMismatch = errors.New("the node disagrees with the record")

func mismatch(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMismatch, fmt.Sprintf(format, args...))
}

const retryPause = 50 * time.Millisecond

// persist repeats an attempt for as long as its failure may come from a node
// that is down, stopping or behind.
func persist(ctx context.Context, attempt func() error) error {
	var last error
	for {
		err := attempt()
		if err == nil || isFinal(err) {
			return err
		}
		if last == nil || ctx.Err() == nil {
			last = err
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w; before that: %w", ctx.Err(), last)
		case <-time.After(retryPause):
		}
	}
}

func isFinal(err error) bool {
	isAny := func(targets ...error) bool {
		return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
	}
	if _, refused := errors.AsType[*client.Error](err); refused {
		// One that is committed but not yet indexed is refused as spent.
		return !isAny(client.ErrUnconfirmed, api.ErrBusy, api.ErrHeldByPool, ledger.ErrSpent, fault.Internal)
	}
	return isAny(ErrMismatch, wallet.ErrRequest, wallet.ErrInsufficientFunds)
}

// move is one transaction, and what it does to the model.
type move struct {
	kind    string // counted in [Record.Done], unless empty
	player  int
	request wallet.Request
	fails   error // the failure of its call, if one is meant
	apply   func()
}

// commit builds a transaction once, and offers those bytes until a block has them.
func (l *Load) commit(ctx context.Context, node *client.Client, m move) (receipt *client.Receipt, err error) {
	var raw []byte
	err = persist(ctx, func() (err error) {
		if _, err = l.reached(ctx, node); err == nil {
			raw, err = l.wallet(node, m.player).Build(ctx, m.request)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("building step %d: %w", l.Record.Steps, err)
	}
	if l.OnBuilt != nil {
		l.OnBuilt()
	}
	err = persist(ctx, func() (err error) {
		if receipt, err = node.Tx(ctx, client.HashOf(raw)); errors.Is(err, client.ErrTxNotFound) {
			receipt, err = node.SubmitAndWait(ctx, raw)
		}
		if receipt != nil {
			return nil
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("committing step %d, %s: %w", l.Record.Steps, client.HashOf(raw), err)
	}
	l.Record.Awaited = append(l.Record.Awaited, txOf(receipt))
	if !receipt.Applied || !errors.Is(receipt.Err, m.fails) {
		return nil, mismatch("step %d gave %v, not %v", l.Record.Steps, receipt.Err, m.fails)
	}
	if m.player < players {
		l.Record.Gains[m.player] -= int64(receipt.Fee)
	} else {
		l.Record.Foreign += receipt.Fee
	}
	if m.kind != "" {
		l.Record.Done[m.kind]++
	}
	if m.apply != nil {
		m.apply()
	}
	return receipt, nil
}

// reached returns the node's height, unless it lacks a block that the load has seen.
func (l *Load) reached(ctx context.Context, node *client.Client) (int64, error) {
	status, err := node.Status(ctx)
	if err != nil {
		return 0, err
	}
	seen := l.Record.Height
	for _, tx := range l.Record.Awaited {
		seen = max(seen, tx.Height)
	}
	if status.Height < seen {
		return 0, fmt.Errorf("%s is at height %d, behind %d", node.URL(), status.Height, seen)
	}
	return status.Height, nil
}

// recordBlocks reads whole blocks, since the custodians' reports and a resumed
// upload's chunks come with no receipt.
func (l *Load) recordBlocks(ctx context.Context, node *client.Client) error {
	r := &l.Record
	latest, err := l.reached(ctx, node)
	if err != nil {
		return err
	}
	for ; r.Height < latest; r.Height++ {
		block, err := node.Block(ctx, r.Height+1)
		if err != nil {
			return err
		}
		for _, receipt := range block.Receipts {
			tx := txOf(receipt)
			r.Txs = append(r.Txs, tx)
			if slices.Contains(r.Uploads, tx.Hash) {
				r.Gains[owner] -= int64(tx.Fee)
			} else if l.Shared && !slices.Contains(r.Awaited, tx) {
				r.Foreign += tx.Fee
			}
			r.Uploads = slices.DeleteFunc(r.Uploads, func(sent client.Hash) bool { return sent == tx.Hash })
			r.Awaited = slices.DeleteFunc(r.Awaited, func(awaited Tx) bool { return awaited == tx })
		}
	}
	if len(r.Awaited) > 0 {
		return mismatch("its blocks lack %+v", r.Awaited)
	}
	return nil
}
