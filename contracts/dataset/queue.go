package dataset

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	// gasPerSecond gives a job ten times what the gas ahead of it should take.
	gasPerSecond = 100_000_000

	// While jobs are open the queue notes the time every tickSeconds. A gap of
	// haltSeconds means that the chain stood still, which no job is blamed for.
	tickSeconds = 20
	haltSeconds = 60

	reasonDeleted = "its dataset was deleted"
	reasonRedealt = "its dataset was dealt to a new committee"
)

// queue holds the open jobs.
type queue struct {
	tick uint64
	gas  uint64
	jobs []uint64
}

func (r Reader) queue() (q queue, err error) {
	err = r.load(queueKey, nil, func(in *wire.Reader) {
		q.tick, q.gas = in.Uint(), in.Uint()
		for range in.Count(1) {
			q.jobs = append(q.jobs, in.Uint())
		}
	})
	return q, err
}

func (s state) saveQueue(q queue) error {
	return s.ctx.Set(queueKey, record.New(append([]uint64{q.tick, q.gas, uint64(len(q.jobs))}, q.jobs...)...))
}

func (s state) enqueue(j *Job, params Params) error {
	q, err := s.queue()
	switch {
	case err != nil:
		return err
	case j.Gas > params.MaxQueueGas:
		return tooLargeToQueue(j, params)
	case len(q.jobs) >= params.MaxQueueJobs || j.Gas > params.MaxQueueGas-q.gas:
		return fmt.Errorf("%w, with %d jobs and %d job gas; try again when some have ended", ErrQueueFull, len(q.jobs), q.gas)
	case len(q.jobs) == 0:
		q.tick = s.ctx.Time()
	}
	q.jobs, q.gas = append(q.jobs, j.ID), q.gas+j.Gas
	j.Deadline = s.ctx.Time() + params.GraceSeconds + q.gas/gasPerSecond
	return s.saveQueue(q)
}

func tooLargeToQueue(j *Job, params Params) error {
	return fmt.Errorf("%w: it needs %d job gas, and the whole queue holds %d", ErrJobTooLarge, j.Gas, params.MaxQueueGas)
}

// EndBlock implements [contracts.BlockEnder]. Running jobs end nowhere else.
func (contract) EndBlock(ctx *contracts.Context) error {
	s := newState(ctx)
	if ctx.Protocol().Funds {
		if err := s.sweep(); err != nil {
			return err
		}
	}
	q, err := s.queue()
	if err != nil || len(q.jobs) == 0 {
		return err
	}
	elapsed := ctx.Time() - min(q.tick, ctx.Time())
	var running []uint64
	for _, id := range q.jobs {
		j, err := s.Job(id)
		if err != nil {
			return err
		}
		if err := s.advance(j, elapsed); err != nil {
			return err
		}
		if j.State == Running {
			running = append(running, id)
		} else {
			q.gas -= j.Gas
		}
	}
	if len(running) == len(q.jobs) && elapsed < tickSeconds {
		return nil
	}
	q.jobs, q.tick = running, ctx.Time()
	return s.saveQueue(q)
}

func (s state) advance(j *Job, elapsed uint64) error {
	d, err := s.header(j.DatasetID)
	if err != nil {
		return err
	}
	superseded, err := s.superseded(j)
	if err != nil {
		return err
	}
	switch faults := threshold.Faults(j.custodians); {
	case j.answered.count() >= j.quorum():
		return s.end(j, Answered, "")
	case j.suppressed.count() > faults:
		return s.end(j, Suppressed, "")
	case d.Status == Deleted:
		return s.end(j, Cancelled, reasonDeleted)
	case superseded:
		return s.end(j, Cancelled, reasonRedealt)
	case j.failed.count() > faults:
		return s.end(j, Expired, j.failureReason())
	case elapsed >= haltSeconds && j.Opened < s.ctx.Height():
		j.Deadline += elapsed
		return s.saveJob(j)
	case s.ctx.Time() > j.Deadline:
		step := j.Step()
		return s.end(j, Expired, fmt.Sprintf("at its deadline %d of %d custodians had reported step %d of %d",
			j.senders(step).count(), j.custodians, step+1, j.Steps()))
	}
	return nil
}

// end is the one place where a job ends, and its price leaves escrow.
func (s state) end(j *Job, state State, reason string) error {
	if j.State == Pending {
		if err := s.unlist(j); err != nil {
			return err
		}
	}
	j.State, j.Reason, j.Ended = state, reason, s.ctx.Height()
	for step := range j.exchanges {
		for _, custodian := range j.Reported(step) {
			if err := s.ctx.Delete(record.ReportKey(j.ID, step, custodian)); err != nil {
				return err
			}
		}
	}
	if err := s.saveJob(j); err != nil {
		return err
	}
	if err := s.settle(j); err != nil {
		return err
	}
	return s.announceJob("job_ended", j)
}
