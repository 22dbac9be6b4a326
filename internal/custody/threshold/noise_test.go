package threshold

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
)

// The budget pays for the two highest rungs.
const topRung = privacy.Rungs - 1

var privateBinding = Binding{ChainID: "test", Dataset: 7, Budget: privacy.Cost(topRung - 1)}

func newPrivateFixture(t testing.TB, profile *fhe.Profile, n int) (f fixture, table []byte) {
	f = newFixture(t, profile, n)
	f.deal = must(f.dealer.Deal(privateBinding))
	correction := f.dealer.Correction()
	for i, m := range f.members {
		f.holders[i] = must(m.Receive(profile, privateBinding, f.deal, correction))
	}
	return f, f.dealer.Noise(privateBinding)
}

func drawsFrom(first uint64, count int) []privacy.Draw {
	next := privacy.Tally{topRung: first}
	return next.Take(slices.Repeat([]int{topRung}, count))
}

func TestDealtNoiseIsACuratorsWhoeverFails(t *testing.T) {
	const repeats = 20
	for _, n := range []int{1, 4, 7, 10} {
		profile := []*fhe.Profile{fhe.Standard2, fhe.Large2}[n%2].InsecureMiniature(6)
		f, table := newPrivateFixture(t, profile, n)
		samples := slices.Repeat(f.samples, repeats)
		noise := must(Pick(table, drawsFrom(0, len(samples))))
		curator, want := f.dealer.sampler(privateBinding, topRung), slices.Repeat(counts, repeats)
		for i := range want {
			want[i] += uint64(curator.Draw(topRung))
		}
		for _, lying := range []bool{false, true} {
			opening := f.holders[n-1].Begin(1, 0, samples, noise...)
			for from := range n - 1 {
				theirs := noise
				if from < Faults(n) && !lying {
					continue
				} else if from < Faults(n) {
					theirs = must(Pick(table, drawsFrom(1, len(samples))))
				}
				must(0, opening.Add(from, must(f.holders[from].Begin(1, 0, samples, theirs...).Seal())))
			}
			got, _ := opening.Counts()
			for i := range got {
				got[i] = profile.Centered(got[i], len(cells))
			}
			if !slices.Equal(got, want) {
				t.Errorf("n = %d, lying = %v: %v, want %v", n, lying, got, want)
			}
		}
	}
}

func TestEachRungOpensUpToItsLastDraw(t *testing.T) {
	f, table := newPrivateFixture(t, profile, 1)
	for _, rung := range []int{topRung - 1, topRung} {
		last, sampler := privacy.Supply(rung)-1, f.dealer.sampler(privateBinding, rung)
		for range last {
			sampler.Draw(rung)
		}
		got, _ := f.holders[0].Begin(1, 0, f.samples[:1], must(Pick(table, []privacy.Draw{{Rung: rung, Index: last}}))...).Counts()
		if want := counts[0] + uint64(sampler.Draw(rung)); profile.Centered(got[0], len(cells)) != want {
			t.Errorf("rung %d: %d, want %d", rung, got[0], int64(want))
		}
		if _, err := Pick(table, []privacy.Draw{{Rung: rung, Index: last + 1}}); !errors.Is(err, ErrBadDeal) {
			t.Errorf("rung %d, beyond its last draw: %v", rung, err)
		}
	}
}

func TestFaultyCustodiansCannotUnmaskTheNoise(t *testing.T) {
	for _, n := range []int{4, 7, 10} {
		f, table := newPrivateFixture(t, profile, n)
		modulus, unit := profile.Plaintext()
		known := map[piece]masks{}
		for _, h := range f.holders[:Faults(n)] {
			for p, seed := range h.seeds {
				known[p] = newMasks(seed, privateBinding, modulus)
			}
		}
		// What they can work out is the noise less one mask, which must look uniform.
		var quarters [4]float64
		sampler := f.dealer.sampler(privateBinding, topRung)
		for _, d := range must(Pick(table, drawsFrom(0, privacy.Draws))) {
			rest := d.rest - uint64(sampler.Draw(topRung))*unit + modulus<<30
			for _, m := range known {
				rest += m.of(d.draw)
			}
			quarters[rest%modulus*4/modulus] += 1.0 / privacy.Draws
		}
		if math.Abs(slices.Max(quarters[:])-slices.Min(quarters[:])) > 0.05 {
			t.Errorf("n = %d: %v", n, quarters)
		}
	}
}

