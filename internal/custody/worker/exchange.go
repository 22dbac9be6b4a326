package worker

import (
	"context"
	"slices"
	"time"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// exchange sends this custodian's shares, and waits for enough of the others'.
func (s *session) exchange(ctx context.Context, opening *threshold.Opening) ([]uint64, error) {
	// In a committee too small to allow a fault, each member holds every piece.
	counts, settled := opening.Counts()
	if settled {
		return counts, nil
	}
	sealed, err := opening.Seal()
	if err != nil {
		return nil, err
	}
	report := record.Report{Job: s.job.ID, Step: opening.Step(), Sealed: sealed}
	err = s.deliver(ctx, report, func(r dataset.Reader, job *dataset.Job) (bool, error) {
		for _, from := range job.Reported(report.Step) {
			if opening.Heard(from) {
				continue
			}
			message, err := record.Sealed(r, job.ID, report.Step, from)
			if err != nil {
				return false, err
			}
			if err := opening.Add(from, message); err != nil {
				s.Log.Warn("ignoring a custodian's report", "job", job.ID, "step", report.Step, "custodian", from, "error", err)
			}
		}
		counts, settled = opening.Counts()
		return settled, nil
	})
	return counts, err
}

// deliver submits a report until it is on the chain, and waits until finished
// is true of the committed state.
func (s *session) deliver(ctx context.Context, report record.Report, finished func(dataset.Reader, *dataset.Job) (bool, error)) error {
	var submitted time.Time
	for {
		var landed, done bool
		err := s.read(func(r dataset.Reader) error {
			job, err := r.Job(report.Job)
			if err != nil {
				return err
			}
			if landed = slices.Contains(job.Reported(report.Step), s.member.Index); job.State == dataset.Running {
				done, err = finished(r, job)
				return err
			}
			if done = landed && report.Step == job.Steps()-1; !done {
				return dataset.ErrJobClosed
			}
			return nil
		})
		if err != nil || landed && done {
			return err
		}
		if !landed && time.Since(submitted) > resendInterval {
			submitted = time.Now()
			// A refusal is usual while an earlier copy is in the mempool.
			if err := s.Chain.Submit(ctx, report); err != nil {
				s.Log.Debug("a report was refused", "job", report.Job, "step", report.Step, "error", err)
			}
		}
		if !pause(ctx, pollInterval) {
			return ctx.Err()
		}
	}
}
