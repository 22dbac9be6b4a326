package dataset

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Pending requests wait outside the queue, so that they crowd out no job and need
// no limit. Two indexes list them: by deadline, and by dataset. A third names the
// datasets that were deleted or dealt again while requests were pending.
const (
	duePrefix   = "due/"
	sweepPrefix = "sweep/"
)

func pendingPrefix(dataset uint64) string { return fmt.Sprintf("pending/%d/", dataset) }
func sweepKey(dataset uint64) string      { return sweepPrefix + sortable(dataset) }
func sortable(n uint64) string            { return fmt.Sprintf("%020d", n) }

func (j *Job) pendingKeys() []string {
	return []string{duePrefix + sortable(j.Deadline) + "/" + sortable(j.ID), pendingPrefix(j.DatasetID) + sortable(j.ID)}
}

// indexed returns the ids that end the first keys of an index.
func (s state) indexed(prefix, after string, limit int) (ids []uint64, err error) {
	err = s.ctx.Scan(prefix, after, func(key string, _ []byte) (bool, error) {
		id, err := strconv.ParseUint(key[strings.LastIndexByte(key, '/')+1:], 10, 64)
		ids = append(ids, id)
		return len(ids) < limit, err
	})
	return ids, err
}

// Accept starts a pending job on the caller's dataset.
type Accept struct{ Job uint64 }

// Call returns the contract call.
func (a Accept) Call() contracts.Call { return call("accept", record.New(a.Job)) }

// Reject ends a pending job on the caller's dataset, and refunds its price.
type Reject struct {
	Job    uint64
	Reason string // public, and may be empty
}

// Call returns the contract call.
func (a Reject) Call() contracts.Call {
	w := record.New(a.Job)
	w.Text(a.Reason)
	return call("reject", w)
}

func (a *Reject) decode(r *wire.Reader) { *a = Reject{r.Uint(), r.Text()} }

// Cancel withdraws the caller's pending job, and refunds its price.
type Cancel struct{ Job uint64 }

// Call returns the contract call.
func (a Cancel) Call() contracts.Call { return call("cancel", record.New(a.Job)) }

// await lists a new job as pending.
func (s state) await(j *Job) error {
	j.Deadline = s.ctx.Time() + ReviewSeconds
	for _, key := range j.pendingKeys() {
		if err := s.ctx.Set(key, record.New()); err != nil {
			return err
		}
	}
	return nil
}

func (s state) unlist(j *Job) error {
	for _, key := range j.pendingKeys() {
		if err := s.ctx.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

func (s state) pending(id uint64) (*Job, error) {
	j, err := s.Job(id)
	if err == nil && j.State != Pending {
		return nil, fmt.Errorf("%w: job %d is %s", ErrNotPending, id, j.State)
	}
	return j, err
}

// namedPending is pending for a call whose only argument is the job's id.
func (s state) namedPending(args []byte) (*Job, error) {
	var id uint64
	if err := s.decodeArgs(args, func(r *wire.Reader) { id = r.Uint() }); err != nil {
		return nil, err
	}
	return s.pending(id)
}

func (s state) accept(args []byte) ([]byte, error) {
	j, err := s.namedPending(args)
	if err != nil {
		return nil, err
	}
	d, err := s.owned(s.header(j.DatasetID))
	if err != nil {
		return nil, err
	}
	if state, reason, err := s.lapse(j); err != nil {
		return nil, err
	} else if state != Pending {
		return nil, fmt.Errorf("%w: job %d is about to end, as %s", ErrNotPending, j.ID, reason)
	}
	params, err := s.Params()
	if err != nil {
		return nil, err
	}
	if err := s.unlist(j); err != nil {
		return nil, err
	}
	j.State, j.Opened = Running, s.ctx.Height()
	if err := s.stampCooldown(d, j); err != nil {
		return nil, err
	}
	if err := s.grant(d, j); err != nil {
		return nil, err
	}
	return nil, s.launch(j, params)
}

func (s state) reject(args []byte) ([]byte, error) {
	var a Reject
	if err := s.decodeArgs(args, a.decode); err != nil {
		return nil, err
	}
	if err := checkText("reason", a.Reason, MaxReasonBytes); err != nil {
		return nil, err
	}
	j, err := s.pending(a.Job)
	if err != nil {
		return nil, err
	}
	if _, err := s.owned(s.header(j.DatasetID)); err != nil {
		return nil, err
	}
	reason := "the owner declined it"
	if a.Reason != "" {
		reason += ": " + a.Reason
	}
	return nil, s.end(j, Rejected, reason)
}

func (s state) cancel(args []byte) ([]byte, error) {
	j, err := s.namedPending(args)
	if err != nil {
		return nil, err
	}
	if j.Buyer != s.ctx.Caller() {
		return nil, fmt.Errorf("%w: job %d is for %s", ErrNotRequester, j.ID, j.Buyer)
	}
	return nil, s.end(j, Cancelled, "its buyer withdrew it")
}

// lapse says how a pending job is to end, or returns [Pending].
func (s state) lapse(j *Job) (State, string, error) {
	d, err := s.header(j.DatasetID)
	if err != nil {
		return "", "", err
	}
	switch superseded, err := s.superseded(j); {
	case err != nil:
		return "", "", err
	case d.Status == Deleted:
		return Cancelled, reasonDeleted, nil
	case superseded:
		return Cancelled, reasonRedealt, nil
	case s.ctx.Time() > j.Deadline:
		return Expired, "the owner did not accept it in time", nil
	}
	return Pending, "", nil
}

// dropPending has the next blocks cancel a dataset's pending jobs.
func (s state) dropPending(d *Dataset) error {
	if !s.ctx.Protocol().Funds {
		return nil
	}
	if first, err := s.indexed(pendingPrefix(d.ID), "", 1); err != nil || len(first) == 0 {
		return err
	}
	return s.ctx.Set(sweepKey(d.ID), record.New())
}

// sweep ends pending jobs that have lapsed: at most maxSweep of the oldest, and
// as many of the datasets that were deleted or dealt again.
func (s state) sweep() error {
	if _, err := s.endLapsed(duePrefix, maxSweep); err != nil {
		return err
	}
	datasets, err := s.indexed(sweepPrefix, "", maxSweep)
	if err != nil {
		return err
	}
	left := maxSweep
	for _, id := range datasets {
		ended, err := s.endLapsed(pendingPrefix(id), left)
		if left -= ended; err != nil || left == 0 {
			return err
		}
		if err := s.ctx.Delete(sweepKey(id)); err != nil {
			return err
		}
	}
	return nil
}

// endLapsed ends jobs from the front of an index, up to the first that may wait.
func (s state) endLapsed(prefix string, limit int) (ended int, err error) {
	ids, err := s.indexed(prefix, "", limit)
	if err != nil {
		return 0, err
	}
	for _, id := range ids {
		j, err := s.Job(id)
		if err != nil {
			return ended, err
		}
		state, reason, err := s.lapse(j)
		if err != nil || state == Pending {
			return ended, err
		}
		if err := s.end(j, state, reason); err != nil {
			return ended, err
		}
		ended++
	}
	return ended, nil
}
