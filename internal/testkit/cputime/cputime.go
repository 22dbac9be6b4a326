// Package cputime measures benchmarks in processor time, which a busy machine
// disturbs far less than the wall clock.
package cputime

import (
	"testing"
	"time"
)

// Report starts counting. Call the result after the loop, to report cpu-ms/op.
func Report(b *testing.B) (stop func()) {
	before := Used()
	return func() { b.ReportMetric(float64(Used()-before)/float64(time.Millisecond)/float64(b.N), "cpu-ms/op") }
}
