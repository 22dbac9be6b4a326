package fhe

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
)

func TestProfileParameters(t *testing.T) {
	secureBits := map[int]map[int]int{1: {14: 438, 15: 881}, 2: {14: 430, 15: 868}}
	for _, p := range Profiles() {
		product := big.NewInt(1)
		for _, modulus := range p.keyModuli() {
			product.Mul(product, new(big.Int).SetUint64(modulus))
			if !ring.IsPrime(modulus) || modulus>>56 != 0 {
				t.Errorf("%s: %#x is not a prime of at most 56 bits", p.Name, modulus)
			}
		}
		if product.BitLen() > secureBits[p.Format][p.logN] || len(p.moduli) != baseLimbs+p.Depth {
			t.Errorf("%s: QP has %d bits in %d limbs", p.Name, product.BitLen(), len(p.moduli))
		}
		for _, modulus := range p.moduli[baseLimbs:] {
			if residue := modulus % p.plaintext; residue != p.scale && residue != p.plaintext-p.scale {
				t.Errorf("%s: %#x would change the scale", p.Name, modulus)
			}
		}
		t.Logf("%s: QP %d bits, ciphertext %d bytes, evaluation key %d", p.Name, product.BitLen(), p.CiphertextSize(), p.EvaluationKeySize())
	}
	if size := Standard.CiphertextSize(); size > 800_000 {
		t.Errorf("a standard ciphertext has %d bytes", size)
	}
}

// heaviestGates has four wires a level, and every gate at the full weight.
// Sharing so few factors makes its noise add up faster than any plan's.
func heaviestGates(depth int) []Gate {
	const width = 4
	var gates []Gate
	for bit := range width {
		gates = append(gates, Gate{Kind: Load, Input: Input{Bit: bit}})
	}
	pairs := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}, {1, 3}, {0, 0}, {1, 1}}
	for i := range depth * width {
		gate := Gate{Kind: Multiply}
		for j, pair := range pairs[:MaxGateWeight] {
			factor := func(side int) Linear {
				return Linear{Constant: j % 2, Terms: []Term{{i/width*width + (pair[side]+i)%width, 1 - j*side%2*2}}}
			}
			gate.Products = append(gate.Products, Product{factor(0), factor(1)})
		}
		gates = append(gates, gate)
	}
	return append(gates, Gate{Kind: Total, Summand: wire(len(gates) - 1)})
}

func wire(gate int) Linear { return Linear{Terms: []Term{{gate, 1}}} }

// clearValue is the last Multiply gate's value for one cell, modulo t.
func clearValue(gates []Gate, cell, t uint64) uint64 {
	values := make([]uint64, len(gates))
	for i, gate := range gates {
		if gate.Kind == Load {
			values[i] = cell >> gate.Input.Bit & 1
		}
		for _, product := range gate.Products {
			term := uint64(1)
			for _, factor := range product {
				term *= signedMod(factor.Constant+factor.Terms[0].Coefficient*int(values[factor.Terms[0].Gate]), t)
			}
			values[i] = (values[i] + term) % t
		}
	}
	return values[len(gates)-2]
}

// Lattigo's own decryptor reads the result of each profile's deepest circuit.
// Every coefficient is a draw of the noise that one batch adds to a sample.
func TestHeadroomOfTheDeepestCircuits(t *testing.T) {
	const deviations = 13 // a normal variable strays so far with probability 2^-125
	for _, p := range Profiles() {
		t.Run(p.Name, func(t *testing.T) {
			gates := heaviestGates(p.Depth)
			circuit := NewCircuit(gates, []int{len(gates) - 1})
			random, cells := rand.New(rand.NewPCG(1, 2)), make([]uint64, p.Slots())
			for i := range cells {
				cells[i] = random.Uint64N(16)
			}
			key, evaluator := testKeys(t, p)
			run := newEvaluation(evaluator, circuit, sourceOf(key, cells), Options{Workers: 1}, 1)
			for gate := range circuit.Gates() {
				if err := run.workers[0].run(gate, 0); err != nil {
					t.Fatal(err)
				}
			}
			slots, deviation := lattigoDecrypt(t, key, run.results[len(gates)-2])
			var want [16]uint64
			for cell := range want {
				want[cell] = clearValue(gates, uint64(cell), p.plaintext)
			}
			if !slices.EqualFunc(cells, slots, func(cell, slot uint64) bool { return slot == want[cell] }) {
				t.Fatal("the slots decrypt wrongly")
			}
			summed := deviation * math.Sqrt(float64(p.Batches(p.MaxRows())))
			t.Logf("depth %d: deviation %.1f a batch; the bound is %.1f deviations at the row limit", circuit.Depth(), deviation, float64(p.NoiseBound())/summed)
			if circuit.Depth() != p.Depth || deviations*summed > float64(p.NoiseBound()) {
				t.Errorf("depth %d, noise %.0f, bound %d", circuit.Depth(), deviations*summed, p.NoiseBound())
			}
		})
	}
}

