package dataset

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
)

// redeal moves a dataset to the newest committee in one step, so that it is never
// without a deal. The end of the block cancels the jobs of the old one.
func (s state) redeal(args []byte) ([]byte, error) {
	if !s.ctx.Protocol().Committees {
		return nil, fmt.Errorf("%w: %s.redeal", contracts.ErrUnknownMethod, Name)
	}
	var a Redeal
	if err := record.Decode(args, a.decode); err != nil {
		return nil, err
	}
	d, err := s.owned(s.header(a.Dataset))
	if err != nil {
		return nil, err
	}
	if d.Uploaded < d.Bytes {
		return nil, incomplete(d)
	}
	// Its noise is masked with the old committee's pieces.
	if d.Private() && d.Status == Ready {
		return nil, fmt.Errorf("%w: %q", ErrPrivateRedeal, d.Name)
	}
	if err := s.move(d, a.Committee); err != nil {
		return nil, err
	}
	layout, err := d.bareLayout()
	if err != nil {
		return nil, err
	}
	chunk := layout.CorrectionChunk()
	if want := layout.ChunkBytes(chunk); len(a.Correction) != want {
		return nil, fmt.Errorf("%w: its correction has %d bytes, not %d", ErrInvalidDeal, len(a.Correction), want)
	}
	if _, err := s.ctx.PutBlob(record.ChunkKey(d.ID, chunk), a.Correction); err != nil {
		return nil, err
	}
	return nil, s.acceptDeal(d, layout, Seal{a.Dataset, a.Digest, a.Deal})
}

// move pins a dataset to a committee, which must be the newest.
func (s state) move(d *Dataset, committee uint64) error {
	newest, err := s.NewestCommittee()
	if err != nil {
		return err
	}
	old, err := s.pin(d.ID)
	switch {
	case err != nil:
		return err
	case committee != newest.Number:
		return fmt.Errorf("%w: it is for committee %d, and the newest is %d", ErrWrongCommittee, committee, newest.Number)
	case len(newest.Custodians) == 0:
		return ErrNoCustodians
	case d.Status == Ready && old.committee == committee:
		return fmt.Errorf("%w: %q, committee %d", ErrAlreadyDealt, d.Name, committee)
	}
	lastJob, err := s.LastJob()
	if err != nil {
		return err
	}
	if err := s.release(d); err != nil {
		return err
	}
	if err := s.dropPending(d); err != nil {
		return err
	}
	return s.hold(d, lastJob)
}
