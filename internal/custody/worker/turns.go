package worker

import (
	"context"
	"slices"
	"sync"
)

// turns lets one job evaluate at a time, always the oldest that wants to. So a
// job that waits for shares holds up no other, and a long job cannot make an
// older one miss its deadline. The zero value is ready.
type turns struct {
	mu        sync.Mutex
	wanting   []uint64
	interrupt context.CancelFunc // ends the current turn; nil between turns
	changed   chan struct{}      // closed when it is worth looking again
}

// take runs work in the job's turn. If an older job interrupts it, it runs again
// from its start, which keeps memory to that of one evaluation.
func (t *turns) take(ctx context.Context, job uint64, work func(context.Context) error) error {
	t.update(func() {
		if t.interrupt != nil && job < slices.Min(t.wanting) {
			t.interrupt()
		}
		t.wanting = append(t.wanting, job)
	})
	defer t.update(func() { t.wanting = slices.DeleteFunc(t.wanting, func(id uint64) bool { return id == job }) })
	for ctx.Err() == nil {
		if finished, err := t.try(ctx, job, work); finished {
			return err
		}
	}
	return ctx.Err()
}

// try runs work if it is the job's turn, and otherwise waits for a change.
func (t *turns) try(ctx context.Context, job uint64, work func(context.Context) error) (finished bool, err error) {
	turn, interrupt := context.WithCancel(ctx)
	defer interrupt()
	t.mu.Lock()
	mine, changed := t.interrupt == nil && job == slices.Min(t.wanting), t.changed
	if mine {
		t.interrupt = interrupt
	}
	t.mu.Unlock()
	if !mine {
		select {
		case <-changed:
		case <-ctx.Done():
		}
		return false, nil
	}
	defer t.update(func() { t.interrupt = nil })
	err = work(turn)
	return err == nil || turn.Err() == nil, err
}

func (t *turns) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	if t.changed != nil {
		close(t.changed)
	}
	t.changed = make(chan struct{})
}
