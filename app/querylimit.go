package app

import (
	"context"
	"runtime"
	"time"

	"github.com/quintet-chain/quintet/app/api"
)

// maxQueryWait is below the RPC server's write timeout.
const maxQueryWait = 8 * time.Second

// queryLimit bounds how many free queries run at once, so that they cannot starve
// consensus. Simulations, which may take a second, queue apart from reads.
type queryLimit struct{ simulations, reads chan struct{} }

func newQueryLimit() queryLimit {
	width := max(1, runtime.GOMAXPROCS(0)/4)
	return queryLimit{simulations: make(chan struct{}, width), reads: make(chan struct{}, width)}
}

func (l queryLimit) enter(ctx context.Context, path string) (leave func(), err error) {
	slots := l.reads
	if path == api.PathSimulate || path == api.PathTrace {
		slots = l.simulations
	}
	ctx, cancel := context.WithTimeout(ctx, maxQueryWait)
	defer cancel()
	select {
	case slots <- struct{}{}:
		return func() { <-slots }, nil
	case <-ctx.Done():
		return nil, api.ErrBusy
	}
}
