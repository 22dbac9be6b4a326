package worker

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheOldestJobEvaluatesFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var turns turns
		var started []uint64
		results := make(chan error)
		gone, leave := context.WithCancel(t.Context())
		for _, job := range []uint64{5, 7, 6, 8, 2} {
			ctx := t.Context()
			if job == 6 {
				ctx = gone
			}
			go func() {
				results <- turns.take(ctx, job, func(turn context.Context) error {
					started = append(started, job)
					pause(turn, time.Hour)
					return turn.Err()
				})
			}()
			synctest.Wait()
		}
		leave()
		if err := <-results; !errors.Is(err, context.Canceled) {
			t.Errorf("the job that ended while it waited: %v", err)
		}
		if err := errors.Join(<-results, <-results, <-results, <-results); err != nil || !slices.Equal(started, []uint64{5, 2, 5, 7, 8}) {
			t.Errorf("started %v: %v", started, err)
		}
	})
}
