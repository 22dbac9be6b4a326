package worker_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/testkit/testnettest"
	"github.com/quintet-chain/quintet/wallet"
)

const (
	rows     = 200
	k        = 10
	patience = 5 * time.Minute // for one wait, on a loaded machine
)

// Five bits take two steps to search.
var schema = filtervm.Schema{{Name: "age", Width: 5}, {Name: "member", Kind: filtervm.Boolean, Width: 1}}

var ages, members = func() (ages, members []uint64) {
	random := rand.New(rand.NewPCG(4, 1))
	for range rows {
		member := random.Uint64N(2)
		ages, members = append(ages, 3+random.Uint64N(28-9*member)), append(members, member)
	}
	return ages, members
}()

// question is a job and its answer, worked out on the clear rows.
type question struct {
	job  filtervm.Job
	want uint64
}

func ask(op filtervm.Aggregate, where string, keep func(age, member uint64) bool) question {
	q := question{job: filtervm.Job{Op: op, Filter: must(filtervm.Compile(where, schema))}}
	var kept []uint64
	var sum uint64
	for row, age := range ages {
		if keep(age, members[row]) {
			kept, sum = append(kept, age), sum+age
		}
	}
	q.want = map[filtervm.Aggregate]uint64{
		filtervm.Count: uint64(len(kept)), filtervm.Sum: sum, filtervm.Min: slices.Min(kept), filtervm.Max: slices.Max(kept),
	}[op]
	return q
}

func ofMembers(op filtervm.Aggregate) question {
	return ask(op, "member == true", func(_, member uint64) bool { return member == 1 })
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// network is a testnet seen through its first node, which the tests never stop.
type network struct {
	testnettest.Network
	client            *client.Client
	alice, bob, carol *wallet.Wallet
}

func startNetwork(t *testing.T, validators int) *network {
	n := &network{Network: testnettest.Start(t, validators)}
	n.client = must(client.New(n.RPC[0]))
	ring := must(wallet.OpenKeyring(n.Home))
	n.alice, n.bob, n.carol = must(ring.Wallet("alice", "", n.client)), must(ring.Wallet("bob", "", n.client)), must(ring.Wallet("carol", "", n.client))
	return n
}

func within(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func send(t *testing.T, w *wallet.Wallet, calls ...contracts.Call) *client.Receipt {
	t.Helper()
	receipt, err := w.Send(within(t), wallet.Request{Calls: calls})
	check(t, err)
	return receipt
}

// open opens jobs for bob in one transaction, and returns their ids.
func (n *network) open(t *testing.T, owner *wallet.Wallet, id uint64, questions ...question) (jobs []uint64) {
	t.Helper()
	var calls []contracts.Call
	bob := n.bob.Key().Address()
	for _, q := range questions {
		calls = append(calls, must(dataset.Open{Dataset: id, Buyer: bob.Identity(), SealingKey: bob.SealingKey(), Job: q.job}.Call()))
	}
	for _, returned := range send(t, owner, calls...).Returns {
		jobs = append(jobs, must(dataset.ReturnedID(returned)))
	}
	return jobs
}

func (n *network) expectAnswers(t *testing.T, jobs []uint64, questions ...question) {
	t.Helper()
	for i, q := range questions {
		result, err := n.client.JobResult(within(t), jobs[i], n.bob.Key(), nil)
		check(t, err)
		if result.Suppressed || result.Value.Uint64() != q.want {
			t.Errorf("job %d, a %s: %+v, want %d", jobs[i], q.job.Op, result, q.want)
		}
	}
}

func (n *network) await(t *testing.T, id uint64, reached func(*dataset.Job) bool) *dataset.Job {
	t.Helper()
	for ctx := within(t); ; time.Sleep(50 * time.Millisecond) {
		job, err := n.client.Job(ctx, id)
		check(t, err)
		if reached(job) {
			return job
		}
	}
}

func ended(job *dataset.Job) bool { return job.State != dataset.Running }

func firstStepReportedBy(custodians ...int) func(*dataset.Job) bool {
	return func(job *dataset.Job) bool { return slices.Equal(job.Reported(0), custodians) }
}
