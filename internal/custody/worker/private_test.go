package worker_test

import (
	"context"
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

func (n *network) testPrivate(t *testing.T) {
	// Noise this large takes nearly every count below zero or above the four rows,
	// which must fail no job.
	const cost = 10_000
	schema := filtervm.Schema{{Name: "ill", Kind: filtervm.Boolean, Width: 1}}
	options := publish.Options{Name: "clinic", Privacy: dataset.Privacy{Budget: 4 * cost, Delta: 1e6}, Caps: dataset.Caps{Job: cost}}
	table := filtervm.NewTable(schema, []uint64{1, 0, 1, 1})
	ctx, interrupt := context.WithCancel(within(t))
	defer interrupt()
	if _, err := must(publish.Prepare(ctx, n.alice, table, options)).Run(ctx, func(_, _ int64) { interrupt() }); !errors.Is(err, context.Canceled) {
		t.Fatalf("the interrupted upload: %v", err)
	}
	// The seed, and with it the fingerprint, is bound to the mode and the budget.
	for _, other := range []dataset.Privacy{{}, {Budget: 5 * cost, Delta: 1e6}} {
		if _, err := publish.Prepare(within(t), n.alice, table, publish.Options{Name: "clinic", Privacy: other}); !errors.Is(err, dataset.ErrDatasetExists) {
			t.Fatalf("resuming with %+v: %v", other, err)
		}
	}
	upload, err := publish.Prepare(within(t), n.alice, table, options)
	check(t, err)
	published, err := upload.Run(within(t), nil)
	check(t, err)
	count := question{job: filtervm.Job{Version: 2, Op: filtervm.Count, Grouped: true, Budget: cost}}
	sum, median := question{job: filtervm.Job{Version: 2, Op: filtervm.Sum, Budget: cost}}, question{job: filtervm.Job{Version: 2, Op: filtervm.Median, Budget: cost}}
	values := map[int64]bool{}
	for i, id := range n.open(t, n.alice, published.ID, count, count, sum, median) {
		result, err := n.client.JobResult(within(t), id, n.bob.Key(), nil)
		check(t, err)
		if result.Suppressed || len(result.Margins) != max(len(result.Groups), 1) || i < 2 != (len(result.Groups) == 2) {
			t.Fatalf("job %d: %+v", id, result)
		}
		for g, group := range result.Groups {
			// Four margins are almost eight deviations.
			if values[group.Value.Int64()] = true; max(group.Value.Int64(), -group.Value.Int64()) > 4*result.Margins[g].Int64() {
				t.Errorf("job %d: %v, with a margin of %v", id, group, result.Margins[g])
			}
		}
	}
	if len(values) < 3 {
		t.Errorf("two groups, asked twice, gave only %v", values)
	}
	more := must(dataset.Open{Dataset: published.ID, SealingKey: n.bob.Key().Address().SealingKey(), Job: count.job}.Call())
	if _, err := n.alice.Send(within(t), wallet.Request{Calls: []contracts.Call{more}}); !errors.Is(err, dataset.ErrBudgetExhausted) {
		t.Errorf("a fifth job: %v", err)
	}
	if spending := must(n.client.DatasetReader(within(t)).Spending(published.ID)); spending.Caps != options.Caps {
		t.Errorf("the caps are %+v", spending.Caps)
	}
}
