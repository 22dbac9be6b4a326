package dataset_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

var governed = dataset.New().(interface {
	Upgrade(*contracts.Context) error
	Reseat(*contracts.Context, []dataset.Custodian) error
	Stranded(*contracts.Context, []dataset.Custodian) ([]string, uint64, error)
	InUse(*contracts.Context) (bool, error)
})

func custodians(indexes ...int) (chosen []dataset.Custodian) {
	all := datasettest.Params(12).Custodians
	for _, i := range indexes {
		chosen = append(chosen, all[i])
	}
	return chosen
}

func (c chain) reseat(indexes ...int) {
	c.t.Helper()
	must(c.Hook(dataset.Name, func(ctx *contracts.Context) error { return governed.Reseat(ctx, custodians(indexes...)) }))
}

func (c chain) stranded(indexes ...int) (names []string, count uint64) {
	must(0, c.Read(dataset.Name, func(ctx *contracts.Context) (err error) {
		names, count, err = governed.Stranded(ctx, custodians(indexes...))
		return err
	}))
	return names, count
}

// redeal is a well-formed deal of dataset 1 to the newest committee.
func (c chain) redeal() dataset.Redeal {
	newest := must(c.reader().NewestCommittee())
	_, digest, _ := record.Deal(c.reader(), 1) // none for an upload
	return dataset.Redeal{
		Dataset: 1, Committee: newest.Number, Digest: digest,
		Correction: slices.Repeat([]byte{7}, threshold.CorrectionSize(fhe.Standard)), Deal: make([]byte, threshold.DealSize(len(newest.Custodians))),
	}
}

func (c chain) answer(want error, id uint64, custodian int) {
	c.t.Helper()
	last := must(c.reader().Job(id)).Steps() - 1
	c.expect(want, datasettest.Custodian(custodian), record.Report{Job: id, Step: last, Sealed: make([]byte, threshold.AnswerSize)}.Call())
}

