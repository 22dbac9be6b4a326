package worker_test

import (
	"context"
	"errors"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/custody/worker"
	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

// people is the id of the dataset that alice publishes first.
const people = 1

// TestFourValidators is one story, since every dataset and network is costly.
// Each part starts where the one before it ended.
func TestFourValidators(t *testing.T) {
	n := startNetwork(t, 4)
	for _, part := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"an interrupted upload resumes", n.testResume},
		{"the buyer alone gets the answers", n.testAnswers},
		{"below k nothing but the count is opened", n.testSuppressed},
		{"the history gives no count away", n.testObserver},
		{"a copied dataset opens nothing", n.testCopy},
		{"malformed content expires the job", n.testMalformed},
		{"k holds for each group", n.testGroups},
		{"a private dataset opens only to noise", n.testPrivate},
		{"one validator is down", n.testOneDown},
		{"one custodian lies and another restarts", n.testLiar},
		{"the dataset is deleted in mid-job", n.testDelete},
		{"no disk holds a row", n.testDisks},
	} {
		if !t.Run(part.name, part.run) {
			return
		}
	}
}

func (n *network) testResume(t *testing.T) {
	table, options := filtervm.NewTable(schema, ages, members), publish.Options{Name: "people", K: k}
	first, err := publish.Prepare(within(t), n.alice, table, options)
	check(t, err)
	ctx, interrupt := context.WithCancel(within(t))
	defer interrupt()
	if _, err := first.Run(ctx, func(_, _ int64) { interrupt() }); !errors.Is(err, context.Canceled) {
		t.Fatalf("the interrupted upload: %v", err)
	}
	changed := slices.Clone(ages)
	changed[rows-1] ^= 1
	if _, err := publish.Prepare(within(t), n.alice, filtervm.NewTable(schema, changed, members), options); !errors.Is(err, dataset.ErrDatasetExists) {
		t.Fatalf("resuming with another row: %v", err)
	}
	second, err := publish.Prepare(within(t), n.alice, table, options)
	check(t, err)
	if second.Remaining == 0 || second.Remaining >= first.Remaining {
		t.Fatalf("%d of %d bytes remain", second.Remaining, first.Remaining)
	}
	result, err := second.Run(within(t), nil)
	check(t, err)
	if result.ID != people || result.Fee > second.Fee*12/10 || result.Fee < second.Fee*8/10 {
		t.Errorf("dataset %d cost %d, and the estimate was %d", result.ID, result.Fee, second.Fee)
	}
}

func (n *network) testAnswers(t *testing.T) {
	sum := ask(filtervm.Sum, "age >= 12 and member == true", func(age, member uint64) bool { return age >= 12 && member == 1 })
	average := sum
	average.job.Op, average.job.Divisor, average.job.Round, average.want = filtervm.Average, 3, 10, (sum.want/3+5)/10*10
	everyone := ask(filtervm.Count, "", func(_, _ uint64) bool { return true })
	questions := []question{sum, average, everyone, ofMembers(filtervm.Count), ofMembers(filtervm.Min)}
	jobs := n.open(t, n.alice, people, questions...)
	n.expectAnswers(t, jobs, questions...)
	for stranger, key := range map[string]*wallet.Key{"alice": n.alice.Key(), "carol": n.carol.Key()} {
		if result, err := n.client.JobResult(within(t), jobs[0], key, nil); !errors.Is(err, dataset.ErrNotBuyer) {
			t.Errorf("%s got %+v, %v", stranger, result, err)
		}
	}
}

func (n *network) testSuppressed(t *testing.T) {
	few := ask(filtervm.Count, "age == 29", func(age, _ uint64) bool { return age == 29 })
	if few.job.Op = filtervm.Sum; few.want >= k {
		t.Fatalf("%d rows are not few", few.want)
	}
	id := n.open(t, n.alice, people, few)[0]
	result, err := n.client.JobResult(within(t), id, n.bob.Key(), nil)
	check(t, err)
	if !result.Suppressed || result.Value != nil || result.Job.Steps() != 3 || len(result.Job.Reported(1)) > 0 {
		t.Errorf("%+v; the sum's shares came from %v", result, result.Job.Reported(1))
	}
}

func (n *network) testOneDown(t *testing.T) {
	check(t, n.StopNode(2))
	sum := ofMembers(filtervm.Sum)
	n.expectAnswers(t, n.open(t, n.alice, people, sum), sum)
}

