package dataset_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
)

func columns(n, width int) (s filtervm.Schema) {
	for i := range n {
		s = append(s, filtervm.Column{Name: fmt.Sprint("c", i), Width: width})
	}
	return s
}

func TestCreateRefusals(t *testing.T) {
	c := newChain(t, datasettest.Params(4))
	c.expect(nil, alice, datasettest.Describe("taken", schema).Call())
	type d = dataset.Description
	for _, r := range []struct {
		want   error
		change func(*d)
	}{
		{dataset.ErrDatasetExists, func(d *d) { d.Name = "taken" }},
		{contracts.ErrBadName, func(d *d) { d.Name = "a/b" }},
		{filtervm.ErrInvalidSchema, func(d *d) { d.Schema = nil }},
		{filtervm.ErrInvalidSchema, func(d *d) { d.Schema = columns(1, 65) }},
		{filtervm.ErrUnknownProfile, func(d *d) { d.Profile = "miniature standard" }},
		{filtervm.ErrTooManyRows, func(d *d) { d.Rows = fhe.Standard.MaxRows() + 1 }},
		{dataset.ErrInvalidDataset, func(d *d) { d.Rows = -1 }},
		{dataset.ErrInvalidDataset, func(d *d) { d.K = 101 }},
		{dataset.ErrInvalidDataset, func(d *d) { d.CooldownSeconds = dataset.MaxCooldownSeconds + 1 }},
		{dataset.ErrInvalidDataset, func(d *d) { d.Schema = columns(dataset.MaxColumns+1, 1) }},
		{dataset.ErrInvalidDataset, func(d *d) { d.Schema = columns(dataset.MaxChunks/64+1, 64) }},
	} {
		description := datasettest.Describe("people", schema)
		r.change(&description)
		c.expect(r.want, bob, description.Call())
	}
	newChain(t, datasettest.Params(0)).expect(dataset.ErrNoCustodians, alice, datasettest.Describe("people", schema).Call())
}

func TestLayoutCutsEveryPartIntoChunks(t *testing.T) {
	for _, profile := range fhe.Profiles() {
		layout := must(record.NewLayout(profile.Name, profile.Slots()+1, schema))
		var want, got []int
		var total int64
		for _, size := range append([]int{profile.EvaluationKeySize(), threshold.CorrectionSize(profile)}, slices.Repeat([]int{profile.CiphertextSize()}, 6)...) {
			for total += int64(size); size > 0; size -= dataset.MaxChunkBytes {
				want = append(want, min(size, dataset.MaxChunkBytes))
			}
		}
		for chunk := range layout.Chunks() {
			got = append(got, layout.ChunkBytes(chunk))
		}
		if !slices.Equal(got, want) || layout.Bytes() != total || layout.CiphertextPart(1, 1, 0) != 7 {
			t.Errorf("%s: chunks %v and %d bytes, want %v and %d", profile.Name, got, layout.Bytes(), want, total)
		}
	}
}

func TestUploadInAnyOrderThenSeal(t *testing.T) {
	c, d := newChain(t, datasettest.Params(4)), datasettest.Describe("people", schema)
	c.expect(nil, alice, d.Call())
	layout := must(record.NewLayout(d.Profile, d.Rows, d.Schema))
	hashes := make([][32]byte, layout.Chunks())
	upload := func(chunk int, fill byte) contracts.Call {
		data := bytes.Repeat([]byte{fill}, layout.ChunkBytes(chunk))
		hashes[chunk] = sha256.Sum256(data)
		return dataset.Upload{Dataset: 1, Chunk: chunk, Data: data}.Call()
	}
	seal := func(custodians int) contracts.Call {
		return dataset.Seal{Dataset: 1, Digest: d.Digest(hashes), Deal: make([]byte, threshold.DealSize(custodians))}.Call()
	}
	c.expect(dataset.ErrNotOwner, bob, upload(0, 0))
	c.expect(dataset.ErrDatasetNotFound, alice, dataset.Upload{Dataset: 2}.Call())
	c.expect(dataset.ErrInvalidChunk, alice, dataset.Upload{Dataset: 1, Data: []byte("short")}.Call())
	for _, chunk := range []int{layout.Chunks(), -1} {
		c.expect(dataset.ErrInvalidChunk, alice, dataset.Upload{Dataset: 1, Chunk: chunk, Data: make([]byte, fhe.Standard.CiphertextSize())}.Call())
	}
	for chunk := layout.Chunks() - 1; chunk > 0; chunk-- {
		used := c.expect(nil, alice, upload(chunk, byte(chunk))).GasUsed
		if least := gas.Default().Price(gas.Named("store.blob_keep")).Cost(uint64(layout.ChunkBytes(chunk))); used < least {
			t.Errorf("chunk %d took %d gas, less than the %d for its bytes", chunk, used, least)
		}
	}
	c.expect(nil, alice, upload(1, 1)) // a repeat counts once
	c.expect(dataset.ErrIncomplete, alice, seal(4))
	c.expect(dataset.ErrIncomplete, alice, openCall(bob, count))
	if p := query[dataset.Progress](c, dataset.QueryProgress, dataset.Query{Name: "people"}); !slices.Equal(p.Missing, []int{0}) {
		t.Errorf("missing %v", p.Missing)
	}
	c.expect(nil, alice, upload(0, 9))
	stale := seal(4)
	c.expect(nil, alice, upload(0, 0))
	c.expect(dataset.ErrInvalidDeal, alice, stale)
	c.expect(dataset.ErrInvalidDeal, alice, seal(7))
	c.expect(dataset.ErrNotOwner, bob, seal(4))
	c.expect(nil, alice, seal(4))
	c.expect(dataset.ErrSealed, alice, seal(4))
	c.expect(dataset.ErrSealed, alice, upload(0, 0))
	c.EndBlock(1)

	want := dataset.Dataset{ID: 1, Description: d, Owner: alice, Status: dataset.Ready, RowBits: 3, Bytes: layout.Bytes(), Uploaded: layout.Bytes()}
	if got := query[dataset.Dataset](c, dataset.QueryDataset, dataset.Query{Name: "people"}); !reflect.DeepEqual(got, want) {
		t.Errorf("show: %+v, want %+v", got, want)
	}
	key := must(c.readPart(layout, 1, record.EvaluationKeyPart))
	last := must(c.readPart(layout, 1, layout.CiphertextPart(0, 1, 0)))
	if len(key) != fhe.Standard.EvaluationKeySize() || key[2*dataset.MaxChunkBytes] != 2 || int(last[0]) != layout.Chunks()-1 {
		t.Error("the parts are not their chunks in order")
	}
}