func TestADatasetStaysWithItsCommitteeUntilDealtAgain(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	c.reseat(1, 2, 3, 4, 5)
	if shown := query[dataset.Params](c, dataset.QueryParams, dataset.Query{}); !slices.Equal(shown.Custodians, custodians(1, 2, 3, 4, 5)) {
		t.Errorf("the parameters show %v", shown.Custodians)
	}
	answered, cancelled := c.open(count), c.open(count)
	c.answer(dataset.ErrNotCustodian, answered, 4)
	for _, custodian := range []int{0, 1, 3} {
		c.answer(nil, answered, custodian)
	}
	c.answer(nil, cancelled, 0)

	for want, spoil := range map[string]func(*dataset.Redeal){
		"for committee 0":  func(a *dataset.Redeal) { a.Committee = 0 },
		"for committee 2":  func(a *dataset.Redeal) { a.Committee = 2 },
		"no such dataset":  func(a *dataset.Redeal) { a.Dataset = 2 },
		"other content":    func(a *dataset.Redeal) { a.Digest[0]++ },
		"its correction":   func(a *dataset.Redeal) { a.Correction = a.Correction[1:] },
		"deal: it has 704": func(a *dataset.Redeal) { a.Deal = make([]byte, threshold.DealSize(4)) },
	} {
		bad := c.redeal()
		spoil(&bad)
		if _, err := c.Call(alice, dataset.Name, "redeal", bad.Call().Args); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	c.expect(dataset.ErrNotOwner, bob, c.redeal().Call())
	if events := c.expect(nil, alice, c.redeal().Call()).Events; events[0].Type != "dataset_redealt" {
		t.Errorf("events: %v", events)
	}
	c.expect(dataset.ErrAlreadyDealt, alice, c.redeal().Call())
	c.answer(dataset.ErrJobClosed, cancelled, 2)
	fresh := c.open(count)
	c.answer(dataset.ErrNotCustodian, fresh, 0)
	c.answer(nil, fresh, 5)
	c.EndBlock(1)

	c.expectState(answered, dataset.Answered)
	if reason := c.expectState(cancelled, dataset.Cancelled).Reason; !strings.Contains(reason, "new committee") {
		t.Errorf("cancelled as %q", reason)
	}
	if reported := c.expectState(fresh, dataset.Running).Reported(1); !slices.Equal(reported, []int{4}) {
		t.Errorf("the new committee's last member reported as %v", reported)
	}
	if _, n := c.stranded(3, 4, 5); n != 0 {
		t.Errorf("%d datasets still count for the old committee", n)
	}

	c.reseat()
	c.expect(dataset.ErrNoCustodians, alice, c.redeal().Call())
	c.expect(dataset.ErrNoCustodians, alice, datasettest.Describe("more", schema).Call())
	c.open(count)
	c.expect(nil, alice, dataset.Delete{Dataset: "people"}.Call())
	c.expect(dataset.ErrDatasetNotFound, alice, c.redeal().Call())
}

func TestAnUploadOutlivesItsCommittee(t *testing.T) {
	for _, moved := range []bool{false, true} {
		c, d := newChain(t, datasettest.Params(4)), datasettest.Describe("people", schema[1:])
		c.expect(nil, alice, d.Call())
		c.reseat(0, 1, 2, 3, 4)
		if _, n := c.stranded(); n != 0 {
			t.Errorf("an upload counts as %d stranded datasets", n)
		}
		c.expect(dataset.ErrIncomplete, alice, c.redeal().Call())
		layout := must(record.NewLayout(d.Profile, d.Rows, d.Schema))
		var hashes [][32]byte
		for chunk := range layout.Chunks() {
			data := make([]byte, layout.ChunkBytes(chunk))
			hashes = append(hashes, sha256.Sum256(data))
			c.expect(nil, alice, dataset.Upload{Dataset: 1, Chunk: chunk, Data: data}.Call())
		}
		seal, redeal := dataset.Seal{Dataset: 1, Digest: d.Digest(hashes), Deal: c.redeal().Deal}, c.redeal()
		redeal.Digest = seal.Digest
		c.expect(dataset.ErrInvalidDeal, alice, seal.Call())
		c.expect(dataset.ErrInvalidDeal, alice, redeal.Call())
		hashes[layout.CorrectionChunk()] = sha256.Sum256(redeal.Correction)
		seal.Deal, redeal.Digest = make([]byte, threshold.DealSize(4)), d.Digest(hashes)
		call, want := seal.Call(), uint64(0)
		if moved {
			call, want = redeal.Call(), 1
		}
		events := c.expect(nil, alice, call).Events
		if got := must(c.reader().CommitteeOf(1)); got.Number != want || events[0].Type != "dataset_published" {
			t.Errorf("%s: committee %d, events %v", call.Method, got.Number, events)
		}
		if _, n := c.stranded(2, 3, 4); n != 1-want {
			t.Errorf("%s: %d are stranded without two of committee 0", call.Method, n)
		}
		if _, n := c.stranded(); n != 1 {
			t.Errorf("%s: %d are stranded without any custodian", call.Method, n)
		}
		c.open(count)
	}
}

func TestReseat(t *testing.T) {
	c := newChain(t, datasettest.Params(3))
	for _, step := range []struct {
		members  []int
		number   uint64
		weakened bool
	}{
		{[]int{0, 1, 2}, 0, false},
		{[]int{1, 0, 2}, 1, false},
		{[]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 2, false},
		{[]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 2, false},
		{[]int{0, 1, 2}, 3, true},
		{nil, 4, true},
		{nil, 4, true},
		{[]int{5}, 5, true},
	} {
		c.reseat(step.members...)
		got := must(c.reader().NewestCommittee())
		if got.Number != step.number || got.Weakened() != step.weakened || !slices.Equal(got.Custodians, custodians(step.members[:min(10, len(step.members))]...)) {
			t.Errorf("after %v: %+v", step.members, got)
		}
	}
	if first := must(c.reader().Committee(0)); !slices.Equal(first.Custodians, custodians(0, 1, 2)) {
		t.Errorf("committee 0 is %v", first)
	}
	if _, err := c.reader().Committee(6); !errors.Is(err, contracts.ErrNotFound) {
		t.Errorf("a future committee: %v", err)
	}
	if _, err := c.Hook(dataset.Name, func(ctx *contracts.Context) error { return governed.Reseat(ctx, custodians(1, 1)) }); err == nil {
		t.Error("one custodian took two seats")
	}
}

// The model keeps each dataset's custodians by its name, and whether it is sealed.
func TestStrandedAgainstAModel(t *testing.T) {
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 17))
		c := chain{hosttest.NewAt(t, must(protocol.Lookup(1)), datasettest.Genesis(t, datasettest.Params(4)), dataset.New(), guard.New()), t}
		c.expect(contracts.ErrUnknownMethod, alice, c.redeal().Call())
		members, model, sealed := []int{0, 1, 2, 3}, map[string][]int{}, map[string]bool{}
		for step := range 200 {
			if step == 20 {
				c.Protocol = protocol.Latest()
				must(c.Hook(dataset.Name, governed.Upgrade))
			}
			switch name := fmt.Sprint("d", random.IntN(30)); {
			case step > 20 && random.IntN(8) == 0:
				members = random.Perm(10)[:1+random.IntN(10)]
				c.reseat(members...)
			case model[name] == nil:
				c.expect(nil, alice, datasettest.Describe(name, schema).Call())
				model[name], sealed[name] = members, random.IntN(3) > 0
				if sealed[name] {
					must(c.Hook(dataset.Name, func(ctx *contracts.Context) error { return dataset.SealEmpty(ctx, name) }))
				}
			default:
				c.expect(nil, alice, dataset.Delete{Dataset: name}.Call())
				delete(model, name)
			}
			if step < 20 {
				continue
			}
			staying, want := random.Perm(10)[:random.IntN(11)], maps.Clone(model)
			maps.DeleteFunc(want, func(name string, held []int) bool {
				left := slices.DeleteFunc(slices.Clone(held), func(i int) bool { return !slices.Contains(staying, i) })
				return !sealed[name] || len(left) > (len(held)-1)/3*2
			})
			names, n := c.stranded(staying...)
			if n != uint64(len(want)) || len(names) != min(10, len(want)) || slices.ContainsFunc(names, func(name string) bool { return want[name] == nil }) {
				t.Fatalf("seed %d, step %d: %d stranded, %v; want %v", seed, step, n, names, want)
			}
		}
	}
}

func TestOnlyASealedDatasetIsInUse(t *testing.T) {
	c := withPeople(t, datasettest.Params(1), 0)
	for i, call := range []contracts.Call{datasettest.Describe("empty", schema).Call(), dataset.Delete{Dataset: "people"}.Call()} {
		c.expect(nil, alice, call)
		must(0, c.Read(dataset.Name, func(ctx *contracts.Context) error {
			if must(governed.InUse(ctx)) != (i == 0) {
				t.Errorf("wrong after %s", call.Method)
			}
			return nil
		}))
	}
}
