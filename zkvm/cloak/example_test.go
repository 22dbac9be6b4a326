package cloak_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Split 100 of one asset into 75 and 25, showing the verifier only commitments.
func Example() {
	prover := r1cs.NewProver(r1cs.NewTranscript("1 input, 2 outputs"))
	verifier := r1cs.NewVerifier(r1cs.NewTranscript("1 input, 2 outputs"))
	gold := r1cs.ScalarFromUint64(79)
	var known, hidden []cloak.Value
	for _, amount := range []uint64{100, 75, 25} {
		q, quantity := prover.Commit(r1cs.ScalarFromUint64(amount), r1cs.RandomScalar())
		f, flavor := prover.Commit(gold, r1cs.RandomScalar())
		known = append(known, cloak.Value{Quantity: quantity, Flavor: flavor})
		hidden = append(hidden, cloak.Value{Quantity: verifier.Commit(q), Flavor: verifier.Commit(f)})
	}

	if err := cloak.Cloak(prover.System, known[:1], known[1:]); err != nil {
		log.Fatal(err)
	}
	proof, err := prover.Prove()
	if err != nil {
		log.Fatal(err)
	}

	if err := cloak.Cloak(verifier.System, hidden[:1], hidden[1:]); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(proof), "bytes:", verifier.Verify(proof))
	// Output: 1025 bytes: <nil>
}
