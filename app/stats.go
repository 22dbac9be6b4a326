package app

import (
	"sync/atomic"
	"time"
)

// Stats counts what this process has done since it opened the state.
type Stats struct {
	Verified   uint64        // transactions whose proofs and signatures passed
	CacheHits  uint64        // verifications that were spared
	Verifying  time.Duration // wall-clock time
	Committed  uint64        // transactions in committed blocks
	GasUsed    uint64
	JobGasUsed uint64
}

type counters struct {
	verified, cacheHits, committed, gasUsed, jobGasUsed atomic.Uint64
	verifying                                           atomic.Int64
}

// Stats returns the counts, for metrics.
func (a *App) Stats() Stats {
	c := &a.counters
	return Stats{
		Verified: c.verified.Load(), CacheHits: c.cacheHits.Load(), Verifying: time.Duration(c.verifying.Load()),
		Committed: c.committed.Load(), GasUsed: c.gasUsed.Load(), JobGasUsed: c.jobGasUsed.Load(),
	}
}
