package dataset_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/policy"
)

func TestBadJobsFailWhenOpened(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	for want, job := range map[error]filtervm.Job{
		filtervm.ErrCannotDivideByZero:    {Op: filtervm.Average},
		filtervm.ErrInvalidTargetField:    {Op: filtervm.Sum, Field: 2},
		filtervm.ErrInvalidClampRange:     {Op: filtervm.Count, ClampMin: 2, ClampMax: 1},
		filtervm.ErrWeightsLengthMismatch: {Op: filtervm.WeightedSum},
		filtervm.ErrUnknownOpcode:         {Op: filtervm.Count, Filter: filtervm.Program{Bytecode: []byte{0}}},
		filtervm.ErrInvalidFieldIndex:     {Op: filtervm.Count, Filter: must(filtervm.Build(filtervm.GT(2, 0)))},
		dataset.ErrJobTooLarge:            {Op: filtervm.Count, Weights: make([]uint64, dataset.MaxJobBytes)},
	} {
		c.expect(want, alice, openCall(bob, job))
	}
	c.expect(dataset.ErrNotOwner, bob, openCall(bob, count))
	if _, err := c.reader().Job(1); !errors.Is(err, dataset.ErrJobNotFound) {
		t.Errorf("a refused job left %v", err)
	}
}

func TestJobGasIsChargedAtOpening(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	used := c.expect(nil, alice, openCall(bob, sum)).JobGasUsed
	evaluation := must(must(filtervm.NewPlan(sum, schema, filtervm.PlanOptions{})).Gas(nil, "standard", 100))
	if job := c.expectState(1, dataset.Running); job.Gas != used || used <= evaluation {
		t.Errorf("charged %d and recorded %d, for an evaluation of %d", used, job.Gas, evaluation)
	}
	c.JobGasLimit = used - 1
	c.expect(gas.ErrOutOfGas, alice, openCall(bob, sum))

	params := datasettest.Params(4)
	params.MaxQueueGas = used - 1
	withPeople(t, params, 0).expect(dataset.ErrJobTooLarge, alice, openCall(bob, sum))
	params.MaxQueueGas = 2*used - 1
	c = withPeople(t, params, 0)
	c.open(sum)
	c.expect(dataset.ErrQueueFull, alice, openCall(bob, sum))
}

func TestJobsTooWideOrDeepAreRefused(t *testing.T) {
	if os.Getenv("QUINTET_LONG") == "" {
		t.Skip("stores 350 MB; set QUINTET_LONG")
	}
	c, wide := newChain(t, datasettest.Params(10)), columns(7, 64)
	datasettest.Publish(t, c.Chain, alice, datasettest.Describe("wide", wide))
	c.expect(dataset.ErrJobTooLarge, alice, openCall(bob, filtervm.Job{Op: filtervm.WeightedSum, Weights: slices.Repeat([]uint64{1}, 7)}))
	deep := filtervm.EQ(0, 1)
	for i := 1; i < 48; i++ {
		if deep = filtervm.Or(deep, filtervm.EQ(i%7, uint64(i)*0x0101010101010101)); i%2 == 0 {
			deep = filtervm.Not(deep)
		}
	}
	c.expect(filtervm.ErrTooDeep, alice, openCall(bob, filtervm.Job{Op: filtervm.Sum, Filter: must(filtervm.Build(deep))}))
}

func TestCooldownIsPerBuyerAndStartsAtOpening(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 30)
	c.open(count)
	c.expect(dataset.ErrCooldown, alice, openCall(bob, count))
	c.expect(nil, alice, openCall(carol, count))
	c.EndBlock(29)
	c.expect(dataset.ErrCooldown, alice, openCall(bob, count))
	c.EndBlock(1)
	c.open(count)
}

func TestExpiryFreesTheQueue(t *testing.T) {
	params := datasettest.Params(4)
	params.MaxQueueJobs = 1
	c := withPeople(t, params, 0)
	id := c.open(count)
	c.expect(dataset.ErrQueueFull, alice, openCall(bob, count))
	allowed := c.expectState(id, dataset.Running).Deadline - c.Time
	c.EndBlock(24 * 3600) // a halted chain uses up none of it
	c.EndBlock(1)
	for range allowed {
		c.EndBlock(1)
	}
	c.expectState(id, dataset.Running)
	events := c.EndBlock(1)
	if job := c.expectState(id, dataset.Expired); !strings.Contains(job.Reason, "0 of 4") || len(events) != 1 || events[0].Type != "dataset_job_ended" {
		t.Errorf("reason %q, events %v", job.Reason, events)
	}
	c.open(count)
}

func shares(job uint64, step, samples int) record.Report {
	return record.Report{Job: job, Step: step, Sealed: make([]byte, threshold.SharesSize(4, samples))}
}

func answer(job uint64, step int) record.Report {
	return record.Report{Job: job, Step: step, Sealed: make([]byte, threshold.AnswerSize)}
}

// report sends a report as the chain would: sponsored, within its allowance.
func (c chain) report(want error, custodian int, report record.Report) string {
	c.t.Helper()
	call := report.Call()
	call.Caller = datasettest.Custodian(custodian)
	sponsorship, err := c.Sponsor(call)
	if !errors.Is(err, want) {
		c.t.Fatalf("sponsoring step %d of custodian %d: %v, want %v", report.Step, custodian, err, want)
	}
	if used := c.expect(want, call.Caller, call).GasUsed; want == nil && used > sponsorship.Gas {
		c.t.Errorf("a report took %d gas of its %d", used, sponsorship.Gas)
	}
	c.EndBlock(1)
	return sponsorship.Ticket
}

