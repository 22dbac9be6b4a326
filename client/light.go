package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cometbft/cometbft/types"
	lru "github.com/hashicorp/golang-lru/v2"
)

const (
	cachedHeaders = 4096
	cachedSets    = 256
)

// verifier is the light client. It is built on CometBFT's commit checks and not
// on its light.Client, which cannot start from a genesis, goes back one block at
// a time, and going back keeps another answer than the one that it verified.
type verifier struct {
	client *Client
	trust  Trust
	// headers holds verified headers by height.
	headers *lru.Cache[int64, *types.Header]

	// turn guards the rest. It is a channel so that a wait can be cancelled.
	turn chan struct{}
	// tip is the newest verified block. It is nil until a trusted block is fetched.
	tip *types.LightBlock
	// terms holds the validator sets of verified blocks, by hash.
	terms  *lru.Cache[string, term]
	file   *trustFile // nil without Trust.Dir
	warned map[string]bool
}

// term is a validator set, and the latest time at which it is known to have served.
type term struct {
	*types.ValidatorSet
	until time.Time
}

func newVerifier(c *Client, trust Trust) *verifier {
	v := &verifier{client: c, trust: trust, turn: make(chan struct{}, 1), warned: map[string]bool{}}
	// New fails only for a size below 1.
	v.headers, _ = lru.New[int64, *types.Header](cachedHeaders)
	v.terms, _ = lru.New[string, term](cachedSets)
	return v
}

// header waits for a block and returns its header, verified.
func (c *Client) header(ctx context.Context, height int64) (*types.Header, error) {
	v := c.verifier
	if header, ok := v.headers.Get(height); ok {
		return header, nil
	}
	claimed, err := c.awaitCommit(ctx, height)
	if err != nil {
		return nil, err
	}
	select {
	case v.turn <- struct{}{}:
		defer func() { <-v.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	err = v.verify(ctx, claimed, height)
	v.save() // after a failure too, as the way so far is verified
	switch {
	case err == nil:
		return claimed.Header, nil
	case ctx.Err() != nil, errors.Is(err, ErrUnreachable), errors.Is(err, ErrUnverified):
		return nil, err
	}
	return nil, fmt.Errorf("%w: header %d: %w", ErrUnverified, height, err)
}

func (v *verifier) verify(ctx context.Context, claimed *types.SignedHeader, height int64) (err error) {
	defer recoverUnverified(&err)
	if v.tip == nil {
		if err := v.fetchRoot(ctx); err != nil {
			return err
		}
	}
	target, err := v.complete(ctx, claimed, v.tip.ChainID, height)
	switch {
	case err != nil:
		return err
	case height > v.tip.Height:
		return v.forward(ctx, target)
	case bytes.Equal(target.Hash(), v.tip.Hash()):
		return nil
	case target.Time.After(v.tip.Time):
		return v.rewind(target)
	}
	return v.backward(ctx, target)
}

func (v *verifier) fetchRoot(ctx context.Context) error {
	chainID := v.trust.ChainID
	if chainID == "" { // the hash will confirm the node's word
		status, err := v.client.Status(ctx)
		if err != nil {
			return err
		}
		chainID = status.ChainID
	}
	root, err := v.fetch(ctx, chainID, v.trust.Height)
	if err != nil {
		return fmt.Errorf("the trusted block %d: %w", v.trust.Height, err)
	}
	if !bytes.Equal(root.Hash(), v.trust.Hash[:]) {
		return fmt.Errorf("its block %d has the hash %s, not the trusted %s", root.Height, root.Hash(), v.trust.Hash)
	}
	v.setTip(root)
	return nil
}

// remember records a verified block and the term of its validators.
func (v *verifier) remember(block *types.LightBlock) {
	if block.Commit != nil {
		v.headers.Add(block.Height, block.Header)
	}
	if known, ok := v.terms.Get(string(block.ValidatorsHash)); !ok || block.Time.After(known.until) {
		v.terms.Add(string(block.ValidatorsHash), term{block.ValidatorSet, block.Time})
	}
}

func (v *verifier) setTip(block *types.LightBlock) {
	v.tip = block
	v.remember(block)
}

func (v *verifier) tipTerm() term { return term{v.tip.ValidatorSet, v.tip.Time} }

func (v *verifier) expired(t term) bool { return time.Since(t.until) >= v.trust.Period }

// checkTip fails once the tip's validators are no longer trusted. Under a genesis
// they always are: refusing would stop no forger, as the genesis validators could
// show a chain on which they never left.
func (v *verifier) checkTip() error {
	if v.trust.Height == 0 || !v.expired(v.tipTerm()) {
		return nil
	}
	return fmt.Errorf("the newest trusted block, %d, dates from %s and is past the trust period; trust a recent block",
		v.tip.Height, day(v.tip.Time))
}

func (v *verifier) warnf(format string, args ...any) {
	if v.trust.Warn != nil && !v.warned[format] {
		v.warned[format] = true
		v.trust.Warn(fmt.Sprintf(format, args...))
	}
}
