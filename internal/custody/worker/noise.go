package worker

import (
	"errors"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

var errUnclaimed = errors.New("the job's plan differs from the noise that the chain granted it")

// receiveNoise gives each sample of a private job its draw. The chain fixes the
// draws and the job fixes the samples, so every attempt pairs them alike.
func (s *session) receiveNoise() error {
	if s.noise = make([][]threshold.Dealt, s.plan.Steps()); !s.data.Private() {
		return nil
	}
	var claim record.Claim
	if err := s.read(func(r dataset.Reader) (err error) { claim, err = record.LoadClaim(r, s.job.ID); return err }); err != nil {
		return err
	}
	table, err := s.readPart(s.layout.NoisePart())
	if err != nil {
		return err
	}
	next := claim.First
	for step := range s.noise {
		if s.noise[step], err = threshold.Pick(table, next.Take(fhe.StepsOf(s.plan).Rungs(step))); err != nil {
			return hopeless{record.BadDeal, err}
		}
	}
	for rung, end := range next {
		if !claim.Granted || end != claim.First[rung]+claim.Draws[rung] {
			return errUnclaimed
		}
	}
	return nil
}
