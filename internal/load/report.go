package load

import (
	"math"
	"slices"
	"time"
)

// Report is what a run measured.
type Report struct {
	Nodes     int `json:"nodes"`
	Submitted int `json:"submitted"` // admitted to a node's pool
	Committed int `json:"committed"`
	Lost      int `json:"lost"` // submitted, and not seen committed when the run ended
	// Seconds runs from the first submission to the last commit.
	Seconds     float64 `json:"seconds"`
	TxPerSecond float64 `json:"tx_per_second"`
	Latency     Latency `json:"latency_ms"`
}

// Latency gives percentiles, in milliseconds, of the time from when a payment
// was due to when the node that took it showed it committed.
type Latency struct {
	P50 float64 `json:"p50"`
	P90 float64 `json:"p90"`
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

func (r *run) report(nodes int) *Report {
	report := &Report{Nodes: nodes, Submitted: r.submitted, Committed: r.committed, Lost: r.submitted - r.committed}
	var latencies []time.Duration
	var length time.Duration
	for _, f := range r.flights {
		if !f.committed.IsZero() {
			latencies = append(latencies, f.committed.Sub(f.start))
			length = max(length, f.committed.Sub(r.flights[0].start))
		}
	}
	if length > 0 {
		report.Seconds = length.Round(time.Millisecond).Seconds()
		report.TxPerSecond = math.Round(10*float64(r.committed)/length.Seconds()) / 10
		report.Latency = percentiles(latencies)
	}
	return report
}

// percentiles uses the nearest rank, so each figure is a latency that occurred.
func percentiles(latencies []time.Duration) Latency {
	slices.Sort(latencies)
	at := func(percent int) float64 {
		rank := (percent*len(latencies) + 99) / 100
		return float64(latencies[rank-1].Round(time.Millisecond).Milliseconds())
	}
	return Latency{P50: at(50), P90: at(90), P99: at(99), Max: at(100)}
}
