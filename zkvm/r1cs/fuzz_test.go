package r1cs_test

import (
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Nobody knows an opening of these commitments, so no bytes may prove anything.
func FuzzVerify(f *testing.F) {
	build := mixedCircuit(2)
	commitments, proof, _ := prove(build, numbers(1, 2, 2, 1))
	for i := range commitments {
		commitments[i] = r1cs.Commit(r1cs.RandomScalar(), r1cs.RandomScalar()).Compress()
	}
	f.Add(proof)
	f.Add(make([]byte, r1cs.ProofSize(0, false)))
	f.Fuzz(func(t *testing.T, proof []byte) {
		if err := verify(build, commitments, proof); !errors.Is(err, r1cs.ErrMalformedProof) && !errors.Is(err, r1cs.ErrInvalidProof) {
			t.Fatalf("got %v", err)
		}
	})
}
