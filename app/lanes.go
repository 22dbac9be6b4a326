package app

import (
	"context"
	"runtime"
	"time"

	"github.com/quintet-chain/quintet/app/api"
)

// maxQueryWait is below the RPC server's write timeout.
const maxQueryWait = 8 * time.Second

// lanes bound how many free queries run at once, so that they cannot starve
// consensus. Simulations, which may take a second, queue apart from reads.
type lanes struct{ simulations, reads chan struct{} }

func newLanes() lanes {
	width := max(1, runtime.GOMAXPROCS(0)/4)
	return lanes{simulations: make(chan struct{}, width), reads: make(chan struct{}, width)}
}

func (l lanes) enter(ctx context.Context, path string) (leave func(), err error) {
	lane := l.reads
	if path == api.PathSimulate || path == api.PathTrace {
		lane = l.simulations
	}
	ctx, cancel := context.WithTimeout(ctx, maxQueryWait)
	defer cancel()
	select {
	case lane <- struct{}{}:
		return func() { <-lane }, nil
	case <-ctx.Done():
		return nil, api.ErrBusy
	}
}
