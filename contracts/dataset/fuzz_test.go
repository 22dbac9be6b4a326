package dataset_test

import (
	"bytes"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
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
		inFormat2("weather", gappy).Call(), private("secret", schema, unit).Call(),
		openCall(bob, filtervm.Job{Op: filtervm.Median, Grouped: true, GroupBy: 1, Version: 2}),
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
		describer := dataset.New().(contracts.Describer)
		describer.DescribeCall(method, args)
		describer.DescribeResult(method, args)
		for _, caller := range []contracts.Key{alice, datasettest.Custodian(0)} {
			// The second call fails, which rolls the first back.
			_, err := c.Calls(contracts.Call{Caller: caller, Contract: dataset.Name, Method: method, Args: args}, contracts.Call{Contract: "none"})
			if fault.Of(err) == fault.Internal {
				t.Fatal(err)
			}
		}
	})
}

// FuzzReader reads records as a lying node might serve them: the first for a
// dataset's header, the second for its schema, and the third for any other key.
func FuzzReader(f *testing.F) {
	plain, grouped, noised := withPeople(f, datasettest.Params(4), 0), newChain(f, datasettest.Params(1)), withPrivatePeople(f, unit)
	plain.open(sum)
	plain.reseat(1, 2)
	datasettest.Publish(f, grouped.Chain, alice, inFormat2("weather", gappy))
	grouped.open(filtervm.Job{Op: filtervm.Median, Grouped: true, GroupBy: 1, Version: 2})
	noised.open(noisy(sum, unit))
	for _, get := range []dataset.Reader{plain.reader(), grouped.reader(), noised.reader()} {
		for _, key := range []string{"params", "queue", "job/1", "deal/1", "pin/1", "committee/1", "spending/1", "claim/1"} {
			f.Add(must(get("dataset/1")), must(get("schema/1")), must(get(key)))
		}
	}
	f.Fuzz(func(t *testing.T, header, columns, other []byte) {
		r := dataset.Reader(func(key string) ([]byte, error) {
			if stored, ok := map[string][]byte{"dataset/1": header, "schema/1": columns}[key]; ok {
				return stored, nil
			}
			return other, nil
		})
		_, _ = r.Params()
		_, _ = r.Queue()
		_, _ = r.Terms(1)
		_, _ = r.JobPrice(1)
		_, _ = r.CommitteeOf(1)
		_, _ = r.Spending(1)
		_, _, _ = record.Deal(r, 1)
		if claim, err := record.LoadClaim(r, 1); err == nil && !bytes.Equal(claim.Encode(), other) {
			t.Errorf("%+v has two encodings", claim)
		}
		d, unreadable := r.DatasetByID(1)
		if job, err := r.Job(1); err == nil && job.Step() > job.Steps() {
			t.Errorf("step %d of %d", job.Step(), job.Steps())
		} else if err == nil && unreadable == nil && len(job.Spec.Groups(d.Schema)) > filtervm.MaxGroups+1 {
			t.Errorf("too many groups in %+v", job)
		}
	})
}
