package dataset_test

import (
	"bytes"
	"math/big"
	"reflect"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
)

var gappy = filtervm.Schema{
	{Name: "low", Kind: filtervm.SignedDecimal, Width: 2, Decimals: 1, Unit: "%"},
	{Name: "sky", Kind: filtervm.Category, Width: 1, Categories: []string{"sun", "fog"}, Ordered: true, Nullable: true, Placeholder: "?"},
}

func inFormat2(name string, schema filtervm.Schema) dataset.Description {
	d := datasettest.Describe(name, schema)
	d.Profile = "standard-2"
	return d
}

// The codes are those that protocol 1 has always given to these calls.
func TestProtocol1KnowsNothingOfFormat2(t *testing.T) {
	c := chain{hosttest.NewAt(t, protocol.Versions[0], datasettest.Genesis(t, datasettest.Params(1)), dataset.New(), guard.New()), t}
	c.expect(filtervm.ErrUnknownProfile, alice, inFormat2("people", schema).Call())
	for _, spelling := range []string{`"nullable":false,`, `"Ordered":null,`, `"kind":"timestamp",`} {
		call := datasettest.Describe("people", schema).Call()
		call.Args = bytes.Replace(call.Args, []byte(`[{`), []byte(`[{`+spelling), 1)
		c.expect(contracts.ErrBadArguments, alice, call)
	}
	datasettest.Publish(t, c.Chain, alice, datasettest.Describe("people", schema))
	c.expect(filtervm.ErrVersion, alice, openCall(bob, filtervm.Job{Version: 2, Op: filtervm.Count}))
	c.expect(filtervm.ErrUnknownAggregate, alice, openCall(bob, filtervm.Job{Op: filtervm.Median}))
	c.expect(filtervm.ErrUnknownOpcode, alice, openCall(bob, filtervm.Job{Op: filtervm.Count, Filter: must(filtervm.Compile("age is null", schema))}))
}

func TestFormat1KeepsItsPlansUnderProtocol2(t *testing.T) {
	c := withPeople(t, datasettest.Params(1), 0)
	c.expect(filtervm.ErrNeedsVersion2, alice, datasettest.Describe("weather", gappy).Call())
	c.expect(filtervm.ErrNeedsVersion2, alice, openCall(bob, filtervm.Job{Version: 2, Op: filtervm.Count}))
	if job := c.expectState(c.open(sum), dataset.Running); job.PlanVersion != 1 {
		t.Errorf("plan version %d", job.PlanVersion)
	}
}

func TestAPlainTableOfFormat2ServesOlderClients(t *testing.T) {
	c := newChain(t, datasettest.Params(1))
	datasettest.Publish(t, c.Chain, alice, inFormat2("people", schema))
	id := c.open(sum)
	c.EndBlock(1)
	c.report(nil, 0, record.Report{Job: id, Sealed: make([]byte, threshold.AnswerSize)})
	if job, stored := must(c.reader().Job(id)), must(c.reader()("schema/1")); job.PlanVersion != 2 || job.Spec.Version != 0 || stored[0] != 1 {
		t.Errorf("job %+v, schema of version %d", job, stored[0])
	}
}

func TestJobsOfFormat2(t *testing.T) {
	c := newChain(t, datasettest.Params(1))
	datasettest.Publish(t, c.Chain, alice, inFormat2("weather", gappy))
	if d := must(c.reader().Dataset("weather")); !reflect.DeepEqual(d.Schema, gappy) || d.RowBits != 4 {
		t.Fatalf("stored as %+v", d)
	}
	// The mean has seven decimals, and the policy sees the column's one.
	mean := filtervm.Job{Version: 2, Op: filtervm.Average, Grouped: true, GroupBy: 1, Round: 5_000_000, Floor: big.NewInt(-1_500_000), Ceiling: big.NewInt(1)}
	set := must(policy.Compile(`requires action.op == "avg" and action.divisor == 0 and action.group_by == "sky" and action.groups == 3 and action.comparisons == 1
		and "sky" in action.filter_columns and action.quantile == 0 and action.round == 5 and action.clamp_min == -2 and action.clamp_max == 1
		or action.quantile == 500000000 and action.group_by == "" and action.groups == 0 and action.comparisons == 0`, policy.CompileOptions{}))
	c.expect(nil, alice, guard.Deploy("terms", set.Bytes()))
	c.expect(nil, alice, dataset.Attach{Dataset: "weather", Policy: "terms"}.Call())
	request := func(job filtervm.Job) contracts.Call {
		return must(dataset.Request{Dataset: 1, SealingKey: bob, Job: job}.Call())
	}
	c.expect(nil, bob, request(mean))
	c.expect(nil, bob, request(filtervm.Job{Op: filtervm.Median}))
	c.expect(guard.ErrDenied, bob, request(filtervm.Job{Op: filtervm.Max}))
	if got := c.expectState(1, dataset.Running).Spec; !reflect.DeepEqual(got, mean) {
		t.Errorf("stored as %+v", got)
	}
	c.EndBlock(1)
	c.report(dataset.ErrUnexpectedReport, 0, record.Report{Job: 1, Sealed: make([]byte, threshold.AnswerSize)})
	c.report(nil, 0, record.Report{Job: 1, Sealed: make([]byte, threshold.OutcomesSize(3))})
	c.report(nil, 0, record.Report{Job: 2, Sealed: make([]byte, threshold.OutcomesSize(1))})
}
