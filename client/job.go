package client

import (
	"context"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
)

// Job returns a job with its state, progress and price.
func (c *Client) Job(ctx context.Context, id uint64) (*dataset.Job, error) {
	return pricedJob(c.datasetSnapshot(ctx), id)
}

func pricedJob(r dataset.Reader, id uint64) (*dataset.Job, error) {
	job, err := r.Job(id)
	if err == nil {
		job.Price, err = r.JobPrice(id)
	}
	return job, err
}

// PendingJobs lists the ids of up to [dataset.MaxPage] jobs that wait for the
// review of a dataset's owner, oldest first, from behind the id after. The list
// is never verified.
func (c *Client) PendingJobs(ctx context.Context, name string, after uint64) (ids []uint64, more bool, err error) {
	query := dataset.Query{Name: name, After: strconv.FormatUint(after, 10)}
	page, err := exchangeJSON[contracts.Page[uint64]](ctx, c, api.PathContract+dataset.Name+"/"+dataset.QueryPending, query)
	if err != nil {
		return nil, false, err
	}
	return page.Items, page.Next != "", nil
}

// Jobs lists up to limit jobs, newest first, whose ids are below before. Zero
// starts from the newest.
func (c *Client) Jobs(ctx context.Context, before uint64, limit int) ([]*dataset.Job, error) {
	id, err := c.DatasetReader(ctx).LastJob()
	if err != nil {
		return nil, err
	}
	if before > 0 {
		id = min(id, before-1)
	}
	jobs := []*dataset.Job{}
	for ; id > 0 && len(jobs) < limit; id-- {
		job, err := c.Job(ctx, id)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, job)
	}
	return jobs, nil
}

// Buyer opens what is sealed to a job's buyer. A wallet's key is one.
type Buyer interface {
	Open(info, sealed []byte) ([]byte, error)
}

// JobResult is what the buyer of a job learns.
type JobResult struct {
	Job        *dataset.Job
	Suppressed bool     // the filter kept fewer than k rows
	Value      *big.Int // nil if suppressed
	Text       string   // the value as a decimal, a date or a category, like its column
	Empty      bool     // no row counted; only a job of version 2 says so
	// Groups stands in for Value and Text in a job with groups. It leaves out those
	// without rows, unless the dataset's k hides that.
	Groups []filtervm.Group
	Schema filtervm.Schema // the dataset's, for [filtervm.Job.Format]
	// Margins has, for a private dataset, the 95% margin of the value or of each
	// group; nil for one that is suppressed.
	Margins []*big.Int
}

// jobResult takes no answers for a suppressed job.
func jobResult(r dataset.Reader, job *dataset.Job, answers []dataset.Answer) (*JobResult, error) {
	d, err := r.DatasetByID(job.DatasetID)
	if err != nil {
		return nil, err
	}
	result, names := &JobResult{Job: job, Suppressed: answers == nil, Schema: d.Schema}, job.Spec.Groups(d.Schema)
	if result.Suppressed {
		answers = make([]dataset.Answer, max(len(names), 1))
	}
	if err := job.Spec.Validate(d.Schema); err != nil || len(answers) != max(len(names), 1) {
		return nil, fmt.Errorf("%w: job %d does not fit its dataset", ErrBadAnswer, job.ID)
	}
	for i, name := range names {
		if !answers[i].Empty {
			result.Groups = append(result.Groups, filtervm.Group{Name: name, Value: answers[i].Value})
		}
	}
	if job.Spec.Budget != 0 {
		for _, answer := range answers {
			if answer.Empty || (answer.Margin == nil) != (answer.Value == nil) {
				return nil, fmt.Errorf("%w: the answer to job %d is not a private one", ErrBadAnswer, job.ID)
			}
			result.Margins = append(result.Margins, answer.Margin)
		}
	}
	switch only := answers[0]; {
	case job.Spec.Grouped:
		result.Empty = len(result.Groups) == 0
	case only.Value == nil:
		result.Suppressed = true
	case only.Empty && only.Value.Sign() == 0:
		result.Value, result.Empty, result.Text = only.Value, true, "0" // rather than the first date or category
	default:
		result.Value, result.Empty, result.Text = only.Value, only.Empty, job.Spec.Format(d.Schema, only.Value)
	}
	return result, nil
}

// JobResult waits until more custodians give the same answer than may lie. It
// fails with [dataset.ErrUnanswered] if the job ends in another way. The progress
// function, which may be nil, sees the job while it is pending or running.
//
// Anyone can seal a number to the buyer, so only a verifying client knows that
// the answers are the custodians' and not its node's.
func (c *Client) JobResult(ctx context.Context, id uint64, buyer Buyer, progress func(*dataset.Job)) (*JobResult, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return nil, err
	}
	for {
		r := c.datasetSnapshot(ctx)
		job, err := pricedJob(r, id)
		if err != nil {
			return nil, err
		}
		answers, err := r.Answers(status.ChainID, job, buyer.Open)
		switch {
		case err != nil:
			return nil, err
		case answers != nil, job.State == dataset.Suppressed:
			return jobResult(r, job, answers)
		case job.State == dataset.Answered:
			return nil, fmt.Errorf("job %d: %w, and this key opens too few equal answers", id, dataset.ErrNotBuyer)
		case job.State.Final():
			return nil, fmt.Errorf("%w: job %d is %s: %s", dataset.ErrUnanswered, id, job.State, job.Reason)
		case progress != nil:
			progress(job)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(longestPause):
		}
	}
}
