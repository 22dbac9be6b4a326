package fhe

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var miniature = Standard.InsecureMiniature(6)

func testKeys(t testing.TB, p *Profile) (*SecretKey, *Evaluator) {
	t.Helper()
	key := p.SecretKeyFromSeed([SeedSize]byte{1})
	evaluator, err := p.NewEvaluator(key.EvaluationKey())
	if err != nil {
		t.Fatal(err)
	}
	return key, evaluator
}

func sourceOf(key *SecretKey, cells []uint64) Source {
	slots := key.profile.Slots()
	return func(batch, column, bit int) ([]byte, error) {
		return key.Encrypt(cells[batch*slots:min((batch+1)*slots, len(cells))], batch, column, bit), nil
	}
}

// matchCircuit counts the cells whose four bits equal the pivot's, and all rows.
func matchCircuit(pivot uint64) *Circuit {
	var gates []Gate
	for bit := range 4 {
		gates = append(gates, Gate{Kind: Load, Input: Input{Bit: bit, MatchPivot: true}})
	}
	for i := range 3 {
		gates = append(gates, Gate{Kind: Multiply, Products: []Product{{wire(2 * i), wire(2*i + 1)}}})
	}
	gates = append(gates, Gate{Kind: Total, Summand: wire(6)}, Gate{Kind: Total, Summand: Linear{Constant: 1}})
	return NewCircuit(gates, []int{7, 8}).WithPivots(pivot)
}

func TestCountsIgnorePaddingAndWorkers(t *testing.T) {
	key, evaluator := testKeys(t, miniature)
	random := rand.New(rand.NewPCG(3, 4))
	for _, rows := range []int{0, 1, 63, 64, 65, 1000} {
		cells, histogram := make([]uint64, rows), [16]uint64{}
		for i := range cells {
			cells[i] = random.Uint64N(16)
			histogram[cells[i]]++
		}
		for _, pivot := range []uint64{0, 5, 15} {
			hashes := map[[sha256.Size]byte]bool{}
			for _, workers := range []int{1, 2, 7} {
				samples, err := evaluator.Evaluate(t.Context(), matchCircuit(pivot), rows, sourceOf(key, cells), Options{Workers: workers})
				if err != nil {
					t.Fatal(err)
				}
				if matches, all := key.Decrypt(samples[0]), key.Decrypt(samples[1]); matches != histogram[pivot] || all != uint64(rows) {
					t.Errorf("pivot %d: %d of %d, want %d of %d", pivot, matches, all, histogram[pivot], rows)
				}
				hashes[samples[0].Hash()] = true
			}
			if len(hashes) != 1 {
				t.Errorf("%d rows: the sample depends on the number of workers", rows)
			}
		}
	}
}

// Stored datasets and custodians' agreement depend on these exact bytes.
func TestBytesNeverChange(t *testing.T) {
	for p, want := range map[*Profile]string{
		Standard:  "cf2d598d17000aa63ad214eda586bc20",
		Large:     "20a85deb7f608a49eabab69ed9c2c640",
		Deep:      "068273a47b2bf128eb7267b050c48926",
		Standard2: "14b41d84908f1c1dd7d0e1b83fdaaf4a",
		Large2:    "2d01828ad6ac3470603bd43e35ee4c9c",
		Deep2:     "1cb2caab8d1477e1f6d81ebe37207b44",
	} {
		key, evaluator := testKeys(t, p)
		cells := []uint64{5, 4, 5}
		samples, err := evaluator.Evaluate(t.Context(), matchCircuit(5), len(cells), sourceOf(key, cells), Options{})
		if err != nil {
			t.Fatal(err)
		}
		sample := samples[0].Hash()
		got := fmt.Sprintf("%.16x", sha256.Sum256(slices.Concat(key.EvaluationKey(), key.Encrypt(cells, 1, 2, 0), sample[:])))
		if got != want {
			t.Errorf("%s: digest %s", p.Name, got)
		}
	}
}

func TestRandomnessIsNeverSharedBetweenCiphertexts(t *testing.T) {
	key, other := miniature.NewSecretKey(), miniature.NewSecretKey()
	seeds := map[string]bool{}
	ciphertexts := [][]byte{
		key.Encrypt([]uint64{3}, 0, 0, 0), key.Encrypt([]uint64{2}, 0, 0, 0), key.Encrypt([]uint64{3}, 1, 0, 0),
		key.Encrypt([]uint64{3}, 0, 1, 0), key.Encrypt([]uint64{3}, 0, 0, 1), other.Encrypt([]uint64{3}, 0, 0, 0),
	}
	for _, data := range ciphertexts {
		seeds[string(data[:headerSize])] = true
	}
	if len(seeds) != len(ciphertexts) || !bytes.Equal(ciphertexts[0], key.Encrypt([]uint64{3}, 0, 0, 0)) {
		t.Errorf("%d seeds for %d ciphertexts, or encryption does not repeat", len(seeds), len(ciphertexts))
	}
}

