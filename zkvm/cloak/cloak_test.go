package cloak

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// holds proves and verifies a circuit over committed secrets, and checks that
// both sides agree and use the promised number of multipliers.
func holds(t *testing.T, secrets []r1cs.Scalar, multipliers int, build func(*r1cs.System, []r1cs.Variable) error) bool {
	t.Helper()
	prover, verifier := r1cs.NewProver(r1cs.NewTranscript("test")), r1cs.NewVerifier(r1cs.NewTranscript("test"))
	var proverSide, verifierSide []r1cs.Variable
	for _, secret := range secrets {
		commitment, v := prover.Commit(secret, r1cs.RandomScalar())
		proverSide, verifierSide = append(proverSide, v), append(verifierSide, verifier.Commit(commitment))
	}
	if err := errors.Join(build(prover.System, proverSide), build(verifier.System, verifierSide)); err != nil {
		t.Fatal(err)
	}
	proof, proveErr := prover.Prove()
	err := verifier.Verify(proof)
	if (err == nil) != (proveErr == nil) || err != nil && !errors.Is(err, r1cs.ErrInvalidProof) {
		t.Fatalf("proving gave %v, verifying %v", proveErr, err)
	}
	if verifier.Multipliers() != multipliers {
		t.Fatalf("used %d multipliers, not %d", verifier.Multipliers(), multipliers)
	}
	return err == nil
}

type coin struct{ quantity, flavor int64 }

func cloaks(t *testing.T, inputs, outputs []coin) bool {
	t.Helper()
	var secrets []r1cs.Scalar
	for _, side := range [][]coin{inputs, outputs} {
		for _, c := range side {
			secrets = append(secrets, r1cs.ScalarFromInt64(c.quantity), r1cs.ScalarFromInt64(c.flavor))
		}
	}
	return holds(t, secrets, Multipliers(len(inputs), len(outputs)), func(cs *r1cs.System, v []r1cs.Variable) error {
		var values []Value
		for ; len(v) > 0; v = v[2:] {
			values = append(values, Value{v[0], v[1]})
		}
		return Cloak(cs, values[:len(inputs)], values[len(inputs):])
	})
}

func TestCloak(t *testing.T) {
	const most = math.MaxInt64
	for _, c := range []struct {
		name            string
		inputs, outputs []coin
		want            bool
	}{
		{"pass", []coin{{5, 1}}, []coin{{5, 1}}, true},
		{"merge", []coin{{2, 1}, {9, 2}, {3, 1}}, []coin{{9, 2}, {5, 1}}, true},
		{"split", []coin{{5, 1}}, []coin{{0, 1}, {2, 1}, {3, 1}}, true},
		{"flavor zero", []coin{{2, 0}, {1, 1}, {3, 0}}, []coin{{1, 1}, {5, 0}}, true},
		{"borrowed", []coin{{-3, 1}, {5, 1}}, []coin{{2, 1}}, true},
		{"sums beyond 64 bits", []coin{{most, 1}, {most, 1}, {most, 1}}, []coin{{most, 1}, {most, 1}, {most, 1}}, true},
		{"cancelled flavor, empty output", []coin{{3, 1}, {7, 2}, {-3, 1}}, []coin{{7, 2}, {0, 1}}, true},
		{"cancelled flavor, repeated output", []coin{{3, 1}, {7, 2}, {-3, 1}}, []coin{{6, 2}, {1, 2}}, true},
		{"empty outputs of a new flavor", []coin{{3, 1}, {4, 1}}, []coin{{0, 2}, {7, 1}, {0, 2}}, true},
		{"cancelled flavor with no match", []coin{{3, 1}, {7, 2}, {-3, 1}}, []coin{{7, 2}}, false},
		{"inflation", []coin{{2, 1}, {3, 1}}, []coin{{6, 1}}, false},
		{"burning", []coin{{5, 1}}, []coin{{2, 1}, {2, 1}}, false},
		{"changed flavor", []coin{{5, 1}}, []coin{{5, 2}}, false},
		{"swapped flavors", []coin{{5, 1}, {6, 2}}, []coin{{5, 2}, {6, 1}}, false},
		{"negative output", []coin{{5, 1}}, []coin{{6, 1}, {-1, 1}}, false},
		{"value from padding", []coin{{5, 1}}, []coin{{5, 1}, {1, 0}}, false},
	} {
		if got := cloaks(t, c.inputs, c.outputs); got != c.want {
			t.Errorf("%s: holds is %v", c.name, got)
		}
	}
}

func TestRandomCloaks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for m := 1; m <= 6; m++ {
		for n := 1; n <= 5; n++ {
			flavors := 1 + random.IntN(min(m, n))
			inputs, outputs := make([]coin, m), make([]coin, n)
			for i := range outputs {
				outputs[i] = coin{random.Int64N(100), int64(i % flavors)}
				inputs[i%flavors].quantity += outputs[i].quantity
			}
			for i := range inputs {
				moved := random.Int64N(200) - 100
				inputs[i].flavor = int64(i % flavors)
				inputs[i].quantity += moved
				inputs[i%flavors].quantity -= moved
			}
			for _, side := range [][]coin{inputs, outputs} {
				random.Shuffle(len(side), func(i, j int) { side[i], side[j] = side[j], side[i] })
			}
			if !cloaks(t, inputs, outputs) {
				t.Errorf("%v to %v is refused", inputs, outputs)
			}
			if outputs[random.IntN(n)].quantity++; cloaks(t, inputs, outputs) {
				t.Errorf("%v to %v is accepted", inputs, outputs)
			}
		}
	}
}

