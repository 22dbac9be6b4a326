package r1cs_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Prove that two hidden numbers multiply to 221.
func Example() {
	start := func(product uint64) *r1cs.Transcript {
		t := r1cs.NewTranscript("factors")
		t.AppendUint64("product", product) // it shapes the circuit, so it must be here
		return t
	}
	circuit := func(cs *r1cs.System, p, q r1cs.Variable, product uint64) {
		_, _, pq := cs.Multiply(r1cs.Sum{p.Plus()}, r1cs.Sum{q.Plus()})
		cs.Constrain(r1cs.Sum{pq.Minus(), r1cs.Constant(r1cs.ScalarFromUint64(product))})
	}

	prover := r1cs.NewProver(start(221))
	hiddenP, p := prover.Commit(r1cs.ScalarFromUint64(13), r1cs.RandomScalar())
	hiddenQ, q := prover.Commit(r1cs.ScalarFromUint64(17), r1cs.RandomScalar())
	circuit(prover.System, p, q, 221)
	proof, err := prover.Prove()
	if err != nil {
		log.Fatal(err)
	}

	for _, claim := range []uint64{221, 222} {
		verifier := r1cs.NewVerifier(start(claim))
		circuit(verifier.System, verifier.Commit(hiddenP), verifier.Commit(hiddenQ), claim)
		fmt.Println(claim, verifier.Verify(proof))
	}
	// Output:
	// 221 <nil>
	// 222 the proof does not hold
}
