package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
)

// BenchmarkFilterJobs sets whole jobs' time against their gas.
func BenchmarkFilterJobs(b *testing.B) {
	for _, c := range []struct {
		op                       filtervm.Aggregate
		width, comparisons, rows int
		profile                  string
	}{
		{filtervm.Count, 8, 1, 16384, "standard"},
		{filtervm.Count, 8, 3, 32768, "standard"},
		{filtervm.Count, 32, 1, 16384, "standard"},
		{filtervm.Count, 64, 1, 16384, "standard"},
		{filtervm.Count, 1, 32, 16384, "standard"},
		{filtervm.Sum, 32, 0, 65536, "standard"},
		{filtervm.Sum, 17, 2, 16384, "standard"},
		{filtervm.WeightedSum, 8, 2, 16384, "standard"},
		{filtervm.Max, 10, 1, 16384, "standard"},
		{filtervm.Min, 8, 0, 32768, "standard"},
		{filtervm.Sum, 8, 1, 81920, "large"},
		{filtervm.Sum, 16, 1, 32768, "deep"},
	} {
		b.Run(fmt.Sprintf("%s/bits=%d/comparisons=%d/rows=%d/%s", c.op, c.width, c.comparisons, c.rows, c.profile), func(b *testing.B) {
			job := filtervm.Job{Op: c.op, Field: 31, Weights: slices.Repeat([]uint64{1, 0, 0, 0}, 8)}
			var err error
			if c.comparisons > 0 {
				filter := filterChain(c.comparisons, 0x6a09e667f3bcc908>>(64-c.width), filtervm.And, filtervm.Or)
				if job.Filter, err = filtervm.Build(filter); err != nil {
					b.Fatal(err)
				}
			}
			m, err := Measure(Case{Op: gas.Named("filter.load"), Prepare: func() (Workload, error) {
				return FilterJob(job, slices.Repeat(filtervm.Schema{{Width: c.width}}, 32), c.profile, c.rows)
			}}, 0)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(m.NS), "ns/op")
			b.ReportMetric(m.NSPerGas(), "ns/gas")
		})
	}
}
