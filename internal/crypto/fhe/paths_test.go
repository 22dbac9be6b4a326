package fhe

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// digestOfDeepestRun covers a key, a ciphertext, and the samples of the heaviest
// circuit at full depth and of one with a pivot, over two batches.
func digestOfDeepestRun(t *testing.T, p *Profile) string {
	key, evaluator := testKeys(t, p)
	cells, gates := make([]uint64, p.Slots()+3), heaviestGates(p.Depth)
	for i := range cells {
		cells[i] = uint64(i) * 0x9e3779b97f4a7c15
	}
	data := slices.Concat(key.EvaluationKey(), key.Encrypt(cells[:p.Slots()], 0, 0, 7))
	for _, circuit := range []*Circuit{NewCircuit(gates, []int{len(gates) - 1}), matchCircuit(5)} {
		samples, err := evaluator.Evaluate(t.Context(), circuit, len(cells), sourceOf(key, cells), Options{Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		hash := samples[0].Hash()
		data = append(data, hash[:]...)
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(data))
}

func TestEveryPathGivesTheSameBytes(t *testing.T) {
	// These come from the protocol 1 release, whose arithmetic is Lattigo's.
	digests := map[*Profile]string{
		Standard: "0cea98c08e49c2b97b21fa48711abb8b",
		Large:    "a6e613c299825ed9dc76f8ccfc4579ee",
		Deep:     "5b5b9d739c2ded1012b9925b26b4fbeb",
	}
	for _, path := range rns.Available() {
		t.Cleanup(rns.Use(path))
		for _, p := range Profiles() {
			got := digestOfDeepestRun(t, p.InsecureMiniature(8))
			if digests[p] == "" {
				digests[p] = got
			}
			if got != digests[p] {
				t.Errorf("%s on %v: digest %s, want %s", p.Name, path, got, digests[p])
			}
		}
	}
}

func TestKeySwitchesFitALazySum(t *testing.T) {
	for _, p := range Profiles() {
		if n := digits(len(p.moduli)); n > rns.MaxProducts {
			t.Errorf("%s has %d digits", p.Name, n)
		}
	}
}