// testLiar takes custodian 3's key from its node. With validator 2 still down no
// job can advance, so every lie is on the chain before the truth is.
func (n *network) testLiar(t *testing.T) {
	key := must(worker.LoadKey(node.CustodianKeyFile(n.NodeHome(3))))
	check(t, errors.Join(n.StopNode(3), os.Remove(node.CustodianKeyFile(n.NodeHome(3))), n.StartNode(within(t), 3)))
	questions := []question{ofMembers(filtervm.Max), ofMembers(filtervm.Count), ofMembers(filtervm.Count)}
	jobs := n.open(t, n.alice, people, questions...)
	lies := append(n.wrongShares(t, key, jobs[0], questions[0].job),
		record.Report{Job: jobs[0], Step: 3, Sealed: must(threshold.SealAnswer(n.bob.Key().Address().SealingKey(), n.ChainID, jobs[0], 3, big.NewInt(31)))},
		record.Report{Job: jobs[1], Sealed: make([]byte, threshold.SharesSize(4, 1))},
		record.Report{Job: jobs[1], Step: 1}, // "suppressed"
		record.Report{Job: jobs[2], Step: 1, Failure: record.BadDeal})
	transaction := func(lie record.Report) []byte {
		return must(key.Transaction(n.ChainID, must(n.client.Status(t.Context())).Time, lie))
	}
	var pending []client.Hash
	for _, lie := range lies {
		pending = append(pending, must(n.client.Submit(within(t), transaction(lie))))
	}
	if _, err := n.client.Submit(within(t), transaction(lies[0])); err == nil {
		t.Error("the pool took two reports for one step")
	}
	for _, hash := range pending {
		check(t, must(n.client.Wait(within(t), hash)).Err)
	}
	if _, err := n.client.Submit(within(t), transaction(lies[0])); !errors.Is(err, dataset.ErrUnexpectedReport) {
		t.Errorf("a second report for one step: %v", err)
	}
	if job := n.await(t, jobs[0], firstStepReportedBy(0, 1, 3)); !slices.Equal(job.Reported(1), []int{3}) {
		t.Errorf("custodians %v went on with one honest share and one lie", job.Reported(1))
	}
	check(t, errors.Join(n.StopNode(1), n.StartNode(within(t), 1), n.StartNode(within(t), 2)))
	n.expectAnswers(t, jobs, questions...)
}

// wrongShares returns well-sealed shares of other samples, for every exchange.
func (n *network) wrongShares(t *testing.T, key worker.Key, id uint64, job filtervm.Job) (reports []record.Report) {
	r := n.client.DatasetReader(within(t))
	deal, digest, err := record.Deal(r, people)
	check(t, err)
	member := threshold.Member{Committee: must(r.Params()).SealingKeys(), Index: 3, Secret: key.Sealing}
	binding := threshold.Binding{ChainID: n.ChainID, Owner: n.alice.Key().Identity(), Dataset: people, Digest: digest}
	holder := must(member.Receive(fhe.Standard, binding, deal, make([]byte, threshold.CorrectionSize(fhe.Standard))))
	plan := must(filtervm.NewPlan(job, schema, filtervm.PlanOptions{}))
	for step, samples := range []int{1, fhe.StepsOf(plan).Samples(0) - 1, fhe.StepsOf(plan).Samples(1)} {
		wrong := slices.Repeat([]*fhe.Sample{{A: [2][]uint64{{1}, {1}}}}, samples)
		reports = append(reports, record.Report{Job: id, Step: step, Sealed: must(holder.Begin(id, step, wrong).Seal())})
	}
	return reports
}

func (n *network) testDelete(t *testing.T) {
	check(t, n.StopNode(2))
	id := n.open(t, n.alice, people, ofMembers(filtervm.Sum))[0]
	n.await(t, id, firstStepReportedBy(0, 1))
	send(t, n.alice, dataset.Delete{Dataset: "people"}.Call())
	if _, err := n.client.JobResult(within(t), id, n.bob.Key(), nil); !errors.Is(err, dataset.ErrUnanswered) || !strings.Contains(err.Error(), "deleted") {
		t.Errorf("the cancelled job: %v", err)
	}
	if result, err := n.client.JobResult(within(t), 1, n.bob.Key(), nil); err != nil || result.Value == nil {
		t.Errorf("an answer from before: %+v, %v", result, err)
	}
}
