package r1cs_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// randomCircuit mixes every kind of call in both phases. Its last constraint
// holds if v[0] is the number given to it.
func randomCircuit(seed uint64, first int64) circuit {
	return func(cs *r1cs.System, v []r1cs.Variable) {
		random := rand.New(rand.NewPCG(seed, 0))
		known := append([]r1cs.Variable{r1cs.One()}, v...)
		sum := func() (s r1cs.Sum) {
			for range random.IntN(12) {
				s = append(s, known[random.IntN(len(known))].Times(number(random.Int64N(5)-2)))
			}
			return s
		}
		grow := func(cs *r1cs.System) {
			for range random.IntN(12) {
				a, b := sum(), sum()
				switch random.IntN(4) {
				case 3:
					value := random.Uint64()
					bit := cs.Bit(value)
					cs.Constrain(r1cs.Sum{bit.Minus(), r1cs.Constant(r1cs.ScalarFromUint64(value & 1))})
					known = append(known, bit)
				case 0:
					_, _, o := cs.Multiply(a, b)
					known = append(known, o)
				case 1:
					l, r, o := cs.Gate(cs.Value(a), cs.Value(b))
					known = append(known, l, r, o)
				default:
					same := cs.Allocate(cs.Value(a))
					cs.Constrain(append(a, same.Minus()))
					known = append(known, same)
				}
			}
			cs.Constrain(nil)
		}
		grow(cs)
		for range random.IntN(3) {
			cs.Defer(func(cs r1cs.Phase2) {
				_, _, o := cs.Multiply(sum(), r1cs.Sum{r1cs.Constant(cs.Challenge("c"))})
				known = append(known, o)
				cs.Defer(func(cs r1cs.Phase2) { grow(cs.System) })
			})
		}
		cs.Constrain(r1cs.Sum{v[0].Minus(), r1cs.Constant(number(first))})
	}
}

func TestRandomCircuits(t *testing.T) {
	paths := simd.Available()
	for seed := range uint64(45) {
		// Each path must accept the others' proofs.
		restore := simd.Use(paths[int(seed)%len(paths)])
		commitments, proof, err := prove(randomCircuit(seed, 7), numbers(7, -3, 0))
		liarCommitments, lie, liarErr := prove(randomCircuit(seed, 8), numbers(7, -3, 0))
		restore()
		if err != nil || !errors.Is(liarErr, r1cs.ErrUnsatisfied) {
			t.Fatalf("seed %d: proving gave %v, and lying %v", seed, err, liarErr)
		}
		verifier := newVerifier(r1cs.NewTranscript("test"), randomCircuit(seed, 7), commitments)
		firstPhase := verifier.Multipliers()
		if err := verifier.Verify(proof); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if n := verifier.Multipliers(); len(proof) != r1cs.ProofSize(n, n > firstPhase) {
			t.Errorf("seed %d: %d bytes for %d multipliers", seed, len(proof), n)
		}
		for _, err := range []error{verify(randomCircuit(seed, 8), commitments, proof), verify(randomCircuit(seed, 8), liarCommitments, lie)} {
			if !errors.Is(err, r1cs.ErrInvalidProof) {
				t.Errorf("seed %d: a false statement gave %v", seed, err)
			}
		}
	}
}

// The longhand is the same circuit, in which a prover can try other wires.
func TestABitIsZeroOrOne(t *testing.T) {
	for _, c := range []struct {
		complement, bit int64
		valid           bool
	}{{1, 0, true}, {0, 1, true}, {-1, 2, false}, {0, 2, false}, {0, 0, false}} {
		commitments, proof, _ := prove(func(cs *r1cs.System, _ []r1cs.Variable) {
			l, r, o := cs.Gate(number(c.complement), number(c.bit))
			cs.Constrain(r1cs.Sum{o.Plus()})
			cs.Constrain(r1cs.Sum{l.Plus(), r.Plus(), r1cs.One().Minus()})
		}, nil)
		if err := verify(func(cs *r1cs.System, _ []r1cs.Variable) { cs.Bit(0) }, commitments, proof); (err == nil) != c.valid {
			t.Errorf("wires %d and %d: got %v", c.complement, c.bit, err)
		}
	}
}

func TestEveryByteMatters(t *testing.T) {
	build := mixedCircuit(2)
	commitments, proof, err := prove(build, numbers(1, 2, 2, 1))
	if err != nil || verify(build, commitments, proof) != nil {
		t.Fatal("the honest proof fails:", err)
	}
	for i := range proof {
		changed := slices.Clone(proof)
		changed[i] ^= 1 << (i % 7)
		if verify(build, commitments, changed) == nil || verify(build, commitments, proof[:i]) == nil {
			t.Errorf("accepted with byte %d changed or cut", i)
		}
	}
	for i := range commitments {
		changed := slices.Clone(commitments)
		changed[i] = r1cs.Compressed{1}
		if err := verify(build, changed, proof); !errors.Is(err, r1cs.ErrInvalidProof) {
			t.Errorf("invalid commitment %d gave %v", i, err)
		}
	}
}

