package dataset_test

import (
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
)

// FuzzCall checks that every refusal has a code; the host turns a panic into none.
func FuzzCall(f *testing.F) {
	for _, call := range []contracts.Call{
		datasettest.Describe("new", schema).Call(), dataset.Upload{Dataset: 2, Data: []byte{1}}.Call(), dataset.Seal{Dataset: 2}.Call(),
		dataset.Attach{Dataset: "people", Policy: "p"}.Call(), dataset.Detach{Dataset: "people"}.Call(), dataset.Delete{Dataset: "half"}.Call(),
		dataset.Redeal{Dataset: 1, Committee: 1, Correction: []byte{1}}.Call(),
		dataset.Cap{Dataset: 1}.Call(), openCall(bob, noisy(sum, unit)),
		offer(1, true), dataset.Accept{Job: 1}.Call(), dataset.Reject{Job: 1}.Call(), dataset.Cancel{Job: 1}.Call(),
		openCall(bob, sum), must(dataset.Request{Dataset: 1, Job: count}.Call()), shares(1, 0, 1).Call(), answer(1, 1).Call(),
	} {
		f.Add(call.Method, call.Args)
	}
	c := withPeople(f, datasettest.Params(4), 0)
	c.expect(nil, alice, datasettest.Describe("half", schema).Call())
	c.open(count)
	c.reseat(1, 2, 3, 4)
	f.Fuzz(func(t *testing.T, method string, args []byte) {
		for _, caller := range []contracts.Key{alice, datasettest.Custodian(0)} {
			// The second call fails, which rolls the first back.
			_, err := c.Calls(contracts.Call{Caller: caller, Contract: dataset.Name, Method: method, Args: args}, contracts.Call{Contract: "none"})
			if fault.Of(err) == fault.Internal {
				t.Fatal(err)
			}
		}
	})
}

// FuzzReader reads records as a lying node might serve them.
func FuzzReader(f *testing.F) {
	c := withPeople(f, datasettest.Params(4), 0)
	c.open(sum)
	c.reseat(1, 2)
	for _, key := range []string{"params", "queue", "dataset/1", "schema/1", "job/1", "deal/1", "pin/1", "committee/1"} {
		f.Add(must(c.reader()(key)))
	}
	f.Fuzz(func(t *testing.T, stored []byte) {
		r := dataset.Reader(func(string) ([]byte, error) { return stored, nil })
		_, _ = r.Params()
		_, _ = r.Queue()
		_, _ = r.Terms(1)
		_, _ = r.JobPrice(1)
		_, _ = r.CommitteeOf(1)
		_, _ = r.DatasetByID(1)
		_, _, _ = record.Deal(r, 1)
		if job, err := r.Job(1); err == nil && job.Step() > job.Steps() {
			t.Errorf("step %d of %d", job.Step(), job.Steps())
		}
	})
}
