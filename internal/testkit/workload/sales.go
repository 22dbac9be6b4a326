package workload

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
	"github.com/quintet-chain/quintet/wallet/publish"
)

const (
	privateName = "workload-private"
	salePrice   = 900
	// maxSales is the number of jobs that the budget is sure to pay for.
	maxSales = 1024
	// saleRung has a deviation of 724, so two draws are seldom equal.
	saleRung = privacy.Rungs - 1 - privacy.Octave
)

// A missing cell needs format 2.
var privateSchema = filtervm.Schema{{Name: "flag", Width: 1, Nullable: true}}

// Sale is a paid job on the private dataset, which its owner reviews.
type Sale struct {
	ID      uint64        `json:"id"`
	Grouped bool          `json:"grouped"`
	State   dataset.State `json:"state"`
	// Answer has the noisy counts, as the buyer first read them.
	Answer []int64 `json:"answer,omitempty"`
}

// verdicts are what becomes of the requests, in turn.
var verdicts = []dataset.State{dataset.Running, dataset.Rejected, dataset.Cancelled, dataset.Running, dataset.Running}

// flags returns the private table's cells, and how many are 0, 1 and missing.
func (r *Record) flags() (cells []uint64, counts [3]int64) {
	random := rand.New(rand.NewPCG(r.Seed, rows+1))
	for range rows {
		group := random.IntN(len(counts))
		cells = append(cells, []uint64{0, 1, filtervm.Missing}[group])
		counts[group]++
	}
	return cells, counts
}

// exact returns a sale's counts without their noise.
func (r *Record) exact(sale Sale) []int64 {
	_, counts := r.flags()
	if sale.Grouped {
		return counts[:]
	}
	return counts[1:2]
}

// cost is of two counts for groups, as a row that changes leaves one and joins another.
func (s Sale) cost() uint64 {
	if s.Grouped {
		return 2 * privacy.Cost(saleRung)
	}
	return privacy.Cost(saleRung)
}

// escrow returns the coin that waits for the owner's review.
func (r *Record) escrow() uint64 {
	if n := len(r.Sales); n > 0 && r.Sales[n-1].State == dataset.Pending {
		return salePrice
	}
	return 0
}

// PublishPrivate is [Load.Publish] for a private dataset, which needs protocol 2.
func (l *Load) PublishPrivate(ctx context.Context, node *client.Client) (err error) {
	if _, err := l.openFunds(ctx, node); err != nil {
		return err
	}
	cells, _ := l.Record.flags()
	l.Record.Private, err = l.publish(ctx, node, filtervm.NewTable(privateSchema, cells), publish.Options{
		Name: privateName, Terms: dataset.Terms{Price: salePrice, Review: true},
		Privacy: dataset.Privacy{Budget: maxSales * Sale{Grouped: true}.cost(), Delta: 1_000_000},
	})
	return err
}

// Trade decides on the request for a private job that is pending, or makes one.
func (l *Load) Trade(ctx context.Context, node *client.Client) error {
	r := &l.Record
	if r.escrow() == 0 {
		return l.Request(ctx, node)
	}
	sale, verdict := &r.Sales[len(r.Sales)-1], verdicts[(len(r.Sales)-1)%len(verdicts)]
	m, payee := move{kind: "refund of a cancelled job", player: customer, request: calls(dataset.Cancel{Job: sale.ID}.Call())}, customer
	switch {
	case len(r.Sales) > maxSales:
		verdict = dataset.Cancelled
	case verdict == dataset.Running:
		m, payee = move{kind: "private job", player: owner, request: calls(dataset.Accept{Job: sale.ID}.Call())}, owner
	case verdict == dataset.Rejected:
		m = move{kind: "refund of a rejected job", player: owner, request: calls(dataset.Reject{Job: sale.ID}.Call())}
	}
	m.apply = func() {
		sale.State = verdict
		l.credit(contracts.Coin, payee, salePrice)
	}
	_, err := l.commit(ctx, node, m)
	return err
}

// Request leaves the price of a private job in escrow, unless one is there.
func (l *Load) Request(ctx context.Context, node *client.Client) (err error) {
	r := &l.Record
	if r.escrow() > 0 {
		return nil
	}
	sale := Sale{Grouped: len(r.Sales)%2 == 0, State: dataset.Pending}
	job := filtervm.Job{Version: 2, Op: filtervm.Count, Grouped: sale.Grouped, Budget: sale.cost()}
	if !sale.Grouped {
		if job.Filter, err = filtervm.Build(filtervm.EQ(0, 1)); err != nil {
			return err
		}
	}
	call, err := dataset.Request{Dataset: r.Private, SealingKey: l.keys[customer].Address().SealingKey(), Job: job}.Call()
	if err != nil {
		return err
	}
	receipt, err := l.commit(ctx, node, move{kind: "price in escrow", player: customer, request: calls(paying(call, contracts.Coin, salePrice))})
	if err != nil {
		return err
	}
	sale.ID, err = dataset.ReturnedID(receipt.Returns[0])
	r.Sales = append(r.Sales, sale)
	l.credit(contracts.Coin, customer, -salePrice)
	return err
}

// readSale returns a sale as a node has it.
func (l *Load) readSale(ctx context.Context, node *client.Client, id uint64) (Sale, error) {
	job, err := node.Job(ctx, id)
	if err != nil {
		return Sale{}, err
	}
	sale := Sale{ID: id, Grouped: job.Spec.Grouped, State: job.State}
	if job.State != dataset.Answered {
		return sale, nil
	}
	result, err := node.JobResult(ctx, id, l.keys[customer], nil)
	if err != nil {
		return Sale{}, err
	}
	if result.Value != nil {
		sale.Answer = []int64{result.Value.Int64()}
	}
	for _, group := range result.Groups {
		sale.Answer = append(sale.Answer, group.Value.Int64())
	}
	return sale, nil
}

// awaitSales notes the answers, and the refund of a request that has lapsed, as
// it does in a home that was stored for a week.
func (l *Load) awaitSales(ctx context.Context, node *client.Client) error {
	if _, err := l.reached(ctx, node); err != nil {
		return err
	}
	for i, want := range l.Record.Sales {
		if want.State.Final() {
			continue
		}
		got, err := l.readSale(ctx, node, want.ID)
		switch {
		case err != nil:
			return err
		case got.State == dataset.Running:
			return fmt.Errorf("job %d is still running", want.ID)
		case want.State == dataset.Running && got.State == dataset.Answered:
			l.Record.Sales[i] = got
		case want.State == dataset.Pending && got.State == dataset.Expired:
			l.Record.Sales[i] = got
			l.credit(contracts.Coin, customer, salePrice)
		case got.State != want.State:
			return mismatch("job %d is %s, and was %s", want.ID, got.State, want.State)
		}
	}
	return nil
}

func (l *Load) checkSales(ctx context.Context, node *client.Client) error {
	if l.Record.Private == 0 {
		return nil
	}
	var spent uint64
	for _, want := range l.Record.Sales {
		got, err := l.readSale(ctx, node, want.ID)
		if err != nil {
			return err
		}
		if got.State != want.State || !slices.Equal(got.Answer, want.Answer) {
			return mismatch("it has %+v, not %+v", got, want)
		}
		if want.State == dataset.Answered {
			spent += want.cost()
		}
	}
	spending, err := node.DatasetReader(ctx).Spending(l.Record.Private)
	if err == nil && spending.Spent != spent {
		return mismatch("%d of the privacy budget is spent, not %d", spending.Spent, spent)
	}
	return err
}
