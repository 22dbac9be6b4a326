package zkvm_test

import (
	"crypto/rand"
	"fmt"
	"slices"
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

var distinct struct {
	sync.Once
	payments [256][]byte
}

func distinctPayments(b *testing.B) [][]byte {
	distinct.Do(func() {
		for i := range distinct.payments {
			distinct.payments[i] = newPayment(b).tx(b).Bytes()
		}
	})
	return slices.Clone(distinct.payments[:])
}

func BenchmarkPaymentBatch(b *testing.B) { benchmarkBatch(b, distinctPayments(b), 0) }

// BenchmarkBadProofs is BenchmarkPaymentBatch with some proofs false in a way
// that only the multiscalar multiplication shows.
func BenchmarkBadProofs(b *testing.B) {
	for _, bad := range []int{1, 16, 128, 256} {
		b.Run(fmt.Sprint(bad, "-of-256"), func(b *testing.B) {
			payments := distinctPayments(b)
			for i := 0; i < len(payments); i += len(payments) / bad {
				payments[i] = slices.Clone(payments[i])
				payments[i][len(payments[i])-32] ^= 1 // the proof's last scalar
			}
			benchmarkBatch(b, payments, bad)
		})
	}
}

// benchmarkBatch takes one payment as one op. It verifies whole batches only, so
// it divides by the payments that it really verified.
func benchmarkBatch(b *testing.B, payments [][]byte, bad int) {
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
		refused := slices.DeleteFunc(zkvm.VerifyBatch(batch), func(err error) bool { return err == nil })
		if len(refused) != bad {
			b.Fatalf("refused %d payments, not %d: %v", len(refused), bad, refused)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(verified), "ns/op")
}
