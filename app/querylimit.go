package app

import (
	"context"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/quintet-chain/quintet/app/api"
)

// maxQueryWait is below the RPC server's write timeout.
const maxQueryWait = 8 * time.Second

// largeQueryBytes is how much a query may allocate without cleaning up after itself.
const largeQueryBytes = 64 << 20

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
		allocated, live := heap()
		return func() {
			// The collector lets the heap double from its last live size, so a VM's
			// worth of garbage would still be there when the next query fills another.
			if now, _ := heap(); now-allocated > max(largeQueryBytes, live/2) {
				runtime.GC()
			}
			<-slots
		}, nil
	case <-ctx.Done():
		return nil, api.ErrBusy
	}
}

// heap returns the bytes ever allocated, and those that the last collection kept.
func heap() (allocated, live uint64) {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64(), samples[1].Value.Uint64()
}
