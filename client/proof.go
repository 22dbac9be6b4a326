package client

import (
	"context"
	"fmt"

	ics23 "github.com/cosmos/ics23/go"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/store"
)

// Proof shows that the state tree holds a value under a key, or holds none.
type Proof struct {
	// Height is the state's. Its app hash is in the header of the next block.
	Height int64  `json:"height"`
	Key    []byte `json:"key"`
	// Value is nil in a proof of absence.
	Value []byte `json:"value"`
	// ICS23 is an encoded ICS-23 CommitmentProof for an IAVL tree. For a value
	// over 16 KiB the tree holds a hash, as docs/rpc.md describes.
	ICS23 []byte `json:"ics23"`
}

// Verify checks the proof against an app hash that the caller trusts.
func (p *Proof) Verify(appHash []byte) (err error) {
	defer recoverUnverified(&err)
	var proof ics23.CommitmentProof
	if err := proof.Unmarshal(p.ICS23); err != nil {
		return fmt.Errorf("%w: the proof is malformed: %w", ErrUnverified, err)
	}
	switch absent := len(p.Value) == 0; {
	case absent && !ics23.VerifyNonMembership(ics23.IavlSpec, appHash, &proof, p.Key):
		return fmt.Errorf("%w: the proof does not show that the key is absent at height %d", ErrUnverified, p.Height)
	case !absent && !ics23.VerifyMembership(ics23.IavlSpec, appHash, &proof, p.Key, store.Leaf(p.Value)):
		return fmt.Errorf("%w: the proof does not show that the key has this value at height %d", ErrUnverified, p.Height)
	}
	return nil
}

// recoverUnverified turns a panic into an error, as the ICS-23 and CometBFT
// libraries follow nil pointers in some malformed answers.
func recoverUnverified(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: it is malformed (%v)", ErrUnverified, cause)
	}
}

func (c *Client) prove(ctx context.Context, key []byte, height int64) (*Proof, error) {
	response, err := c.query(ctx, question{Path: api.PathStore, Data: key, Height: height, Prove: true})
	if err != nil {
		return nil, err
	}
	if len(response.ProofOps.Ops) != 1 {
		return nil, fmt.Errorf("%w: it holds no proof", ErrUnverified)
	}
	if response.Height < 1 || height != 0 && response.Height != height {
		return nil, fmt.Errorf("%w: it is for height %d", ErrUnverified, response.Height)
	}
	// The key is ours, not the answer's, which could be for another.
	proof := &Proof{Height: response.Height, Key: key, Value: nilIfEmpty(response.Value), ICS23: response.ProofOps.Ops[0].Data}
	if !c.Verifies() {
		return proof, nil
	}
	header, err := c.header(ctx, proof.Height+1)
	if err != nil {
		return nil, err
	}
	if height == 0 {
		if err := c.verifier.checkFresh(header); err != nil {
			return nil, err
		}
	}
	if err := proof.Verify(header.AppHash); err != nil {
		return nil, err
	}
	return proof, nil
}
