package vm

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/match"
	"github.com/quintet-chain/quintet/rholang/internal/rspace"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// threadCells is the memory of a thread in the queue, which may be half empty.
const threadCells = 3

type thread struct {
	rspace.Continuation
	args  []*term.Term
	cells int
}

// runQueue is a ring of threads.
type runQueue struct {
	ring          []thread
	first, length int
}

func (q *runQueue) push(t thread) {
	if q.length == len(q.ring) {
		grown := make([]thread, max(8, 2*len(q.ring)))
		copy(grown[copy(grown, q.ring[q.first:]):], q.ring[:q.first])
		q.ring, q.first = grown, 0
	}
	q.ring[(q.first+q.length)&(len(q.ring)-1)] = t
	q.length++
}

func (q *runQueue) pop() (t thread) {
	t, q.ring[q.first] = q.ring[q.first], thread{}
	q.first, q.length = (q.first+1)&(len(q.ring)-1), q.length-1
	return t
}

// worker runs threads, one at a time.
type worker struct {
	*deploy
	budget *budget.Budget
	caller *rspace.Caller
	queue  runQueue
	events uint64

	// The running thread.
	current       thread
	number        uint64 // counted only for a trace
	offset        int
	locals        []*term.Term
	values        []*term.Term
	patterns      []*term.Term
	continuations []*rspace.Receiver
	cases         match.Matcher
	matched       bool // whether the latest MATCH succeeded
}

func (d *deploy) newWorker(b *budget.Budget) *worker {
	w := &worker{deploy: d, budget: b, cases: match.Matcher{Budget: b}}
	w.caller = rspace.NewCaller(b, func(k rspace.Continuation, args []*term.Term) {
		if k.Block != discard {
			w.events++
			w.start(k, args)
		}
	})
	w.caller.Admits = w.admits
	return w
}

// start queues a thread.
func (w *worker) start(k rspace.Continuation, args []*term.Term) {
	w.budget.Charge(budget.Thread, 0)
	w.budget.Charge(budget.Variables, len(k.Captured)+len(args))
	t := thread{k, args, threadCells + k.Cells() + term.SizeOf(args)}
	w.budget.Hold(t.cells)
	w.budget.Allocate(threadCells + len(args)/8)
	w.queue.push(t)
}

func (w *worker) drain() {
	for w.queue.length > 0 {
		w.run(w.queue.pop())
	}
}

func (w *worker) run(t thread) {
	w.current, w.matched = t, false
	w.locals = append(append(w.locals, t.args...), t.Captured...)
	if w.Trace != nil {
		w.number = uint64(w.threads.Add(1))
	}
	for w.offset = 0; w.offset < len(t.Block.Code); {
		next := w.step(t.Block, w.offset)
		if w.Trace != nil {
			w.trace()
		}
		w.offset = next
	}
	w.locals, w.values, w.patterns, w.continuations = wipe(w.locals), wipe(w.values), wipe(w.patterns), wipe(w.continuations)
	w.budget.Release(t.cells)
	w.budget.EndThread()
}

// wipe empties a stack for reuse. What was popped goes too, or it would stay
// alive outside the budget's count.
func wipe[T any](stack []*T) []*T {
	stack = stack[:cap(stack)]
	for i := 0; i < len(stack) && stack[i] != nil; i++ {
		stack[i] = nil
	}
	return stack[:0]
}

func (w *worker) trace() {
	w.system.Lock()
	defer w.system.Unlock()
	w.Trace(Step{w.number, w.current.Block, w.offset, w.values, w.budget.Meter.Used(), w.current.Author})
}

// attempt runs threads, and places a failure at the instruction that met it.
func (w *worker) attempt(work func()) error {
	if err := fail.Catch(work); err != nil {
		return &Fault{w.current.Block.Code[w.offset], w.offset, w.current.Author, err}
	}
	return nil
}