func TestFloodingIsKeyedByTheSampleAndTheDraw(t *testing.T) {
	f, table := newPrivateFixture(t, profile, 4)
	h, p := f.holders[0], piece(2)
	flooding := func(sample *fhe.Sample, draw uint64) uint64 {
		noise := must(Pick(table, drawsFrom(draw, 1)))
		share := binary.LittleEndian.Uint64(h.Begin(1, 0, []*fhe.Sample{sample}, noise...).settled[p])
		rest := h.field.add(h.field.dot(sample.A, h.field.expand(h.seeds[p])), h.field.plain(newMasks(h.seeds[p], privateBinding, h.field.t).of(noise[0].draw)))
		return (share + h.field.moduli[0] - rest[0]) % h.field.moduli[0]
	}
	seen := map[uint64]bool{}
	for draw := range uint64(10) {
		seen[flooding(f.samples[0], draw)], seen[flooding(f.samples[1], draw)] = true, true
	}
	if len(seen) != 20 || !seen[flooding(f.samples[0], 3)] {
		t.Errorf("%d floodings for 20 pairs of a sample and a draw, or a restart gives another", len(seen))
	}
}

func TestAPrivateDealHasNoExactOpening(t *testing.T) {
	f, table := newPrivateFixture(t, profile, 4)
	for _, budget := range []uint64{0, privateBinding.Budget + 1} {
		other := privateBinding
		other.Budget = budget
		if _, err := f.members[0].Receive(profile, other, f.deal, f.dealer.Correction()); !errors.Is(err, ErrBadDeal) {
			t.Errorf("under a budget of %d: %v", budget, err)
		}
	}
	elsewhere := privateBinding
	elsewhere.Dataset++
	if bytes.Equal(table[:30], f.dealer.Noise(elsewhere)[:30]) || len(table) != NoiseSize(privateBinding.Budget) || NoiseSize(0) != 0 {
		t.Error("the noise is not this dataset's own, or has the wrong size")
	}
	defer func() {
		if recover() == nil {
			t.Error("samples opened without draws")
		}
	}()
	f.holders[0].Begin(1, 0, f.samples)
}

func FuzzPick(f *testing.F) {
	f.Add(make([]byte, rungBytes+topExtra), topRung, uint64(privacy.TopDraws-1))
	f.Add(make([]byte, rungBytes+topExtra), topRung-1, uint64(0))
	f.Add(make([]byte, rungBytes+topExtra), topRung, uint64(privacy.TopDraws))
	f.Add(make([]byte, rungBytes), topRung, uint64(0))
	f.Fuzz(func(t *testing.T, table []byte, rung int, index uint64) {
		if _, err := Pick(table, []privacy.Draw{{Rung: rung, Index: index}}); err != nil && !errors.Is(err, ErrBadDeal) {
			t.Fatal(err)
		}
	})
}

// Stored datasets need their masks, and an upload that another release resumes
// would leak if it put other values under them.
func TestDealtNoiseNeverChanges(t *testing.T) {
	dealer := NewDealer(fhe.Standard2.InsecureMiniature(6), [32]byte{1}, [][32]byte{{1}, {2}, {3}, {4}})
	if got := sha256.Sum256(dealer.Noise(privateBinding)); hex.EncodeToString(got[:8]) != "4188414ba03e85bf" {
		t.Errorf("it hashes to %x", got[:8])
	}
}
