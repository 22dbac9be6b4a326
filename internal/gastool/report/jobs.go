package report

import (
	"fmt"
	"math/rand/v2"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/gastool/bench"
	"github.com/quintet-chain/quintet/wallet/publish"
)

// published is a dataset of random numbers.
type published struct {
	id     uint64
	name   string
	schema filtervm.Schema
	rows   int
}

// jobs keeps its datasets narrow, as every bit of a batch is a ciphertext to upload.
func (c *collector) jobs() error {
	batch := fhe.Standard.Slots()
	widths := []int{4, 8, 16, 32}
	var datasets []published
	for _, shape := range []struct{ rows, columns int }{{batch, len(widths)}, {2 * batch, 1}, {4 * batch, 1}} {
		d, err := c.publish(shape.rows, widths[:shape.columns])
		if err != nil {
			return err
		}
		datasets = append(datasets, d)
	}
	var failure error
	add := func(d published, w Workload, job filtervm.Job, filter string) {
		if failure == nil {
			failure = c.job(d, w, job, filter)
		}
	}
	wide := datasets[0]
	for _, op := range []filtervm.Aggregate{filtervm.Sum, filtervm.Max} {
		for _, d := range datasets {
			add(d, Workload{Sweep: byRows, Series: op.String(), Size: d.rows}, filtervm.Job{Op: op}, "w4 > 5")
		}
	}
	for _, op := range []filtervm.Aggregate{filtervm.Count, filtervm.Sum} {
		for field, width := range widths {
			add(wide, Workload{Sweep: byWidth, Series: op.String(), Size: width}, filtervm.Job{Op: op, Field: field}, comparison(width, 0))
		}
	}
	for _, job := range []filtervm.Job{
		{Op: filtervm.Count}, {Op: filtervm.Sum, Field: 1}, {Op: filtervm.Average, Field: 1, Divisor: 100},
		{Op: filtervm.WeightedSum, Weights: []uint64{2, 3, 0, 0}}, {Op: filtervm.Min, Field: 1}, {Op: filtervm.Max, Field: 1},
	} {
		add(wide, Workload{Sweep: byOperation, Series: job.Op.String(), Committed: true}, job, comparison(8, 0))
	}
	filter := comparison(8, 0)
	for n := 1; n <= 8; n++ {
		if n&(n-1) == 0 {
			add(wide, Workload{Sweep: byComparisons, Series: "count", Size: n}, filtervm.Job{Op: filtervm.Count}, filter)
		}
		filter = fmt.Sprintf("(%s) %s %s", filter, []string{"or", "and"}[n%2], comparison(widths[n%3], n))
	}
	if failure != nil {
		return failure
	}
	return c.delete(datasets)
}

// comparison is the nth with a constant of mixed bits, as a usual one has.
func comparison(width, n int) string {
	return fmt.Sprintf("w%d > %d", width, uint64(0x6a09e667f3bcc908)<<(3*n)>>(64-width))
}

func (c *collector) publish(rows int, widths []int) (published, error) {
	d := published{name: c.name("%d", rows), rows: rows}
	random, columns := rand.NewPCG(uint64(rows), 0), make([][]uint64, len(widths))
	for i, width := range widths {
		d.schema = append(d.schema, filtervm.Column{Name: fmt.Sprint("w", width), Width: width})
		for range rows {
			columns[i] = append(columns[i], random.Uint64()>>(64-width))
		}
	}
	upload, err := publish.Prepare(c.ctx, c.wallet, filtervm.NewTable(d.schema, columns...), publish.Options{Name: d.name, Profile: fhe.Standard.Name})
	if err != nil {
		return d, err
	}
	result, err := upload.Run(c.ctx, func(int64, int64) {})
	if err != nil {
		return d, err
	}
	d.id = result.ID
	return d, nil
}

func (c *collector) job(d published, w Workload, job filtervm.Job, filter string) (err error) {
	if !job.Op.HasField() {
		job.Field = 0
	}
	if job.Filter, err = filtervm.Compile(filter, d.schema); err != nil {
		return err
	}
	buyer := c.wallet.Key().Address()
	call, err := dataset.Open{Dataset: d.id, Buyer: buyer.Identity(), SealingKey: buyer.SealingKey(), Job: job}.Call()
	if err != nil {
		return err
	}
	w.VM = "filter"
	w.evaluation = func() (bench.Workload, error) { return bench.FilterJob(job, d.schema, fhe.Standard.Name, d.rows) }
	if err := c.add(w, calling(call)); err != nil || !w.Committed {
		return err
	}
	// The queue is part of the next job's state, so this one must leave it first.
	id, err := dataset.ReturnedID(c.last.Returns[0])
	if err != nil {
		return err
	}
	_, err = c.wallet.Client().JobResult(c.ctx, id, c.wallet.Key(), nil)
	return err
}

func (c *collector) delete(datasets []published) error {
	request := calling()
	for _, d := range datasets {
		request.Calls = append(request.Calls, dataset.Delete{Dataset: d.name}.Call())
	}
	return c.send(request)
}
