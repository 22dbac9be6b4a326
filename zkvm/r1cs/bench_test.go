package r1cs_test

import (
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// BenchmarkCloak measures the proof of a payment with two inputs and three outputs.
func BenchmarkCloak(b *testing.B) {
	build, values := cloakCircuit(2), numbers(70, 1, 30, 1, 60, 1, 39, 1, 1, 1)
	commitments, proof, err := prove(build, values)
	if err != nil {
		b.Fatal(err)
	}
	b.Run("prove", func(b *testing.B) {
		for b.Loop() {
			_, _, err := prove(build, values)
			must(err)
		}
	})
	b.Run("verify", func(b *testing.B) {
		for b.Loop() {
			must(verify(build, commitments, proof))
		}
	})
	b.Run("batch", func(b *testing.B) {
		statements := make([]*r1cs.Statement, 256)
		for b.Loop() {
			for i := range statements {
				statements[i] = new(r1cs.Statement)
				must(newVerifier(r1cs.NewTranscript("test"), build, commitments).AddTo(statements[i], proof))
			}
			must(errors.Join(r1cs.VerifyBatch(statements)...))
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(statements)), "ns/proof")
	})
}
