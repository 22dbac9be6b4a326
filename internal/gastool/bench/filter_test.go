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
			reportJob(b, job, slices.Repeat(filtervm.Schema{{Width: c.width}}, 32), c.profile, c.rows)
		})
	}
}

// BenchmarkTableJobs does the same for the jobs that format 2 adds.
func BenchmarkTableJobs(b *testing.B) {
	schema := filtervm.Schema{
		{Name: "low", Kind: filtervm.SignedDecimal, Width: 9, Decimals: 1, Nullable: true},
		{Name: "high", Kind: filtervm.SignedDecimal, Width: 10, Decimals: 1},
		{Name: "wind", Width: 5}, {Name: "sky", Width: 3}, {Name: "at", Kind: filtervm.Timestamp, Width: 32},
	}
	for _, c := range []struct {
		op      filtervm.Aggregate
		grouped bool
		where   string
	}{
		{filtervm.Count, true, "low < -1.3 and high > 4.1 and wind != 7"},
		{filtervm.Average, true, "low is not null"},
		{filtervm.Median, false, "sky == 2"},
		{filtervm.Median, true, ""},
		{filtervm.Count, false, "high > low"},
		{filtervm.Count, false, "high > wind"},
		{filtervm.Sum, false, "at >= '2024-05-01 12:00:01'"},
	} {
		b.Run(fmt.Sprintf("%s/grouped=%t/%s", c.op, c.grouped, c.where), func(b *testing.B) {
			filter, err := filtervm.Compile(c.where, schema)
			if err != nil {
				b.Fatal(err)
			}
			reportJob(b, filtervm.Job{Op: c.op, Grouped: c.grouped, GroupBy: 3, Filter: filter}, schema, "", 32768)
		})
	}
}

func reportJob(b *testing.B, job filtervm.Job, schema filtervm.Schema, profile string, rows int) {
	b.Helper()
	m, err := Measure(Case{Op: gas.Named("filter.load"), Prepare: func() (Workload, error) { return FilterJob(job, schema, profile, rows) }}, 0)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(m.NS), "ns/op")
	b.ReportMetric(m.NSPerGas(), "ns/gas")
}