func lattigoDecrypt(t *testing.T, key *SecretKey, ct ciphertext) (slots []uint64, deviation float64) {
	p, arithmetic := key.profile, key.profile.arithmetic()
	secret := rlwe.NewSecretKey(arithmetic.params)
	copy(secret.Value.Q.Coeffs, key.limbs)
	theirs := rlwe.NewCiphertext(arithmetic.params, 1, baseLimbs-1)
	theirs.Value[0].Coeffs, theirs.Value[1].Coeffs = ct[0], ct[1]
	theirs.IsBatched, theirs.Scale, theirs.LogDimensions = true, rlwe.NewScaleModT(p.scale, p.plaintext), arithmetic.params.LogMaxDimensions()
	plaintext := rlwe.NewDecryptor(arithmetic.params, secret).DecryptNew(theirs)
	slots = make([]uint64, p.Slots())
	if err := arithmetic.encoder.ShallowCopy().Decode(plaintext, slots); err != nil {
		t.Fatal(err)
	}
	arithmetic.params.RingQ().AtLevel(baseLimbs-1).INTT(plaintext.Value, plaintext.Value)
	var squares float64
	for i := range p.Slots() {
		noise, _ := p.noisyCoefficient(Residue{plaintext.Value.Coeffs[0][i], plaintext.Value.Coeffs[1][i]}).Float64()
		squares += noise * noise
	}
	return slots, math.Sqrt(squares/float64(p.Slots())) / float64(p.plaintext)
}

func TestSamplesDecodeUnderTheWorstFlooding(t *testing.T) {
	for _, p := range Profiles() {
		key, evaluator := testKeys(t, p)
		circuit := NewCircuit([]Gate{{Kind: Load}, {Kind: Total, Summand: wire(0)}}, []int{1})
		samples, err := evaluator.Evaluate(t.Context(), circuit, 5, sourceOf(key, []uint64{1, 0, 1, 1, 0}), Options{})
		if err != nil {
			t.Fatal(err)
		}
		worst := MaxPieces*p.FloodBound() + p.NoiseBound()
		for _, subtract := range []bool{false, true} {
			// The phase as a custodian computes it, from the exported parts.
			phase := samples[0].B
			for k, modulus := range p.SampleModuli() {
				for i, c := range key.Coefficients() {
					phase[k] = (phase[k] + mulMod(samples[0].A[k][i], signedMod(int(c), modulus), modulus)) % modulus
				}
				flood := worst % modulus
				if subtract {
					flood = modulus - flood
				}
				phase[k] = (phase[k] + flood) % modulus
			}
			if got := p.Decode(phase); got != 3 || p.FloodBound()>>40 != p.NoiseBound() {
				t.Errorf("%s: flooded count is %d, want 3", p.Name, got)
			}
		}
	}
}

// Security rests on these distributions, and nothing else would notice a
// sampler that returned zeros.
func TestSecretAndFreshNoiseDistributions(t *testing.T) {
	p := Standard
	key, evaluator := testKeys(t, p)
	histogram := map[int8]int{}
	for _, c := range key.Coefficients() {
		histogram[c]++
	}
	for c := int8(-1); c <= 1; c++ {
		if math.Abs(float64(histogram[c])/float64(p.Slots())-1.0/3) > 0.02 {
			t.Errorf("secret coefficients: %v", histogram)
		}
	}
	w := newEvaluation(evaluator, NewCircuit(nil, nil), sourceOf(key, []uint64{1}), Options{Workers: 1}, 1).workers[0]
	fresh, err := w.load(Input{}, 0, baseLimbs)
	if err != nil {
		t.Fatal(err)
	}
	if _, deviation := lattigoDecrypt(t, key, fresh); math.Abs(deviation-3.25) > 0.08 {
		t.Errorf("fresh noise has deviation %.2f", deviation)
	}
	for k, modulus := range p.SampleModuli() {
		var eighths [8]int
		for _, residue := range fresh[1][k] {
			eighths[residue*8/modulus]++
		}
		if slices.Min(eighths[:]) < p.Slots()/9 {
			t.Errorf("the mask is not uniform: %v", eighths)
		}
	}
}