// An honest prover never breaks a mix, so a cheat is played here by hand.
func TestMixRefusesEveryOtherWitness(t *testing.T) {
	for _, c := range []struct {
		values [8]int64
		want   bool
	}{
		{[8]int64{2, 7, 3, 8, 2, 7, 3, 8}, true},
		{[8]int64{2, 7, 3, 7, 0, 9, 5, 7}, true},
		{[8]int64{2, 7, 3, 8, 1, 7, 3, 8}, false},
		{[8]int64{2, 7, 3, 8, 2, 9, 3, 8}, false},
		{[8]int64{2, 7, 3, 8, 2, 7, 4, 8}, false},
		{[8]int64{2, 7, 3, 8, 2, 7, 3, 9}, false},
		{[8]int64{2, 7, 3, 7, 1, 9, 5, 7}, false},
		{[8]int64{2, 7, 3, 8, 0, 9, 5, 7}, false},
		{[8]int64{2, 7, 3, 7, 0, 9, 6, 7}, false},
		{[8]int64{2, 7, 3, 7, 0, 9, 5, 8}, false},
	} {
		got := holds(t, scalars(c.values[:]), 1, func(cs *r1cs.System, v []r1cs.Variable) error {
			cs.Defer(func(cs r1cs.Phase2) {
				mix(cs, Value{v[0], v[1]}, Value{v[2], v[3]}, Value{v[4], v[5]}, Value{v[6], v[7]})
			})
			return nil
		})
		if got != c.want {
			t.Errorf("%v: holds is %v", c.values, got)
		}
	}
}

func scalars(numbers []int64) (out []r1cs.Scalar) {
	for _, n := range numbers {
		out = append(out, r1cs.ScalarFromInt64(n))
	}
	return out
}

func TestShuffle(t *testing.T) {
	for _, c := range []struct {
		width int
		x, y  []int64
		want  bool
	}{
		{1, nil, nil, true},
		{2, []int64{1, 2}, []int64{1, 2}, true},
		{2, []int64{1, 2}, []int64{2, 1}, false},
		{1, []int64{1, 2, 2}, []int64{2, 1, 2}, true},
		{1, []int64{1, 2, 2}, []int64{1, 1, 2}, false},
		{3, []int64{1, 2, 3, 4, 5, 6}, []int64{4, 5, 6, 1, 2, 3}, true},
		{3, []int64{1, 2, 3, 4, 5, 6}, []int64{4, 5, 3, 1, 2, 6}, false},
		{3, []int64{1, 2, 3, 4, 5, 6}, []int64{4, 6, 5, 1, 2, 3}, false},
	} {
		n := len(c.x) / c.width
		got := holds(t, scalars(append(c.x, c.y...)), ShuffleMultipliers(n), func(cs *r1cs.System, v []r1cs.Variable) error {
			rows := slices.Collect(slices.Chunk(v, c.width))
			return Shuffle(cs, rows[:n], rows[n:])
		})
		if got != c.want {
			t.Errorf("%v to %v: holds is %v", c.x, c.y, got)
		}
	}
}

func TestRange(t *testing.T) {
	for _, bits := range []int{1, 7, 64} {
		top := r1cs.ScalarFromUint64(1<<bits - 1)
		for value, want := range map[r1cs.Scalar]bool{{}: true, top: true, top.Add(one): false, one.Neg(): false} {
			got := holds(t, []r1cs.Scalar{value}, bits, func(cs *r1cs.System, v []r1cs.Variable) error {
				return Range(cs, r1cs.Sum{v[0].Plus()}, bits)
			})
			if got != want {
				t.Errorf("%x in %d bits: holds is %v", value.Bytes(), bits, got)
			}
		}
	}
}

func TestShapes(t *testing.T) {
	cs := r1cs.NewVerifier(r1cs.NewTranscript("test")).System
	single, most, narrow, wide := make([]Value, 1), make([]Value, MaxValues), make([]r1cs.Variable, 1), make([]r1cs.Variable, 2)
	for name, err := range map[string]error{
		"no inputs":    Cloak(cs, nil, single),
		"no outputs":   Cloak(cs, single, nil),
		"too many":     Cloak(cs, append(most, Value{}), single),
		"no bits":      Range(cs, nil, 0),
		"65 bits":      Range(cs, nil, 65),
		"unequal rows": Shuffle(cs, [][]r1cs.Variable{narrow}, nil),
		"ragged rows":  Shuffle(cs, [][]r1cs.Variable{narrow, narrow}, [][]r1cs.Variable{narrow, wide}),
		"empty rows":   Shuffle(cs, [][]r1cs.Variable{nil}, [][]r1cs.Variable{nil}),
	} {
		if !errors.Is(err, ErrShape) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if err := Cloak(cs, most, most); err != nil || Multipliers(MaxValues, MaxValues) > r1cs.MaxMultipliers {
		t.Errorf("the largest cloak does not fit: %v", err)
	}
}