func TestReports(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	id := c.open(sum)
	c.EndBlock(1)
	c.report(dataset.ErrNotCustodian, 4, shares(id, 0, 1))
	c.report(dataset.ErrJobNotFound, 0, shares(id+1, 0, 1))
	failedAnswer := answer(id, 2)
	failedAnswer.Failure = record.BadDeal
	for _, bad := range []record.Report{
		shares(id, 0, 2), shares(id, 2, 1), answer(id, 1), answer(id, 3), answer(id, -1), failedAnswer,
		{Job: id}, {Job: id, Failure: record.BadDeal}, {Job: id, Step: 2, Failure: 99},
	} {
		c.report(dataset.ErrUnexpectedReport, 0, bad)
	}
	var tickets []string
	for step, report := range []record.Report{shares(id, 0, 1), shares(id, 1, 2), answer(id, 2)} {
		for custodian := range 3 {
			if job := c.expectState(id, dataset.Running); job.Step() != step || job.Steps() != 3 {
				t.Fatalf("step %d of %d, want %d of 3", job.Step(), job.Steps(), step)
			}
			if custodian > 0 {
				c.report(dataset.ErrUnexpectedReport, 0, report)
			}
			tickets = append(tickets, c.report(nil, custodian, report))
		}
	}
	c.expectState(id, dataset.Answered)
	c.report(dataset.ErrJobClosed, 3, answer(id, 2))
	if slices.Sort(tickets); len(slices.Compact(tickets)) != 9 {
		t.Errorf("tickets repeat: %v", tickets)
	}
	if r := c.reader(); must(record.Sealed(r, id, 0, 0)) != nil || must(record.Sealed(r, id, 2, 0)) == nil || len(must(r.Queue())) != 0 {
		t.Error("an ended job must leave the queue, drop its shares and keep its answers")
	}
	if _, err := c.Sponsor(dataset.Delete{Dataset: "people"}.Call()); !errors.Is(err, contracts.ErrNotSponsored) {
		t.Errorf("a free delete: %v", err)
	}
}

func TestOneCustodianOfFourEndsNoJob(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	for failure, state := range map[record.Failure]dataset.State{0: dataset.Suppressed, record.BadDeal: dataset.Expired} {
		id := c.open(count)
		c.EndBlock(1)
		c.report(nil, 3, record.Report{Job: id, Step: 1, Failure: failure})
		c.report(dataset.ErrUnexpectedReport, 3, answer(id, 1))
		c.expectState(id, dataset.Running)
		c.report(nil, 0, record.Report{Job: id, Step: 1, Failure: failure})
		c.expectState(id, state)
	}
}

func TestALiarCannotHideWhyAJobFailed(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	id := c.open(count)
	c.EndBlock(1)
	c.report(nil, 0, record.Report{Job: id, Step: 1, Failure: record.BadDeal})
	c.report(nil, 3, record.Report{Job: id, Step: 1, Failure: record.BadSealingKey})
	want := "2 of 4 custodians cannot run it: " + record.BadDeal.String() + "; or " + record.BadSealingKey.String()
	if job := c.expectState(id, dataset.Expired); job.Reason != want {
		t.Errorf("the reason is %q", job.Reason)
	}
}

func TestRequestAsksThePolicy(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	job := filtervm.Job{Op: filtervm.Sum, Round: 10, ClampMax: 500, Divisor: 7, Filter: must(filtervm.Compile(`sex == "f"`, schema))}
	request := func(job filtervm.Job) contracts.Call {
		return must(dataset.Request{Dataset: 1, SealingKey: bob, Job: job}.Call())
	}
	c.expect(dataset.ErrNoPolicy, bob, request(job))

	set := must(policy.Compile(`requires resource.type == "dataset" and resource.name == "people" and resource.rows == 100 and resource.k == 10
		and action.type == "job" and action.op == "sum" and action.field == "age" and action.comparisons == 1 and action.round >= 10
		and "age" in action.columns and "sex" in action.filter_columns and "age" not in action.filter_columns
		and action.divisor == 0 and action.clamp_min == 0 and action.clamp_max == 500 and action.max_weight == 0`, policy.CompileOptions{}))
	attach := dataset.Attach{Dataset: "people", Policy: "terms"}.Call()
	c.expect(contracts.ErrNotFound, alice, attach)
	for _, owner := range []contracts.Key{alice, bob} {
		c.expect(nil, owner, guard.Deploy("terms", set.Bytes()))
	}
	c.expect(dataset.ErrNotOwner, bob, attach)
	c.expect(nil, alice, attach)
	c.expect(nil, bob, request(job))
	if buyer := c.expectState(1, dataset.Running).Buyer; buyer != bob {
		t.Errorf("the buyer is %s", buyer)
	}
	exact := job
	exact.Round = 0
	c.expect(guard.ErrDenied, bob, request(exact))
	c.open(exact)
	c.expect(dataset.ErrNotOwner, bob, dataset.Detach{Dataset: "people"}.Call())
	c.expect(nil, alice, dataset.Detach{Dataset: "people"}.Call())
	c.expect(dataset.ErrNoPolicy, bob, request(job))
}

func TestAJobWhoseAnswerCannotBeSealedIsRefused(t *testing.T) {
	c := withPeople(t, datasettest.Params(4), 0)
	for _, key := range [][32]byte{{}, {1}} {
		c.expect(contracts.ErrBadArguments, alice, must(dataset.Open{Dataset: 1, Buyer: bob, SealingKey: key, Job: sum}.Call()))
	}
}
