package vm

import (
	"sync"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
)

// pool hands the threads of one deploy to several workers. Each thread runs on
// a copy of the deploy's budget and is settled afterwards, so the limits hold
// to within one thread for each worker.
type pool struct {
	sync.Mutex
	changed sync.Cond
	main    *worker // owns the queue and the budget
	busy    int
	err     error
}

func (d *deploy) runInParallel(main *worker) error {
	p := &pool{main: main}
	p.changed.L = p
	var workers sync.WaitGroup
	for range d.Workers {
		own := budget.New(nil)
		own.FirstEdition = main.budget.FirstEdition
		workers.Go(func() { p.work(d.newWorker(own)) })
	}
	workers.Wait()
	return p.err
}

func (p *pool) work(w *worker) {
	p.Lock()
	defer p.Unlock()
	for p.err == nil && p.main.queue.length+p.busy > 0 {
		if p.main.queue.length == 0 {
			p.changed.Wait()
			continue
		}
		p.runNext(w)
		p.changed.Broadcast()
	}
	p.main.events += w.events
}

// runNext is entered and left with the lock, and runs the thread without it.
func (p *pool) runNext(w *worker) {
	shared, own := p.main.budget, w.budget
	t, usage, used := p.main.queue.pop(), shared.Usage, shared.Meter.Used()
	own.Usage, *own.Meter = usage, *shared.Meter
	own.Meter.Observe(nil)
	p.busy++
	p.Unlock()
	err := w.attempt(func() { w.run(t) })
	p.Lock()
	p.busy--
	shared.Allocated += own.Allocated - usage.Allocated
	shared.Held += own.Held - usage.Held
	if unpaid := shared.Meter.Spend(budget.Step, own.Meter.Used()-used); err == nil {
		err = unpaid
	}
	if p.err == nil {
		p.err = err
	}
	for w.queue.length > 0 {
		p.main.queue.push(w.queue.pop())
	}
}
