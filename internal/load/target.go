package load

import (
	"context"
	"fmt"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// target is one node, with the payments that go to it.
type target struct {
	node    *client.Client
	queue   chan int
	pending []int // admitted and not yet seen committed; under run.mu
}

func (r *run) send(ctx context.Context, t *target) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case i := <-t.queue:
			if err := submit(ctx, t.node, r.Payments[i].Raw); err != nil {
				return fmt.Errorf("payment %d: %w", i+1, err)
			}
			r.mu.Lock()
			t.pending = append(t.pending, i)
			r.submitted++
			r.mu.Unlock()
		}
	}
}

// watch looks in each new state for the outputs of the pending payments. That
// costs a node far less than serving its blocks would.
func (r *run) watch(ctx context.Context, t *target) error {
	var last int64
	for pause(ctx, pollInterval) {
		_, height, err := t.node.Unspent(ctx, []ledger.ID{{}})
		if err != nil {
			return err
		}
		if height == last {
			continue
		}
		last = height
		r.mu.Lock()
		pending := t.pending
		t.pending = nil
		r.mu.Unlock()
		ids := make([]ledger.ID, len(pending))
		for j, i := range pending {
			ids[j] = r.Payments[i].Output
		}
		exists, _, err := t.node.Unspent(ctx, ids)
		if err != nil {
			return err
		}
		r.land(t, pending, exists)
	}
	return nil
}

func (r *run) land(t *target, payments []int, committed []bool) {
	now := time.Now()
	r.mu.Lock()
	defer r.mu.Unlock()
	for j, i := range payments {
		if !committed[j] {
			t.pending = append(t.pending, i)
			continue
		}
		r.flights[i].committed = now
		close(r.flights[i].landed)
		r.committed++
		<-r.room
	}
}
