package r1cs_test

import (
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

type circuit func(cs *r1cs.System, v []r1cs.Variable)

func mulCircuit(cs *r1cs.System, v []r1cs.Variable) {
	_, _, o := cs.Multiply(r1cs.Sum{v[0].Plus(), v[1].Plus()}, r1cs.Sum{v[2].Plus(), v[3].Plus()})
	cs.Constrain(r1cs.Sum{v[4].Plus(), v[5].Plus(), o.Minus()})
}

func linearCircuit(cs *r1cs.System, v []r1cs.Variable) {
	cs.Constrain(r1cs.Sum{v[0].Plus(), v[1].Plus(), v[2].Minus()})
}

func rangeCircuit(bits int) circuit {
	return func(cs *r1cs.System, v []r1cs.Variable) {
		for _, variable := range v {
			must(cloak.Range(cs, r1cs.Sum{variable.Plus()}, bits))
		}
	}
}

// shuffleCircuit requires the second half of v to be a permutation of the first.
func shuffleCircuit(cs *r1cs.System, v []r1cs.Variable) {
	cs.Defer(func(cs r1cs.Phase2) {
		shift := r1cs.Constant(cs.Challenge("shuffle challenge").Neg())
		product := func(v []r1cs.Variable) r1cs.Variable {
			result := r1cs.Sum{v[len(v)-1].Plus(), shift}
			for i := len(v) - 2; i >= 0; i-- {
				_, _, o := cs.Multiply(result, r1cs.Sum{v[i].Plus(), shift})
				result = r1cs.Sum{o.Plus()}
			}
			return result[0].Variable
		}
		cs.Constrain(r1cs.Sum{product(v[:len(v)/2]).Plus(), product(v[len(v)/2:]).Minus()})
	})
}

func mixedCircuit(bits int) circuit {
	return func(cs *r1cs.System, v []r1cs.Variable) {
		shuffleCircuit(cs, v)
		rangeCircuit(bits)(cs, v[len(v)/2:])
	}
}

func cloakCircuit(inputs int) circuit {
	return func(cs *r1cs.System, v []r1cs.Variable) {
		var values []cloak.Value
		for ; len(v) > 0; v = v[2:] {
			values = append(values, cloak.Value{Quantity: v[0], Flavor: v[1]})
		}
		must(cloak.Cloak(cs, values[:inputs], values[inputs:]))
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func number(n int64) r1cs.Scalar { return r1cs.ScalarFromInt64(n) }

func numbers(values ...int64) (scalars []r1cs.Scalar) {
	for _, n := range values {
		scalars = append(scalars, number(n))
	}
	return scalars
}

func prove(build circuit, values []r1cs.Scalar) (commitments []r1cs.Compressed, proof []byte, err error) {
	prover := r1cs.NewProver(r1cs.NewTranscript("test"))
	var variables []r1cs.Variable
	for _, value := range values {
		commitment, variable := prover.Commit(value, r1cs.RandomScalar())
		commitments, variables = append(commitments, commitment), append(variables, variable)
	}
	build(prover.System, variables)
	proof, err = prover.Prove()
	return commitments, proof, err
}

func newVerifier(t *r1cs.Transcript, build circuit, commitments []r1cs.Compressed) *r1cs.Verifier {
	verifier := r1cs.NewVerifier(t)
	variables := make([]r1cs.Variable, len(commitments))
	for i, commitment := range commitments {
		variables[i] = verifier.Commit(commitment)
	}
	build(verifier.System, variables)
	return verifier
}

func verify(build circuit, commitments []r1cs.Compressed, proof []byte) error {
	return newVerifier(r1cs.NewTranscript("test"), build, commitments).Verify(proof)
}

func onEveryPath(t *testing.T, test func(*testing.T)) {
	for _, path := range simd.Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer simd.Use(path)()
			test(t)
		})
	}
}
