// Package worker is the worker with which a custodian answers jobs.
//
// It runs beside consensus and keeps no state: all that it needs is in the last
// committed block, and all that it sends follows from that and its key. After a
// restart it starts each open job again and arrives at the same shares.
//
// Nothing that derives from a dataset's content is ever logged.
package worker

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
)

const (
	pollInterval   = 50 * time.Millisecond
	resendInterval = 3 * time.Second
	retryInterval  = 5 * time.Second
)

// Chain is what the worker needs of its node. It must be safe for concurrent use.
type Chain interface {
	// Read runs work on the dataset contract's last committed state.
	Read(work func(*contracts.Context) error) error
	// Submit puts a report in the mempool.
	Submit(ctx context.Context, report record.Report) error
	// CatchingUp is true while the jobs in that state may be long over.
	CatchingUp() bool
}

// Config configures [Run].
type Config struct {
	Key   Key
	Chain Chain
	Log   *slog.Logger
}

type worker struct {
	Config
	public  dataset.Custodian
	turns   turns
	jobs    map[uint64]context.CancelFunc
	running sync.WaitGroup
}

// Run answers jobs until ctx ends. It serves each job whose committee has the key,
// whether or not the node is a validator, or was one at the genesis.
func Run(ctx context.Context, config Config) error {
	public, err := config.Key.Public()
	if err != nil {
		return err
	}
	w := &worker{Config: config, public: public, jobs: map[uint64]context.CancelFunc{}}
	var params dataset.Params
	// A new node has no state before its first block or snapshot.
	for w.Chain.CatchingUp() || w.read(func(r dataset.Reader) (err error) { params, err = r.Params(); return err }) != nil {
		if !pause(ctx, pollInterval) {
			return nil
		}
	}
	if !slices.Contains(params.Custodians, public) {
		w.Log.Info("this node's custodian key is not in the newest committee; it answers only for datasets that are dealt to it")
	}
	defer w.running.Wait()
	for pause(ctx, 2*pollInterval) {
		var queue []uint64
		if err := w.read(func(r dataset.Reader) (err error) { queue, err = r.Queue(); return err }); err != nil {
			w.Log.Warn("cannot read the job queue", "error", err)
			pause(ctx, retryInterval)
		} else if !w.Chain.CatchingUp() {
			w.follow(ctx, queue)
		}
	}
	return nil
}

func (w *worker) read(work func(dataset.Reader) error) error {
	return w.Chain.Read(func(ctx *contracts.Context) error { return work(ctx.Get) })
}

// follow drops the jobs that have ended and takes up the new ones.
func (w *worker) follow(ctx context.Context, queue []uint64) {
	for id, cancel := range w.jobs {
		if !slices.Contains(queue, id) {
			cancel()
			delete(w.jobs, id)
		}
	}
	for _, id := range queue {
		if w.jobs[id] == nil {
			job, cancel := context.WithCancel(ctx)
			w.jobs[id] = cancel
			w.running.Go(func() { w.persevere(job, id) })
		}
	}
}

// persevere tries a job until the custodian's last report is on the chain.
func (w *worker) persevere(ctx context.Context, id uint64) {
	for {
		start := time.Now()
		err := w.attempt(ctx, id)
		if errors.Is(err, errOtherCommittee) {
			return
		}
		if err == nil {
			w.Log.Info("job reported", "job", id, "took", time.Since(start).Round(time.Millisecond))
			return
		}
		// Most errors only mean that the job has just ended, which cancels ctx.
		if !pause(ctx, retryInterval) {
			return
		}
		w.Log.Warn("starting a job again", "job", id, "error", err)
	}
}

// evaluationWorkers leaves a core to consensus.
func evaluationWorkers() int { return max(1, runtime.GOMAXPROCS(0)-1) }

// pause reports whether ctx outlasted the duration.
func pause(ctx context.Context, duration time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(duration):
		return true
	}
}
