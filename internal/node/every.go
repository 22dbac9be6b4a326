package node

import (
	"context"
	"iter"
	"time"
)

// every yields the time after each pause, until the context ends.
func every(ctx context.Context, pause time.Duration) iter.Seq[time.Time] {
	return func(yield func(time.Time) bool) {
		for {
			select {
			case <-ctx.Done():
				return
			case now := <-time.After(pause):
				if !yield(now) {
					return
				}
			}
		}
	}
}
