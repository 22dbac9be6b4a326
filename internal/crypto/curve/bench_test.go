package curve

import (
	"fmt"
	"testing"
)

func BenchmarkScalar(b *testing.B) {
	x, v := RandomScalar(), newSampler().scalars(256)
	run(b, "mul", 1, func() { x = x.Mul(x) })
	run(b, "add", 1, func() { x = x.Add(x) })
	run(b, "invert", 1, func() { x = x.Invert() })
	run(b, "invert-vartime", 1, func() { x = varTimeInvert(x) })
	run(b, "add-scaled", len(v), func() { AddScaled(v, v, x) })
}

func BenchmarkPoint(b *testing.B) {
	k := RandomScalar()
	encodings, _ := newSampler().points(256)
	p := Blinding()
	run(b, "mul", 1, func() { p.Mul(k) })
	run(b, "commit", 1, func() { Commit(k, k) })
	run(b, "compress", 1, func() { p.Compress() })
	run(b, "decompress", 1, func() { encodings[0].Decompress() })
	run(b, "decompress-all", len(encodings), func() { DecompressAll(encodings) })
	run(b, "mul-each", len(encodings), func() { MulEach(k, encodings) })
	run(b, "derive-generator", 256, func() { new(chains).atLeast(128, false) })
	run(b, "derive-and-tabulate", 256, func() { new(chains).atLeast(128, true) })
}

func BenchmarkMultiScalarMul(b *testing.B) {
	for _, n := range []int{4, 512, 8192} {
		c := Combination{G: []Run{{0, make([]Scalar, n)}}}
		Powers(c.G[0].Scalars, RandomScalar(), RandomScalar())
		standard.atLeast(n, true)
		run(b, fmt.Sprint("vartime-", n), n, func() { c.VarTimeSum() })
		if n <= 512 {
			run(b, fmt.Sprint("constant-", n), n, func() { c.Sum() })
		}
	}
}

func run(b *testing.B, name string, items int, op func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			op()
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*items), "ns/item")
	})
}
