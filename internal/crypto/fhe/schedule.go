package fhe

import (
	"context"
	"fmt"
	"sync"
)

// A worker takes the first gate that is ready, and looks only so far past the
// oldest unfinished one, which bounds the results that wait in memory.
const (
	lookaheadPerWorker = 8
	maxLookahead       = 64
)

type gateState uint8

const (
	waiting gateState = iota
	running
	finished
)

// evaluation is one run of a circuit. Its workers share each batch's gates.
type evaluation struct {
	*Evaluator
	circuit   *Circuit
	source    Source
	progress  func(done, total int)
	workers   []*worker
	lookahead int
	pool      *limbPool
	results   []ciphertext // by gate
	totals    []*Sample    // by gate

	mutex       sync.Mutex
	changed     *sync.Cond
	states      []gateState // by gate
	uses        []int       // by gate, still to come
	oldest      int         // position in circuit.needed
	done, total int
	err         error
}

func newEvaluation(e *Evaluator, c *Circuit, source Source, options Options, batches int) *evaluation {
	slots := e.profile.Slots()
	run := &evaluation{
		Evaluator: e, circuit: c, source: source, progress: options.Progress,
		lookahead: min(lookaheadPerWorker*options.Workers, maxLookahead),
		pool:      &limbPool{slots: slots},
		results:   make([]ciphertext, len(c.gates)),
		totals:    make([]*Sample, len(c.gates)),
		total:     batches * len(c.needed),
	}
	run.changed = sync.NewCond(&run.mutex)
	for range min(options.Workers, maxLookahead/2) {
		run.workers = append(run.workers, &worker{evaluation: run})
	}
	for _, output := range c.outputs {
		run.totals[output] = &Sample{A: [baseLimbs][]uint64{make([]uint64, slots), make([]uint64, slots)}}
	}
	return run
}

func (run *evaluation) batch(ctx context.Context, batch int) error {
	run.states, run.uses, run.oldest = make([]gateState, len(run.circuit.gates)), run.circuit.uses(), 0
	var group sync.WaitGroup
	for _, w := range run.workers {
		group.Go(func() {
			for gate, ok := run.take(); ok; gate, ok = run.take() {
				err := ctx.Err()
				if err == nil {
					err = w.runSafely(gate, batch)
				}
				run.finish(gate, err)
			}
		})
	}
	group.Wait()
	return run.err
}

// runSafely turns a panic into the gate's error: on this goroutine nobody else
// could recover it, and the ciphertexts are a stranger's.
func (w *worker) runSafely(gate, batch int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error in gate %d: %v", gate, cause)
		}
	}()
	return w.run(gate, batch)
}

// take waits for a gate to run, and reports false once the batch is over.
func (run *evaluation) take() (int, bool) {
	run.mutex.Lock()
	defer run.mutex.Unlock()
	for order := run.circuit.needed; run.err == nil && run.oldest < len(order); run.changed.Wait() {
		for _, gate := range order[run.oldest:min(run.oldest+run.lookahead, len(order))] {
			if run.ready(gate) {
				run.states[gate] = running
				return gate, true
			}
		}
	}
	return 0, false
}

func (run *evaluation) ready(gate int) bool {
	if run.states[gate] != waiting {
		return false
	}
	for operand := range run.circuit.gates[gate].operands() {
		if run.states[operand] != finished {
			return false
		}
	}
	return true
}

func (run *evaluation) finish(gate int, err error) {
	run.mutex.Lock()
	defer run.mutex.Unlock()
	defer run.changed.Broadcast()
	if run.err == nil {
		run.err = err
	}
	run.states[gate] = finished
	for order := run.circuit.needed; run.oldest < len(order) && run.states[order[run.oldest]] == finished; {
		run.oldest++
	}
	for operand := range run.circuit.gates[gate].operands() {
		if run.uses[operand]--; run.uses[operand] == 0 {
			run.pool.put(run.results[operand][0]...)
			run.pool.put(run.results[operand][1]...)
			run.results[operand] = ciphertext{}
		}
	}
	if run.done++; run.progress != nil && run.err == nil {
		run.progress(run.done, run.total)
	}
}

// limbPool recycles limbs, so that batches after the first allocate none.
type limbPool struct {
	slots int
	mutex sync.Mutex
	free  [][]uint64
}

// get returns limbs with arbitrary contents.
func (p *limbPool) get(count int) [][]uint64 {
	limbs := make([][]uint64, count)
	p.mutex.Lock()
	kept := max(0, len(p.free)-count)
	reused := copy(limbs, p.free[kept:])
	p.free = p.free[:kept]
	p.mutex.Unlock()
	for i := reused; i < count; i++ {
		limbs[i] = make([]uint64, p.slots)
	}
	return limbs
}

func (p *limbPool) put(limbs ...[]uint64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.free = append(p.free, limbs...)
}
