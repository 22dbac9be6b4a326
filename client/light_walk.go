package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	cmtmath "github.com/cometbft/cometbft/libs/math"
	"github.com/cometbft/cometbft/types"
)

const (
	// maxPruneRetries bounds how often a walk follows a node's lowest height up.
	maxPruneRetries = 8
	// maxHashWalk is how far down the chain of hashes is followed, 20 headers a call.
	maxHashWalk = 400
)

// signed reports whether more than two thirds of a set signed a block. One honest
// signer makes the block genuine, at any height. CometBFT is content with a third,
// which would let two of four validators forge what otherwise takes three.
func (t term) signed(block *types.LightBlock) bool {
	return t.VerifyCommitLightTrusting(block.ChainID, block.Commit, cmtmath.Fraction{Numerator: 2, Denominator: 3}) == nil
}

// forward moves the tip up to a block. Where the tip's validators did not sign
// it, it first goes half way. Adjacent blocks always connect, as each header
// names the validators of the next.
func (v *verifier) forward(ctx context.Context, target *types.LightBlock) error {
	if err := v.checkTip(); err != nil {
		return err
	}
	var lowest int64
	for pending, retries := []*types.LightBlock{target}, 0; len(pending) > 0; {
		next, by := pending[len(pending)-1], v.tipTerm()
		if bytes.Equal(next.ValidatorsHash, v.tip.NextValidatorsHash) || by.signed(next) {
			if v.tip.Commit != nil && !next.Time.After(v.tip.Time) {
				return v.conflict("its block %d is no newer than the verified block %d", next.Height, v.tip.Height)
			}
			if v.expired(by) && !bytes.Equal(next.ValidatorsHash, v.tip.ValidatorsHash) {
				v.warnExpired(by)
			}
			v.setTip(next)
			pending = pending[:len(pending)-1]
			continue
		}
		if next.Height == v.tip.Height+1 {
			if v.tip.Commit == nil {
				return errors.New("its validators are not those of the trusted genesis")
			}
			return v.conflict("the validators of its block %d are not those that the verified block %d names", next.Height, v.tip.Height)
		}
		height := max(halfWay(v.tip.Height, next.Height), lowest)
		if height >= next.Height || retries > maxPruneRetries {
			return fmt.Errorf("the trusted validators of height %d did not sign it, and the node keeps no blocks below %d to show how they changed; "+
				"verify once against a node that keeps them, or trust a recent block", v.tip.Height, lowest)
		}
		middle, err := v.fetch(ctx, v.tip.ChainID, height)
		if base, pruned := lowestHeight(err); pruned {
			lowest, retries = base, retries+1
			continue
		} else if err != nil {
			return err
		}
		pending = append(pending, middle)
	}
	return nil
}

// backward verifies a block below the tip. It never starts from the genesis:
// on the way down times must fall, so that former validators cannot date a
// forgery after their term and pass it off as the latest state.
func (v *verifier) backward(ctx context.Context, target *types.LightBlock) error {
	at := v.nearestFrom(target.Height)
	near := func() bool { return at.Height-target.Height <= maxHashWalk }
	switch err := v.checkTip(); {
	case at.Height == target.Height, err != nil && near():
		return v.followHashes(ctx, at, target.Header)
	case err != nil:
		return err
	}
	for pending := []*types.LightBlock{target}; len(pending) > 0; {
		next := pending[len(pending)-1]
		signed, adjacent := v.tipTerm().signed(next), next.Height == at.Height-1
		if former, known := v.terms.Get(string(at.ValidatorsHash)); known && !signed && !adjacent {
			if v.expired(former) && near() {
				return v.followHashes(ctx, at, target.Header)
			}
			if signed = former.signed(next); signed && v.expired(former) {
				v.warnExpired(former)
			}
		}
		switch {
		case adjacent && !bytes.Equal(next.Hash(), at.LastBlockID.Hash), signed && !next.Time.Before(at.Time):
			return v.conflict("its block %d does not precede the verified block %d", next.Height, at.Height)
		case signed || adjacent:
			v.remember(next)
			at, pending = next.Header, pending[:len(pending)-1]
			continue
		}
		middle, err := v.fetch(ctx, at.ChainID, halfWay(next.Height, at.Height))
		if isTooHigh(err) {
			return v.conflict("it is behind the verified block %d, and has other validators", at.Height)
		} else if err != nil {
			return err
		}
		pending = append(pending, middle)
	}
	return nil
}

// followHashes verifies a header by the chain of hashes down from a verified
// one, which takes nobody's word.
func (v *verifier) followHashes(ctx context.Context, at, target *types.Header) error {
	for at.Height > target.Height {
		page, err := v.client.rpc.BlockchainInfo(ctx, target.Height, at.Height-1)
		if err != nil {
			return v.client.explain(ctx, err)
		}
		if len(page.BlockMetas) == 0 {
			return fmt.Errorf("it has no header below %d", at.Height)
		}
		for _, meta := range page.BlockMetas {
			if meta.Header.Height != at.Height-1 || !bytes.Equal(meta.Header.Hash(), at.LastBlockID.Hash) {
				return v.conflict("it does not show the block before the verified block %d", at.Height)
			}
			at = &meta.Header
			v.headers.Add(at.Height, at)
		}
	}
	if !bytes.Equal(at.Hash(), target.Hash()) {
		return v.conflict("it is not the block that was verified at that height")
	}
	return nil
}

// rewind takes a block that is newer than the tip and no higher, as after a
// restore from a backup. Only the tip's validators may sign that: they could as
// well sign a higher block.
func (v *verifier) rewind(target *types.LightBlock) error {
	if v.checkTip() != nil || !v.tipTerm().signed(target) {
		return v.conflict("it is newer than the verified block %d, and no trusted validators signed it", v.tip.Height)
	}
	v.warnf("the chain was rewound: its validators signed block %d after block %d, which was verified earlier; what was read from the lost blocks no longer holds",
		target.Height, v.tip.Height)
	v.headers.Purge()
	v.terms.Purge()
	v.setTip(target)
	return nil
}

// nearestFrom returns the lowest verified header at or above a height.
func (v *verifier) nearestFrom(height int64) *types.Header {
	nearest := v.tip.Header
	for _, header := range v.headers.Values() {
		if header.Height >= height && header.Height < nearest.Height {
			nearest = header
		}
	}
	return nearest
}

// conflict reports a history other than the verified one.
func (v *verifier) conflict(format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if v.file == nil || !v.file.resumed {
		return err
	}
	return fmt.Errorf("%w; try another node, and only if you know that the chain was restored from a backup, delete %s", err, v.file.path)
}

func (v *verifier) warnExpired(by term) {
	v.warnf("this rests on the signatures of a former validator set, last seen on %s, which is past the trust period; to rule out a forgery by them, trust a block at most %d above the one read, or a recent one for today's state",
		day(by.until), maxHashWalk)
}

func halfWay(low, high int64) int64 { return low + (high-low)/2 }

func day(t time.Time) string { return t.UTC().Format(time.DateOnly) }
