package zkvm_test

import (
	"crypto/rand"
	"sync"
	"testing"

	voi "github.com/oasisprotocol/curve25519-voi/curve"
	voiscalar "github.com/oasisprotocol/curve25519-voi/curve/scalar"

	"github.com/quintet-chain/quintet/zkvm"
)

// BenchmarkYardstick is the unit in which the other three are judged: a
// variable-time multiscalar multiplication of 512 points in curve25519-voi.
func BenchmarkYardstick(b *testing.B) {
	scalars, points := make([]*voiscalar.Scalar, 512), make([]*voi.RistrettoPoint, 512)
	for i := range points {
		var err error
		if scalars[i], err = voiscalar.New().SetRandom(rand.Reader); err != nil {
			b.Fatal(err)
		}
		if points[i], err = voi.NewRistrettoPoint().SetRandom(rand.Reader); err != nil {
			b.Fatal(err)
		}
	}
	for b.Loop() {
		voi.NewRistrettoPoint().MultiscalarMulVartime(scalars, points)
	}
}

func BenchmarkPaymentProve(b *testing.B) {
	p := newPayment(b)
	b.ReportAllocs()
	for b.Loop() {
		build(b, p.builder(), p.keys...).Bytes()
	}
}

func BenchmarkPaymentVerify(b *testing.B) {
	raw := newPayment(b).tx(b).Bytes()
	b.ReportAllocs()
	for b.Loop() {
		if _, err := zkvm.Verify(raw, testChain); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(len(raw)), "tx-bytes")
}

var distinctPayments struct {
	sync.Once
	raw [256][]byte
}

// BenchmarkPaymentBatch takes one payment as one op. It verifies whole batches
// only, so it divides by the payments that it really verified.
func BenchmarkPaymentBatch(b *testing.B) {
	payments := &distinctPayments.raw
	distinctPayments.Do(func() {
		for i := range payments {
			payments[i] = newPayment(b).tx(b).Bytes()
		}
	})
	b.ResetTimer()
	verified := 0
	for ; verified < b.N; verified += len(payments) {
		batch := make([]*zkvm.Checks, len(payments))
		for i, raw := range payments {
			tx, err := zkvm.ParseTx(raw)
			if err != nil {
				b.Fatal(err)
			}
			if _, batch[i], err = zkvm.Run(tx, testChain); err != nil {
				b.Fatal(err)
			}
		}
		for _, err := range zkvm.VerifyBatch(batch) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(verified), "ns/op")
}
