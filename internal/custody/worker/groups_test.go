package worker_test

import (
	"fmt"
	"testing"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet/publish"
)

func (n *network) testGroups(t *testing.T) {
	const gap, minusOne, minusTwo = filtervm.Missing, ^uint64(0), ^uint64(1)
	schema := filtervm.Schema{
		{Name: "low", Kind: filtervm.Signed, Width: 2, Nullable: true},
		{Name: "sky", Kind: filtervm.Category, Width: 1, Categories: []string{"fog", "sun"}},
	}
	// Two rows are sunny, but only one of them has a value.
	table := filtervm.NewTable(schema, []uint64{minusTwo, minusOne, 1, 1, gap}, []uint64{0, 0, 0, 1, 1})
	upload, err := publish.Prepare(within(t), n.alice, table, publish.Options{Name: "weather", K: 2})
	check(t, err)
	published, err := upload.Run(within(t), nil)
	check(t, err)
	grouped := func(op filtervm.Aggregate, where string) question {
		return question{job: filtervm.Job{Version: 2, Op: op, Grouped: true, GroupBy: 1, Filter: must(filtervm.Compile(where, schema))}}
	}
	jobs := n.open(t, n.alice, published.ID, grouped(filtervm.Average, ""), grouped(filtervm.Median, ""), grouped(filtervm.Count, "low > 0"))
	for i, want := range []string{"false [{fog -666667} {sun <nil>}]", "false [{fog -1} {sun <nil>}]", "true [{fog <nil>} {sun <nil>}]"} {
		result, err := n.client.JobResult(within(t), jobs[i], n.bob.Key(), nil)
		check(t, err)
		if got := fmt.Sprint(result.Suppressed, result.Groups); got != want {
			t.Errorf("job %d: got %s, want %s", i, got, want)
		}
	}
}