func TestEvaluationStops(t *testing.T) {
	key, evaluator := testKeys(t, miniature)
	good, errMissing := sourceOf(key, make([]uint64, 640)), errors.New("no such blob")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		want       error
		thirdBatch func() ([]byte, error)
	}{
		{errMissing, func() ([]byte, error) { return nil, errMissing }},
		{ErrMalformed, func() ([]byte, error) { return []byte{1}, nil }},
		{context.Canceled, func() ([]byte, error) { cancel(); return good(2, 0, 0) }},
	} {
		source := func(batch, column, bit int) ([]byte, error) {
			if batch >= 2 {
				return c.thirdBatch()
			}
			return good(batch, column, bit)
		}
		if _, err := evaluator.Evaluate(ctx, matchCircuit(0), 640, source, Options{Workers: 3}); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	gates := heaviestGates(miniature.Depth + 1)
	for rows, circuit := range map[int]*Circuit{1: NewCircuit(gates, []int{len(gates) - 1}), miniature.MaxRows() + 1: matchCircuit(0)} {
		if _, err := evaluator.Evaluate(t.Context(), circuit, rows, good, Options{}); err == nil {
			t.Errorf("ran %d rows at depth %d", rows, circuit.Depth())
		}
	}
}

func TestLaterBatchesNeedNoMoreMemory(t *testing.T) {
	key, evaluator := testKeys(t, miniature)
	run := newEvaluation(evaluator, matchCircuit(0), sourceOf(key, make([]uint64, 640)), Options{Workers: 1}, 10)
	var limbs []int
	for batch := range 10 {
		if err := run.batch(t.Context(), batch); err != nil {
			t.Fatal(err)
		}
		limbs = append(limbs, len(run.pool.free))
	}
	if limbs[0] == 0 || len(slices.Compact(slices.Clone(limbs))) != 1 {
		t.Errorf("limbs after each batch: %v", limbs)
	}
}

func TestDecodersAreStrict(t *testing.T) {
	key := miniature.NewSecretKey()
	decodeKey := func(data []byte) error { _, err := miniature.NewEvaluator(data); return err }
	for _, format := range []struct {
		data  []byte
		check func([]byte) error
	}{
		{key.Encrypt([]uint64{1}, 0, 0, 0), miniature.CheckCiphertext},
		{key.EvaluationKey(), miniature.CheckEvaluationKey},
		{key.EvaluationKey(), decodeKey},
	} {
		data, ones := format.data, bytes.Repeat([]byte{0xff}, 7)
		if err := format.check(data); err != nil {
			t.Fatal(err)
		}
		for i, c := range []struct {
			data []byte
			want string
		}{
			{nil, "0 bytes"},
			{data[:len(data)-1], "bytes"},
			{slices.Concat(data, []byte{0}), "bytes"},
			{slices.Concat([]byte{0}, data[1:]), "header"},
			{slices.Concat([]byte{2}, data[1:]), "newer"},
			{slices.Concat([]byte{1, Large.id}, data[2:]), "header"},
			{slices.Concat(data[:headerSize], ones, data[headerSize+7:]), "residue"},
			{slices.Concat(data[:len(data)-7], ones), "residue"},
		} {
			if err := format.check(c.data); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("case %d: got %v, want %q", i, err, c.want)
			}
		}
	}
}

func TestLimbsRoundTripUpToTheModulus(t *testing.T) {
	for _, modulus := range slices.Concat(Standard.keyModuli(), Deep.keyModuli()) {
		limb, got := make([]uint64, 64), make([]uint64, 64)
		newStream([SeedSize]byte{}, 0).uniform(limb, modulus)
		limb[0], limb[63] = 0, modulus-1
		data := appendLimb(nil, limb, modulus)
		if rest, err := readLimb(got, data, modulus); err != nil || len(rest) != 0 || !slices.Equal(got, limb) || len(data) != 8*bits.Len64(modulus) {
			t.Errorf("%#x: %v", modulus, err)
		}
		limb[63]++
		if _, err := readLimb(got, appendLimb(nil, limb, modulus), modulus); err == nil {
			t.Errorf("%#x: the modulus passed as a residue", modulus)
		}
	}
}

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		rows, depth int
		want        *Profile
	}{{65536, 9, Standard}, {65537, 8, Large}, {65537, 9, Deep}, {1, 10, Deep}, {786432, 16, Deep}, {786433, 0, nil}, {1, 17, nil}} {
		if got, err := Choose(1, c.rows, c.depth); got != c.want || (err != nil) != (c.want == nil) {
			t.Errorf("%d rows at depth %d: %v, %v", c.rows, c.depth, got, err)
		}
	}
	if _, err := Named(miniature.Name); err == nil {
		t.Error("the insecure profile can be chosen by name")
	}
}

func TestFormat2ProfilesAndNoiseRoom(t *testing.T) {
	deep, err := Choose(2, 1, 18)
	if err != nil || deep != Deep2 || Large.AtLeast(2) != Large2 || Large2.AtLeast(1) != Large2 || Standard2.Family() != "standard" {
		t.Errorf("chose %v, %v", deep, err)
	}
	for _, p := range Profiles() {
		rows := 3 * p.Slots()
		if room := p.NoiseRoom(rows); uint64(rows+2*room) >= p.plaintext || uint64(rows+2*room+2) < p.plaintext {
			t.Errorf("%s: room for %d", p.Name, room)
		}
	}
}
