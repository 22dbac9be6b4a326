package dataset

import "github.com/quintet-chain/quintet/contracts"

// SealEmpty skips the upload, for tests that need hundreds of sealed datasets.
func SealEmpty(ctx *contracts.Context, name string) error {
	s := newState(ctx)
	d, err := s.named(name)
	if err != nil {
		return err
	}
	d.Status = Ready
	if err := s.save(d); err != nil {
		return err
	}
	return s.enlist(d)
}
