package client

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/cometbft/cometbft/types"
)

const (
	validatorsPerPage = 100
	// maxClockDrift is how far ahead of this clock a header may be, at least.
	maxClockDrift = time.Minute
)

// awaitCommit waits only as long as one request may take: a node that has a
// state has its block, and on a live chain the next follows within a second.
func (c *Client) awaitCommit(ctx context.Context, height int64) (*types.SignedHeader, error) {
	bounded, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for poll := newPoller(bounded); ; {
		claimed, err := c.commit(ctx, height)
		if !isTooHigh(err) {
			return claimed, err
		}
		if !poll.pause() {
			return nil, fmt.Errorf("%w: block %d, which must confirm it, did not come: %w", ErrUnverified, height, poll.cause())
		}
	}
}

func (c *Client) commit(ctx context.Context, height int64) (_ *types.SignedHeader, err error) {
	defer recoverUnverified(&err)
	answer, err := c.rpc.Commit(ctx, &height)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	return &answer.SignedHeader, nil
}

func isTooHigh(err error) bool { return refusedWith(err, "must be less than or equal") }

var prunedRefusal = regexp.MustCompile(`lowest height is (\d+)`)

// lowestHeight reads from a refusal where a pruned or state-synced node's blocks begin.
func lowestHeight(err error) (int64, bool) {
	if !refusedWith(err, "is not available") {
		return 0, false
	}
	match := prunedRefusal.FindStringSubmatch(err.Error())
	if match == nil {
		return 0, false
	}
	height, err := strconv.ParseInt(match[1], 10, 64)
	return height, err == nil
}

func (v *verifier) fetch(ctx context.Context, chainID string, height int64) (*types.LightBlock, error) {
	claimed, err := v.client.commit(ctx, height)
	if err != nil {
		return nil, err
	}
	return v.complete(ctx, claimed, chainID, height)
}

// complete adds the validators that a header names, and checks that they signed
// it. Whether they are the chain's is still open.
func (v *verifier) complete(ctx context.Context, claimed *types.SignedHeader, chainID string, height int64) (_ *types.LightBlock, err error) {
	if err := claimed.ValidateBasic(chainID); err != nil {
		return nil, err
	}
	if claimed.Height != height {
		return nil, fmt.Errorf("asked for block %d, it sent block %d", height, claimed.Height)
	}
	if ahead := time.Until(claimed.Time); ahead > max(maxClockDrift, v.trust.MaxAge) {
		return nil, fmt.Errorf("block %d is dated %s ahead; check this clock", height, ahead.Round(time.Second))
	}
	block := &types.LightBlock{SignedHeader: claimed}
	if known, ok := v.terms.Get(string(claimed.ValidatorsHash)); ok {
		block.ValidatorSet = known.ValidatorSet
	} else if block.ValidatorSet, err = v.client.validators(ctx, height); err != nil {
		return nil, err
	}
	return block, checkCommit(block)
}

// checkCommit checks that a block's own validators signed it.
func checkCommit(block *types.LightBlock) error {
	if err := block.ValidateBasic(block.ChainID); err != nil {
		return err
	}
	return block.ValidatorSet.VerifyCommitLight(block.ChainID, block.Commit.BlockID, block.Height, block.Commit)
}

func (c *Client) validators(ctx context.Context, height int64) (*types.ValidatorSet, error) {
	var all []*types.Validator
	for page := 1; len(all) < types.MaxVotesCount; page++ {
		answer, err := c.rpc.Validators(ctx, &height, &page, new(validatorsPerPage))
		if err != nil {
			return nil, c.explain(ctx, err)
		}
		if all = append(all, answer.Validators...); len(all) >= answer.Total || len(answer.Validators) < validatorsPerPage {
			return types.ValidatorSetFromExistingValidators(all)
		}
	}
	return nil, errors.New("it lists more validators than CometBFT allows")
}
