package workload

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet/publish"
)

const rows = 64

// Every bit of a column is a ciphertext of 0.8 MB.
var schema = filtervm.Schema{{Name: "grade", Width: 2}}

// Job is an encrypted job, with its answer as worked out on the clear rows.
type Job struct {
	ID     uint64 `json:"id"`
	Answer uint64 `json:"answer"`
}

func (l *Load) grades() []uint64 {
	random, grades := rand.New(rand.NewPCG(l.Record.Seed, rows)), make([]uint64, rows)
	for i := range grades {
		grades[i] = random.Uint64N(4)
	}
	return grades
}

// Publish uploads the dataset, resuming as often as it must, and puts it under
// the policy. The other stages, but for [Load.OpenJob], work without it.
func (l *Load) Publish(ctx context.Context, node *client.Client) (err error) {
	if l.Record.Dataset, err = l.publish(ctx, node, filtervm.NewTable(schema, l.grades()), publish.Options{Name: name, K: 2}); err != nil {
		return err
	}
	request := calls(dataset.Attach{Dataset: name, Policy: name}.Call())
	if l.Record.Funds != nil {
		request.Calls = append(request.Calls, offer())
	}
	_, err = l.commit(ctx, node, move{player: owner, request: request})
	return err
}

func (l *Load) publish(ctx context.Context, node *client.Client, table filtervm.Table, options publish.Options) (id uint64, err error) {
	err = persist(ctx, func() error {
		if existing, err := node.Dataset(ctx, options.Name); err == nil && existing.Status == dataset.Ready {
			id = existing.ID
			return nil
		}
		err := l.upload(ctx, node, table, options)
		if err != nil && !errors.Is(err, dataset.ErrDatasetExists) && !errors.Is(err, dataset.ErrSealed) {
			return err
		}
		return errors.New("the dataset is not yet seen to be ready")
	})
	if err != nil {
		return 0, fmt.Errorf("publishing %s: %w", options.Name, err)
	}
	return id, nil
}

func (l *Load) upload(ctx context.Context, node *client.Client, table filtervm.Table, options publish.Options) error {
	upload, err := publish.Prepare(ctx, l.wallet(node, owner), table, options)
	if err != nil {
		return err
	}
	var recording sync.Mutex // chunks go side by side
	ctx = client.OnSent(ctx, func(hash client.Hash) {
		recording.Lock()
		defer recording.Unlock()
		l.Record.Uploads = append(l.Record.Uploads, hash)
	})
	_, err = upload.Run(ctx, func(_, _ int64) {
		if l.OnChunk != nil {
			l.OnChunk()
		}
	})
	return err
}

// nextJob counts the rows of one grade.
func (l *Load) nextJob() (call contracts.Call, answer uint64, err error) {
	wanted := uint64(len(l.Record.Jobs) % 4)
	for _, grade := range l.grades() {
		if grade == wanted {
			answer++
		}
	}
	filter, err := filtervm.Build(filtervm.EQ(0, wanted))
	if err != nil {
		return call, 0, err
	}
	job := filtervm.Job{Op: filtervm.Count, Filter: filter}
	call, err = dataset.Request{Dataset: l.Record.Dataset, SealingKey: l.keys[customer].Address().SealingKey(), Job: job}.Call()
	if l.Record.Funds != nil {
		call = paying(call, contracts.Coin, jobPrice+1) // the rest comes back
	}
	return call, answer, err
}

// OpenJob requests a job, and returns while the custodians work on it.
func (l *Load) OpenJob(ctx context.Context, node *client.Client) error {
	if _, err := l.openFunds(ctx, node); err != nil {
		return err
	}
	call, answer, err := l.nextJob()
	if err != nil {
		return err
	}
	m := move{kind: "free job", player: customer, request: calls(call)}
	if l.Record.Funds != nil {
		m.kind, m.apply = "paid job", func() {
			l.credit(contracts.Coin, customer, -jobPrice)
			l.credit(contracts.Coin, owner, jobPrice)
		}
	}
	receipt, err := l.commit(ctx, node, m)
	if err != nil {
		return err
	}
	id, err := dataset.ReturnedID(receipt.Returns[0])
	l.Record.Jobs = append(l.Record.Jobs, Job{id, answer})
	return err
}

func (l *Load) checkJobs(ctx context.Context, node *client.Client) error {
	for _, job := range l.Record.Jobs {
		result, err := node.JobResult(ctx, job.ID, l.keys[customer], nil)
		switch {
		case errors.Is(err, dataset.ErrUnanswered):
			return mismatch("%v", err)
		case err != nil:
			return err
		case result.Suppressed || result.Value.Uint64() != job.Answer:
			return mismatch("job %d gives %v, not %d", job.ID, result.Value, job.Answer)
		case result.Job.Price > 0 && !result.Job.State.Final():
			return fmt.Errorf("the price of job %d is still in escrow", job.ID)
		}
	}
	return nil
}