func TestRefusedEncodings(t *testing.T) {
	commitments, proof, _ := prove(mulCircuit, numbers(1, 2, 3, 4, 20, 1))
	end := len(proof) - 32
	for name, c := range map[string]struct {
		proof []byte
		want  error
	}{
		"empty":              {nil, r1cs.ErrMalformedProof},
		"newer format":       {slices.Concat([]byte{2}, proof[1:]), r1cs.ErrMalformedProof},
		"trailing byte":      {slices.Concat(proof, []byte{0}), r1cs.ErrMalformedProof},
		"too many rounds":    {slices.Concat(proof, make([]byte, 64*16)), r1cs.ErrMalformedProof},
		"unreduced scalar":   {slices.Concat(proof[:end], slices.Repeat([]byte{255}, 32)), r1cs.ErrMalformedProof},
		"empty second phase": {slices.Concat([]byte{1}, proof[1:97], make([]byte, 96), proof[97:]), r1cs.ErrMalformedProof},
		"identity":           {slices.Concat(make([]byte, 33), proof[33:]), r1cs.ErrInvalidProof},
		"extra round":        {slices.Concat(proof[:end-32], proof[1:65], proof[end-32:]), r1cs.ErrInvalidProof},
	} {
		if err := verify(mulCircuit, commitments, c.proof); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestLimitsAndMisuse(t *testing.T) {
	gates := func(cs *r1cs.System, n int) (last r1cs.Variable) {
		for range n {
			last, _, _ = cs.Gate(number(1), number(1))
		}
		return last
	}
	foreign := gates(r1cs.NewVerifier(r1cs.NewTranscript("other")).System, 5)
	_, proof, _ := prove(linearCircuit, numbers(1, 2, 3))
	for name, c := range map[string]struct {
		build circuit
		want  error
	}{
		"multipliers": {func(cs *r1cs.System, _ []r1cs.Variable) { gates(cs, r1cs.MaxMultipliers+1) }, r1cs.ErrTooLarge},
		"late multipliers": {func(cs *r1cs.System, _ []r1cs.Variable) {
			cs.Defer(func(cs r1cs.Phase2) { gates(cs.System, r1cs.MaxMultipliers+1) })
		}, r1cs.ErrTooLarge},
		"terms": {func(cs *r1cs.System, _ []r1cs.Variable) {
			for range r1cs.MaxTerms + 1 {
				cs.Constrain(nil)
			}
		}, r1cs.ErrTooLarge},
		"terms of a bit": {func(cs *r1cs.System, _ []r1cs.Variable) {
			cs.Constrain(make(r1cs.Sum, r1cs.MaxTerms-3))
			cs.Bit(1)
		}, r1cs.ErrTooLarge},
		"early challenge":  {func(cs *r1cs.System, _ []r1cs.Variable) { r1cs.Phase2{System: cs}.Challenge("c") }, r1cs.ErrMisuse},
		"foreign variable": {func(cs *r1cs.System, _ []r1cs.Variable) { cs.Multiply(r1cs.Sum{foreign.Plus()}, nil) }, r1cs.ErrMisuse},
	} {
		if _, _, err := prove(c.build, nil); !errors.Is(err, c.want) {
			t.Errorf("%s: proving gave %v", name, err)
		}
		if err := verify(c.build, nil, proof); !errors.Is(err, c.want) {
			t.Errorf("%s: verifying gave %v", name, err)
		}
	}
	if err := verify(func(*r1cs.System, []r1cs.Variable) {}, make([]r1cs.Compressed, r1cs.MaxCommitments+1), proof); !errors.Is(err, r1cs.ErrTooLarge) {
		t.Errorf("too many commitments gave %v", err)
	}

	prover := r1cs.NewProver(r1cs.NewTranscript("test"))
	prover.Defer(func(r1cs.Phase2) { prover.Commit(number(1), number(1)) })
	for _, when := range []string{"a late commitment", "proving twice"} {
		if _, err := prover.Prove(); !errors.Is(err, r1cs.ErrMisuse) {
			t.Errorf("%s gave %v", when, err)
		}
		prover.Constrain(r1cs.Sum{prover.Allocate(number(1)).Plus()})
	}
}

func TestLargestCircuit(t *testing.T) {
	build, values := rangeCircuit(64), make([]r1cs.Scalar, r1cs.MaxMultipliers/64)
	if os.Getenv("QUINTET_LONG") == "" {
		values = values[:17]
	}
	for i := range values {
		values[i] = r1cs.ScalarFromUint64(^uint64(i))
	}
	commitments, proof, err := prove(build, values)
	if err = errors.Join(err, verify(build, commitments, proof)); err != nil {
		t.Error(err)
	}
}
