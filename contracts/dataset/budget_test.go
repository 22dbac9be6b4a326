package dataset_test

import (
	"bytes"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/protocol"
	"github.com/quintet-chain/quintet/internal/testkit/datasettest"
	"github.com/quintet-chain/quintet/internal/testkit/hosttest"
	"github.com/quintet-chain/quintet/policy"
)

// unit is what a count costs with σ = 16.
const unit = privacy.WholeRho / 512

func private(name string, schema filtervm.Schema, budget uint64) dataset.Description {
	d := inFormat2(name, schema)
	d.Privacy = dataset.Privacy{Budget: budget, Delta: 1e6}
	return d
}

func withPrivatePeople(t testing.TB, budget uint64) chain {
	c := newChain(t, datasettest.Params(1))
	datasettest.Publish(t, c.Chain, alice, private("people", append(schema[:2:2], filtervm.Column{Name: "zip", Width: 8}), budget))
	return c
}

func noisy(job filtervm.Job, budget uint64) filtervm.Job {
	job.Version, job.Budget = 2, budget
	return job
}

func asking(job filtervm.Job, coin uint64) contracts.Call {
	call := must(dataset.Request{Dataset: 1, SealingKey: bob, Job: job}.Call())
	if coin > 0 {
		call.Funds = hosttest.Coins(coin)
	}
	return call
}

func (c chain) expectSpent(want uint64) {
	c.t.Helper()
	if got := must(c.reader().Spending(1)).Spent; got != want {
		c.t.Fatalf("%d is spent, want %d", got, want)
	}
}

func TestNoDrawServesTwiceAndNothingIsRefunded(t *testing.T) {
	c := withPrivatePeople(t, 20*unit)
	c.expect(nil, alice, offer(0, true))
	c.expect(nil, bob, asking(noisy(count, unit), 0)) // granted last
	grouped := filtervm.Job{Op: filtervm.Count, Grouped: true, GroupBy: 1}
	for _, job := range []filtervm.Job{noisy(count, unit), noisy(grouped, 2*unit), noisy(sum, 2*unit), noisy(filtervm.Job{Op: filtervm.Median}, 3*unit)} {
		c.open(job)
	}
	c.EndBlock(1)
	c.report(nil, 0, record.Report{Job: 2, Failure: record.BadContent})
	c.EndBlock(1)
	c.expectState(2, dataset.Expired)
	c.open(noisy(count, unit))
	c.expect(nil, alice, dataset.Accept{Job: 1}.Call())
	taken, spent := map[privacy.Draw]uint64{}, uint64(0)
	for id := uint64(1); id <= 6; id++ {
		claim := must(record.LoadClaim(c.reader(), id))
		spent += claim.Cost
		for rung, n := range claim.Draws {
			for i := range n {
				draw := privacy.Draw{Rung: rung, Index: claim.First[rung] + i}
				if other, twice := taken[draw]; twice || !claim.Granted {
					t.Fatalf("jobs %d and %d share %+v", other, id, draw)
				}
				taken[draw] = id
			}
		}
	}
	if c.expectSpent(spent); len(taken) != 1+1+2+3+5+1 || spent < 9*unit {
		t.Errorf("%d draws for %d", len(taken), spent)
	}
	c.reseat(1)
	c.expect(dataset.ErrPrivateRedeal, alice, c.redeal().Call())
}

func TestAnOverdraftIsRefusedBeforeAnythingIsPaid(t *testing.T) {
	c := withPrivatePeople(t, 2*unit)
	c.expect(nil, alice, offer(price, true))
	for range 3 {
		c.expect(nil, bob, asking(noisy(count, unit), price))
	}
	c.expectSpent(0)
	c.expect(nil, alice, dataset.Accept{Job: 1}.Call())
	c.expect(dataset.ErrBudgetExhausted, alice, openCall(bob, noisy(count, 2*unit)))
	c.open(noisy(count, unit))
	c.expect(dataset.ErrBudgetExhausted, alice, dataset.Accept{Job: 2}.Call())
	c.expect(dataset.ErrBudgetExhausted, bob, asking(noisy(count, unit), price))
	c.expect(nil, bob, dataset.Cancel{Job: 2}.Call())
	c.expectCoin(0, 2*price, 2*price) // the refused request, and the cancelled one
	c.expectSpent(2 * unit)
}

func TestCaps(t *testing.T) {
	c := withPrivatePeople(t, 100*unit)
	caps := dataset.Cap{Dataset: 1, Caps: dataset.Caps{Job: unit, Buyer: 2 * unit}}.Call()
	c.expect(dataset.ErrNotOwner, bob, caps)
	c.expect(nil, alice, caps)
	c.expect(nil, alice, offer(0, true))
	c.expect(dataset.ErrOverCap, bob, asking(noisy(count, 2*unit), 0))
	zips := noisy(filtervm.Job{Op: filtervm.Count, Grouped: true, GroupBy: 2}, unit/100)
	c.expect(dataset.ErrOverCap, bob, asking(zips, 0)) // cheap, but more than his share of the draws
	for range 3 {
		c.expect(nil, bob, asking(noisy(count, unit), 0))
	}
	c.expect(nil, alice, dataset.Accept{Job: 1}.Call())
	c.expect(nil, alice, dataset.Accept{Job: 2}.Call())
	c.expect(dataset.ErrOverCap, alice, dataset.Accept{Job: 3}.Call())
	c.expect(dataset.ErrOverCap, bob, asking(noisy(count, unit), 0))
	c.expect(nil, carol, asking(noisy(count, unit), 0))
	c.open(noisy(count, 4*unit))
	for range privacy.Draws / 256 {
		c.open(zips)
		c.EndBlock(1)
		c.report(nil, 0, record.Report{Job: must(c.reader().LastJob())})
		c.EndBlock(1)
	}
	c.expect(dataset.ErrNoiseExhausted, alice, openCall(bob, zips))
}

