// Package datasettest puts datasets on a test host, for tests that open jobs but
// need no answers.
package datasettest

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
)

// Custodian returns the caller of a custodian's reports.
func Custodian(index int) contracts.Key { return hosttest.Key(fmt.Sprint("custodian ", index)) }

// Params returns the default parameters for that many custodians.
func Params(custodians int) dataset.Params {
	var committee []dataset.Custodian
	for i := range custodians {
		committee = append(committee, dataset.Custodian{SealingKey: hosttest.Key(fmt.Sprint("sealing ", i)), SigningKey: Custodian(i)})
	}
	return dataset.DefaultParams(committee)
}

// Genesis returns the parameters for [hosttest.NewWithGenesis].
func Genesis(t testing.TB, params dataset.Params) map[string]json.RawMessage {
	t.Helper()
	data, err := json.Marshal(params)
	if err != nil {
		t.Fatal(err)
	}
	return map[string]json.RawMessage{dataset.Name: data}
}

// Describe returns a dataset of 100 rows on the standard profile, with k = 10.
func Describe(name string, schema filtervm.Schema) dataset.Description {
	return dataset.Description{Name: name, Schema: schema, Rows: 100, Profile: "standard", K: 10}
}

// Publish makes a ready dataset and returns its id. Its chunks and deal are
// blank, which the contract cannot tell and a custodian would refuse.
func Publish(t testing.TB, h *hosttest.Chain, owner contracts.Key, d dataset.Description) uint64 {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	send := func(call contracts.Call) []byte {
		t.Helper()
		outcome, err := h.Call(owner, call.Contract, call.Method, call.Args)
		must(err)
		return outcome.Returns[0]
	}
	id, err := dataset.ReturnedID(send(d.Call()))
	must(err)
	layout, err := d.Layout()
	must(err)
	hashes := make([][32]byte, layout.Chunks())
	for chunk := range hashes {
		data := make([]byte, layout.ChunkBytes(chunk))
		hashes[chunk] = sha256.Sum256(data)
		send(dataset.Upload{Dataset: id, Chunk: chunk, Data: data}.Call())
	}
	var params dataset.Params
	must(h.Read(dataset.Name, func(ctx *contracts.Context) (err error) {
		params, err = dataset.Reader(ctx.Get).Params()
		return err
	}))
	send(dataset.Seal{Dataset: id, Digest: d.Digest(hashes), Deal: make([]byte, threshold.DealSize(len(params.Custodians)))}.Call())
	return id
}
