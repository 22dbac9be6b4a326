package threshold

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

var (
	profile = fhe.Standard.InsecureMiniature(6)
	binding = Binding{ChainID: "test", Owner: [32]byte{1}, Dataset: 7, Digest: [32]byte{2}}
	cells   = []uint64{3, 1, 2, 3, 0, 3, 1}
	// The cells above 1 number four; three have bit 0 set, and all have bit 1.
	counts = []uint64{4, 3, 4}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type fixture struct {
	members []Member
	dealer  *Dealer
	deal    []byte
	holders []*Holder
	samples []*fhe.Sample
}

func newFixture(t testing.TB, profile *fhe.Profile, n int) fixture {
	var f fixture
	committee := make([][32]byte, n)
	for i := range committee {
		f.members = append(f.members, Member{Committee: committee, Index: i, Secret: [32]byte{1: byte(i + 1)}})
		committee[i] = must(PublicKey(f.members[i].Secret))
	}
	f.dealer = NewDealer(profile, [32]byte{byte(n)}, committee)
	f.deal = must(f.dealer.Deal(binding))
	correction := f.dealer.Correction()
	for _, m := range f.members {
		f.holders = append(f.holders, must(m.Receive(profile, binding, f.deal, correction)))
	}
	job := filtervm.Job{Op: filtervm.Sum, Filter: must(filtervm.Build(filtervm.GT(0, 1)))}
	circuit := must(fhe.StepsOf(must(filtervm.NewPlan(job, filtervm.Schema{{Name: "x", Width: 2}}, filtervm.PlanOptions{}))).Circuit(nil))
	source := func(batch, column, bit int) ([]byte, error) {
		return f.dealer.Key.Encrypt(cells, batch, column, bit), nil
	}
	f.samples = must(must(profile.NewEvaluator(f.dealer.Key.EvaluationKey())).Evaluate(t.Context(), circuit, len(cells), source, fhe.Options{}))
	return f
}

func TestAnyFaultySetLacksAPieceAndLeavesAMajorityForEach(t *testing.T) {
	for n := 1; n <= MaxCustodians; n++ {
		all := pieces(n)
		for _, faulty := range all {
			for _, p := range all {
				if honest := n - bits.OnesCount(uint(p|faulty)); honest <= Faults(n) {
					t.Errorf("n = %d: piece %b has %d honest holders", n, p, honest)
				}
			}
		}
		if len(all) != choose(n, Faults(n)) || len(all) > fhe.MaxPieces {
			t.Errorf("n = %d: %d pieces", n, len(all))
		}
		f := newFixture(t, profile, n)
		for i, h := range f.holders {
			for _, p := range all {
				if _, has := h.seeds[p]; has == (p&(1<<i) != 0) || len(h.seeds) != Held(n) {
					t.Errorf("n = %d: custodian %d and piece %b", n, i, p)
				}
			}
		}
	}
}

func TestOpeningSurvivesFaults(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{1, 3, 4, 5, 7, 10} {
		f := newFixture(t, []*fhe.Profile{profile, fhe.Deep.InsecureMiniature(6)}[n%2], n)
		for _, lying := range []bool{false, true} {
			order := random.Perm(n)
			faulty, me := order[:Faults(n)], order[n-1]
			opening := f.holders[me].Begin(1, 0, f.samples)
			for i, from := range order {
				samples := f.samples
				if slices.Contains(faulty, from) {
					if !lying {
						continue
					}
					samples = []*fhe.Sample{samples[1], samples[2], samples[0]} // all tell the same lie, first
				}
				if _, settled := opening.Counts(); settled && i <= Faults(n) && Faults(n) > 0 {
					t.Fatalf("n = %d: settled by %d messages", n, i)
				}
				message := must(f.holders[from].Begin(1, 0, samples).Seal())
				if err := errors.Join(opening.Add(from, message), opening.Add(from, message)); err != nil || len(message) != SharesSize(n, 3) {
					t.Fatalf("n = %d: %d bytes, %v", n, len(message), err)
				}
			}
			if got, _ := opening.Counts(); !slices.Equal(got, counts) {
				t.Errorf("n = %d, lying = %v: %v, want %v", n, lying, got, counts)
			}
		}
	}
}

func TestSharesOpenOnlyInTheirPlace(t *testing.T) {
	f := newFixture(t, profile, 4)
	sealed := must(f.holders[1].Begin(1, 0, f.samples).Seal())
	flipped := bytes.Clone(sealed)
	flipped[len(flipped)-20]++
	for name, err := range map[string]error{
		"another job":    f.holders[0].Begin(2, 0, f.samples).Add(1, sealed),
		"another step":   f.holders[0].Begin(1, 1, f.samples).Add(1, sealed),
		"another sender": f.holders[0].Begin(1, 0, f.samples).Add(2, sealed),
		"a changed byte": f.holders[0].Begin(1, 0, f.samples).Add(1, flipped),
		"cut short":      f.holders[0].Begin(1, 0, f.samples).Add(1, sealed[:9]),
	} {
		if !errors.Is(err, ErrBadShares) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestNoiseIsWideAndNeverRedrawn(t *testing.T) {
	f := newFixture(t, profile, 4)
	first := f.holders[0].Begin(1, 0, f.samples[:1])
	restarted := must(f.members[0].Receive(profile, binding, f.deal, f.dealer.Correction()))
	again := restarted.Begin(9, 3, []*fhe.Sample{{A: f.samples[0].A}})
	field, largest := restarted.field, uint64(0)
	q0, q1 := new(big.Int).SetUint64(field.moduli[0]), new(big.Int).SetUint64(field.moduli[1])
	for p, share := range first.settled {
		if !bytes.Equal(share, again.settled[p]) {
			t.Errorf("piece %b gave two shares of one sample", p)
		}
		// The noise is what is left of the share, by the Chinese remainder theorem.
		product := field.dot(f.samples[0].A, field.expand(restarted.seeds[p]))
		r0 := int64(binary.LittleEndian.Uint64(share)+field.flood) - int64(product[0])
		r1 := int64(binary.LittleEndian.Uint64(share[8:])+field.flood) - int64(product[1])
		x := big.NewInt(r1 - r0)
		x.Mul(x, new(big.Int).ModInverse(q0, q1)).Mul(x, q0).Add(x, big.NewInt(r0)).Mod(x, new(big.Int).Mul(q0, q1))
		if x.Cmp(new(big.Int).SetUint64(2*field.flood)) > 0 {
			t.Fatalf("noise %v is out of range", x)
		}
		largest = max(largest, uint64(max(x.Int64()-int64(field.flood), int64(field.flood)-x.Int64())))
	}
	if largest < profile.NoiseBound()<<37 {
		t.Errorf("the largest noise is only %d", largest)
	}
}

func TestDealOpensForOneDatasetOnly(t *testing.T) {
	f := newFixture(t, profile, 4)
	type input struct {
		Binding
		Member
		deal, correction []byte
	}
	for name, change := range map[string]func(*input){
		"chain":      func(in *input) { in.ChainID = "other" },
		"owner":      func(in *input) { in.Owner[0]++ },
		"dataset":    func(in *input) { in.Dataset++ },
		"blobs":      func(in *input) { in.Digest[0]++ },
		"custodian":  func(in *input) { in.Index = 1 },
		"commitment": func(in *input) { in.deal[seedSize]++ },
		"length":     func(in *input) { in.deal = in.deal[1:] },
		"correction": func(in *input) { in.correction[7] = 1 },
	} {
		in := input{binding, f.members[0], bytes.Clone(f.deal), f.dealer.Correction()}
		change(&in)
		if _, err := in.Receive(profile, in.Binding, in.deal, in.correction); !errors.Is(err, ErrBadDeal) {
			t.Errorf("another %s: %v", name, err)
		}
	}
}

func TestWithheldSamplesStayClosed(t *testing.T) {
	f := newFixture(t, profile, 4)
	var openings []*Opening
	for _, h := range f.holders {
		opening := h.Begin(1, 0, f.samples)
		opening.Withhold(1, 1)
		openings = append(openings, opening)
	}
	// A custodian that withholds nothing learns no more from the others.
	curious := f.holders[0].Begin(1, 0, f.samples)
	for from := 1; from < 4; from++ {
		message := must(openings[from].Seal())
		if err := errors.Join(openings[0].Add(from, message), curious.Add(from, message)); err != nil {
			t.Fatal(err)
		}
	}
	honest, _ := openings[0].Counts()
	if seen, _ := curious.Counts(); !slices.Equal(honest, []uint64{4, 0, 4}) || seen[1] == counts[1] {
		t.Errorf("opened %v and %v", honest, seen)
	}
}

func TestOutcomesReachTheBuyerInOneSize(t *testing.T) {
	secret := [32]byte{5: 1}
	open := func(info, sealed []byte) ([]byte, error) { return unseal(secret, info, sealed) }
	say := func(custodian int, outcomes ...fhe.Outcome) []byte {
		return must(SealOutcomes(must(PublicKey(secret)), "test", 1, custodian, outcomes))
	}
	truth := []fhe.Outcome{{Value: big.NewInt(-7)}, {}, {Value: new(big.Int), Empty: true}}
	sealed := [][]byte{say(0, make([]fhe.Outcome, 3)...), say(1, truth...), nil, say(3, truth...)}
	if got := AcceptOutcomes(open, "test", 1, 3, sealed); fmt.Sprint(got) != fmt.Sprint(truth) || len(sealed[0]) != len(sealed[1]) {
		t.Errorf("accepted %v", got)
	}
	if got := AcceptOutcomes(open, "test", 1, 3, append(sealed[:3], nil)); got != nil {
		t.Errorf("accepted %v from one custodian", got)
	}
}

func TestBuyerAcceptsOnlyWhatAnHonestCustodianSaid(t *testing.T) {
	secret := [32]byte{5: 1}
	open := func(info, sealed []byte) ([]byte, error) { return unseal(secret, info, sealed) }
	say := func(custodian int, value int64) []byte {
		return must(SealAnswer(must(PublicKey(secret)), "test", 1, custodian, big.NewInt(value)))
	}
	for want, sealed := range map[string][][]byte{
		"0":     {say(0, 9), say(1, 0), nil, say(3, 0)},
		"<nil>": {say(0, 9), say(0, 9), say(2, 5), make([]byte, AnswerSize)},
		"5":     {say(0, 5)},
	} {
		if got := AcceptAnswer(open, "test", 1, sealed); got.String() != want {
			t.Errorf("accepted %v, want %s", got, want)
		}
	}
	if len(say(0, 0)) != AnswerSize || len(say(0, 1<<62)) != AnswerSize {
		t.Error("an answer's size gives its value away")
	}
}

// One leaver's pieces and one stayer's new ones must not add up to the key.
func TestCommitteesShareNoPiece(t *testing.T) {
	f := newFixture(t, profile, 4)
	committee := f.members[0].Committee
	seen := map[[seedSize]byte]bool{}
	for _, dealer := range []*Dealer{f.dealer, f.dealer.For(1, committee), f.dealer.For(2, committee), f.dealer.For(2, append(slices.Clone(committee[1:]), committee[0]))} {
		for _, p := range pieces(4) {
			if seed := dealer.pieceSeed(p); seen[seed] {
				t.Errorf("committee %d has an earlier one's piece %b", dealer.number, p)
			} else {
				seen[seed] = true
			}
		}
	}
}

func TestACorrectionFitsOneChunk(t *testing.T) {
	if size := CorrectionSize(fhe.Deep) + DealSize(MaxCustodians); size > 1<<20 {
		t.Errorf("dealing again takes %d bytes", size)
	}
}