func (c chain) readPart(layout record.Layout, id uint64, part int) (data []byte, err error) {
	err = c.Read(dataset.Name, func(ctx *contracts.Context) (err error) { data, err = layout.ReadPart(ctx, id, part); return err })
	return data, err
}

func TestDeleteFreesTheNameButNotTheID(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	job, d := c.open(count), datasettest.Describe("copy", schema)
	copied := datasettest.Publish(t, c.Chain, bob, d) // the very same chunks
	c.expect(dataset.ErrNotOwner, bob, dataset.Delete{Dataset: "people"}.Call())
	c.expect(nil, alice, dataset.Delete{Dataset: "people"}.Call())
	c.expect(dataset.ErrDatasetNotFound, alice, dataset.Delete{Dataset: "people"}.Call())
	if id := must(dataset.ReturnedID(c.expect(nil, alice, datasettest.Describe("people", schema).Call()).Returns[0])); id != 3 {
		t.Errorf("the new dataset has id %d", id)
	}
	c.expect(dataset.ErrDatasetNotFound, alice, openCall(bob, count))
	c.expect(dataset.ErrDatasetNotFound, bob, must(dataset.Request{Dataset: 1, Job: count}.Call()))
	c.EndBlock(1)
	c.expectState(job, dataset.Cancelled)
	if _, err := c.readPart(must(record.NewLayout(d.Profile, d.Rows, d.Schema)), 1, record.CorrectionPart); !errors.Is(err, contracts.ErrNotFound) {
		t.Errorf("a deleted blob: %v", err)
	}
	if _, err := c.readPart(must(record.NewLayout(d.Profile, d.Rows, d.Schema)), copied, record.CorrectionPart); err != nil {
		t.Errorf("the copy's blob: %v", err)
	}
}

func TestLargestDatasetCanBeDeletedInOneBlock(t *testing.T) {
	c := newChain(t, datasettest.Params(4))
	c.expect(nil, alice, datasettest.Describe("wide", columns(dataset.MaxChunks/64-1, 64)).Call())
	c.expect(nil, alice, dataset.Delete{Dataset: "wide"}.Call())
}

func TestListIsPaged(t *testing.T) {
	c := newChain(t, datasettest.Params(1))
	for i := range dataset.MaxPage + 1 {
		c.expect(nil, alice, datasettest.Describe(fmt.Sprintf("d%03d", i), schema).Call())
	}
	first := query[contracts.Page[dataset.Dataset]](c, dataset.QueryDatasets, dataset.Query{})
	rest := query[contracts.Page[dataset.Dataset]](c, dataset.QueryDatasets, dataset.Query{After: first.Next})
	if len(first.Items) != dataset.MaxPage || first.Next == "" || len(rest.Items) != 1 || rest.Next != "" {
		t.Errorf("pages of %d and %d", len(first.Items), len(rest.Items))
	}
}

func TestParamsRefusals(t *testing.T) {
	for name, change := range map[string]func(*dataset.Params){
		"eleven custodians": func(p *dataset.Params) { *p = datasettest.Params(11) },
		"one key twice":     func(p *dataset.Params) { p.Custodians[1].SigningKey = p.Custodians[0].SigningKey },
		"a weak key":        func(p *dataset.Params) { p.Custodians[1].SealingKey = contracts.Key{1} },
		"a zero key":        func(p *dataset.Params) { p.Custodians[1].SealingKey = contracts.Key{} },
		"no room":           func(p *dataset.Params) { p.MaxQueueJobs = 0 },
		"no gas":            func(p *dataset.Params) { p.MaxQueueGas = 0 },
		"no grace":          func(p *dataset.Params) { p.GraceSeconds = 0 },
	} {
		params := datasettest.Params(4)
		if change(&params); params.Validate() == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	call := dataset.Upload{Dataset: 1}.Call()
	call.Args[0]++
	newChain(t, datasettest.Params(1)).expect(dataset.ErrVersion, alice, call)
}