// Every sum without a k draws from the top rung, so no other epsilon gets around it.
func TestCheapJobsLeaveNoiseForSums(t *testing.T) {
	c := withPrivatePeople(t, 100*unit)
	cheapest := noisy(filtervm.Job{Op: filtervm.Count, Grouped: true, GroupBy: 2}, 2*privacy.Cost(privacy.Rungs-1))
	for range privacy.Draws / 256 {
		c.open(cheapest)
		c.EndBlock(1)
		c.report(nil, 0, record.Report{Job: must(c.reader().LastJob())})
		c.EndBlock(1)
	}
	c.open(noisy(sum, unit))
	c.expect(nil, alice, offer(0, true))
	c.expect(nil, alice, dataset.Cap{Dataset: 1, Caps: dataset.Caps{Buyer: 100 * unit / 256}}.Call())
	c.expect(dataset.ErrOverCap, carol, asking(cheapest, 0)) // her share is 255 draws
	c.expect(nil, alice, dataset.Cap{Dataset: 1, Caps: dataset.Caps{Buyer: 100*unit/256 + 1}}.Call())
	c.expect(nil, carol, asking(cheapest, 0))
}

func TestPoliciesSeeTheBudget(t *testing.T) {
	c := withPrivatePeople(t, 4*unit)
	set := must(policy.Compile(`requires resource.budget == 7812500 and action.privacy_cost == 1953125
		and resource.budget_left > 1953125 and action.buyer_spent < 3906250`, policy.CompileOptions{}))
	c.expect(nil, alice, guard.Deploy("thrift", set.Bytes()))
	c.expect(nil, alice, dataset.Attach{Dataset: "people", Policy: "thrift"}.Call())
	c.expect(guard.ErrDenied, bob, asking(noisy(count, 2*unit), 0))
	for _, step := range []struct {
		buyer contracts.Key
		want  error
	}{{bob, nil}, {bob, nil}, {bob, guard.ErrDenied}, {carol, nil}, {carol, guard.ErrDenied}} {
		c.expect(step.want, step.buyer, asking(noisy(count, unit+1), 0))
	}
}

func TestAPrivateDatasetHasNoExactJob(t *testing.T) {
	c := withPrivatePeople(t, unit)
	c.expect(nil, alice, offer(0, true))
	c.expect(dataset.ErrPrivacyMode, alice, openCall(alice, count))
	c.expect(dataset.ErrPrivacyMode, bob, asking(noisy(count, 0), 0))
	c.expect(filtervm.ErrNotPrivate, alice, openCall(alice, noisy(filtervm.Job{Op: filtervm.Min}, unit)))
	exact := withPeople(t, datasettest.Params(1), 0)
	exact.expect(dataset.ErrPrivacyMode, alice, openCall(bob, noisy(count, unit)))
	exact.expect(dataset.ErrPrivacyMode, alice, dataset.Cap{Dataset: 1}.Call())

	digests := map[[32]byte]bool{}
	for _, p := range []dataset.Privacy{{}, {Budget: unit, Delta: 1}, {Budget: unit + 1, Delta: 1}, {Budget: unit, Delta: 2}} {
		d := inFormat2("people", schema)
		d.Privacy = p
		digests[d.Digest(nil)] = true
	}
	if len(digests) != 4 {
		t.Error("the digest, from which the seed derives, misses the mode or the budget")
	}
}

func TestPrivateDescriptions(t *testing.T) {
	c := newChain(t, datasettest.Params(1))
	for _, test := range []struct {
		change func(*dataset.Description)
		want   error
	}{
		{func(d *dataset.Description) { d.Privacy.Budget = 0 }, dataset.ErrInvalidDataset},
		{func(d *dataset.Description) { d.Privacy.Budget = privacy.MaxBudget + 1 }, dataset.ErrInvalidDataset},
		{func(d *dataset.Description) { d.Privacy.Delta = 0 }, dataset.ErrInvalidDataset},
		{func(d *dataset.Description) { d.Profile = "standard" }, filtervm.ErrNeedsVersion2},
		{func(d *dataset.Description) { d.Rows = 49153 }, filtervm.ErrTooManyRows},
		{func(d *dataset.Description) { d.Rows = 49152 }, nil},
	} {
		d := private("people", schema, unit)
		test.change(&d)
		c.expect(test.want, alice, d.Call())
	}
	old := chain{hosttest.NewAt(t, protocol.Versions[0], datasettest.Genesis(t, datasettest.Params(1)), dataset.New()), t}
	call := datasettest.Describe("people", schema).Call()
	call.Args = bytes.Replace(call.Args, []byte(`{`), []byte(`{"Privacy":null,`), 1)
	old.expect(contracts.ErrBadArguments, alice, call)
	old.expect(contracts.ErrUnknownMethod, alice, dataset.Cap{Dataset: 1}.Call())
}
