package gasbench

import (
	"fmt"
	"testing"
	"time"
)

// BenchmarkPrices reports ns/gas: go test -run '^$' -bench Prices/vil -benchtime 1x
func BenchmarkPrices(b *testing.B) {
	for _, c := range Cases() {
		b.Run(fmt.Sprintf("%s/%d", c.Op, c.Size), func(b *testing.B) {
			m, err := Measure(c, 30*time.Millisecond)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(m.NS), "ns/op")
			b.ReportMetric(m.NSPerGas(), "ns/gas")
			b.ReportMetric(m.Share, "share")
		})
	}
}
