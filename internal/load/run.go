package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// MaxRate bounds the payments a second that a run can be asked for.
	MaxRate = 1_000_000
	// pollInterval is how often a node is asked for its height, and so the most
	// by which watching adds to a latency.
	pollInterval = 25 * time.Millisecond
)

// Options say how to send a load.
type Options struct {
	// Rate is the payments a second to send; zero sends as fast as they commit.
	Rate int
	// Concurrency bounds the payments that are sent and not yet committed.
	Concurrency int
	// Patience is how long the run waits while none of those commits.
	Patience time.Duration
	// Progress, if set, is told the payments committed so far.
	Progress func(done, total int)
}

// Check says what is wrong with the options, if anything.
func (o Options) Check() error {
	switch {
	case o.Rate < 0 || o.Rate > MaxRate:
		return fmt.Errorf("the rate is from 0 to %d payments a second, not %d", MaxRate, o.Rate)
	case o.Concurrency < 1:
		return fmt.Errorf("the concurrency is at least 1, not %d", o.Concurrency)
	case o.Patience <= 0:
		return fmt.Errorf("the timeout must be positive, not %s", o.Patience)
	}
	return nil
}

// flight is one payment's way through a run.
type flight struct {
	start     time.Time     // when it was due
	committed time.Time     // when its node first showed its output
	landed    chan struct{} // closed at that time
}

type run struct {
	*Load
	options Options
	flights []flight
	room    chan struct{} // holds a token for each payment in flight

	mu        sync.Mutex
	submitted int
	committed int
}

// Run sends the payments, each lane to one of the nodes, and waits for them. It
// ends early if a node refuses one or stops committing; the report then covers
// what was sent, and comes with the cause. There is none if nothing was sent.
func (l *Load) Run(ctx context.Context, nodes []*client.Client, options Options) (*Report, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if err := l.checkFresh(ctx, nodes); err != nil {
		return nil, err
	}
	r := &run{Load: l, options: options, flights: make([]flight, len(l.Payments)), room: make(chan struct{}, options.Concurrency)}
	ctx, stop := context.WithCancelCause(ctx)
	var workers sync.WaitGroup
	work := func(job func() error) {
		workers.Go(func() {
			if err := job(); err != nil {
				stop(err)
			}
		})
	}
	targets := make([]*target, len(nodes))
	for i, node := range nodes {
		t := &target{node: node, queue: make(chan int, l.Lanes())}
		targets[i] = t
		work(func() error { return r.watch(ctx, t) })
		for range connections {
			work(func() error { return r.send(ctx, t) })
		}
	}
	work(func() error { return r.supervise(ctx) })
	work(func() error { return r.dispatch(ctx, targets) })
	workers.Wait()
	err := context.Cause(ctx)
	stop(nil)
	if errors.Is(err, errDone) {
		err = nil
	}
	if r.submitted == 0 {
		return nil, err
	}
	return r.report(len(nodes)), err
}

var errDone = errors.New("every payment is committed")

// checkFresh makes sure that every node is on the load's chain and holds its
// funds. It waits for a node that is a block behind the funding.
func (l *Load) checkFresh(ctx context.Context, nodes []*client.Client) error {
	if len(l.Payments) == 0 {
		return errors.New("the load holds no payments")
	}
	var newest int64
	for _, node := range nodes {
		status, err := node.Status(ctx)
		if err != nil {
			return err
		}
		if status.ChainID != l.ChainID {
			return fmt.Errorf("the load is for the chain %q, and the node at %s is on %q; 'quintet load init' makes a testnet for it", l.ChainID, node.URL(), status.ChainID)
		}
		newest = max(newest, status.Height)
	}
	ids := make([]ledger.ID, len(l.funds))
	for i, output := range l.funds {
		parsed, err := zkvm.ParseSnapshot(output.Snapshot())
		if err != nil {
			return err
		}
		ids[i] = parsed.ID
	}
	const catchUp = 30 * time.Second
	deadline := time.Now().Add(catchUp)
	for _, node := range nodes {
		unspent, height, err := node.Unspent(ctx, ids)
		for ; err == nil && height < newest; unspent, height, err = node.Unspent(ctx, ids) {
			if time.Now().After(deadline) {
				return fmt.Errorf("the node at %s is at height %d, behind the others at %d", node.URL(), height, newest)
			}
			time.Sleep(pollInterval)
		}
		if err != nil {
			return err
		}
		if slices.Contains(unspent, false) {
			return errors.New("this chain has already seen the load, and a payment commits only once; 'quintet load init' makes a new testnet for it")
		}
	}
	return nil
}

// dispatch releases the payments in order, as the rate, the concurrency and
// their lanes allow.
func (r *run) dispatch(ctx context.Context, targets []*target) error {
	begun := time.Now()
	for i := range r.flights {
		var due time.Time
		if r.options.Rate > 0 {
			due = begun.Add(time.Duration(i) * time.Second / time.Duration(r.options.Rate))
			time.Sleep(time.Until(due)) // at most a second
		}
		if i >= r.Lanes() {
			select {
			case <-r.flights[i-r.Lanes()].landed:
			case <-ctx.Done():
				return nil
			}
		}
		select {
		case r.room <- struct{}{}:
		case <-ctx.Done():
			return nil
		}
		// At a set rate, the time by which a slow network delays the sending
		// counts as latency too.
		if r.options.Rate == 0 {
			due = time.Now()
		}
		r.flights[i] = flight{start: due, landed: make(chan struct{})}
		targets[i%r.Lanes()%len(targets)].queue <- i
	}
	return nil
}

// supervise ends the run, one way or the other.
func (r *run) supervise(ctx context.Context) error {
	idle, seen := time.Now(), 0
	for pause(ctx, pollInterval) {
		r.mu.Lock()
		committed := r.committed
		r.mu.Unlock()
		if committed > seen && r.options.Progress != nil {
			r.options.Progress(committed, len(r.flights))
		}
		switch waiting := len(r.room); {
		case committed == len(r.flights):
			return errDone
		case committed > seen || waiting == 0:
			idle, seen = time.Now(), committed
		case time.Since(idle) > r.options.Patience:
			return fmt.Errorf("%d payments are waiting, and none has committed for %s", waiting, r.options.Patience)
		}
	}
	return nil
}

// pause sleeps, and reports whether the run goes on.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
