package dataset

import (
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/wire"
)

func escrowKey(job uint64) string { return fmt.Sprintf("escrow/%d", job) }

// escrow is what was paid for a job, and by whom. Its record outlasts the job,
// and a free job has none.
type escrow struct {
	price uint64
	payer contracts.Payee
}

func (e escrow) amount() contracts.Amount {
	return contracts.Amount{Asset: contracts.Coin, Amount: e.price}
}

func (r Reader) escrow(job uint64) (e escrow, err error) {
	err = r.load(escrowKey(job), nil, func(in *wire.Reader) {
		e.price, e.payer.Key = in.Uint(), in.Array32()
		e.payer.Account.Contract, e.payer.Account.ID = in.Text(), in.Text()
	})
	return e, err
}

// JobPrice returns the coin that was put in escrow for a job.
func (r Reader) JobPrice(job uint64) (uint64, error) {
	e, err := r.escrow(job)
	return e.price, err
}

func (s state) escrowAccount(j *Job) contracts.Account {
	return s.ctx.Account(fmt.Sprintf("job.%d", j.ID))
}

// checkPaid refuses a request that came with less than the price.
func (s state) checkPaid(d *Dataset, price uint64) error {
	if price == 0 {
		return nil
	}
	sent, err := s.ctx.Attached().Balance(contracts.Coin)
	if err == nil && sent < price {
		return fmt.Errorf("%w: a job on %q costs %d coin, and %d came with the request", ErrUnderpaid, d.Name, price, sent)
	}
	return err
}

// deposit takes a job's price from the call, and charges for paying it out.
func (s state) deposit(j *Job) error {
	if j.Price == 0 {
		return nil
	}
	payer, err := s.ctx.Payer()
	if err != nil {
		return err
	}
	if err := s.ctx.PrepaySettle(); err != nil {
		return err
	}
	if err := s.ctx.Attached().Move(s.escrowAccount(j), escrow{price: j.Price}.amount()); err != nil {
		return err
	}
	w := record.New(j.Price)
	w.Fixed(payer.Key[:])
	w.Text(payer.Account.Contract)
	w.Text(payer.Account.ID)
	return s.ctx.Set(escrowKey(j.ID), w)
}

// settle empties the escrow of a job that has just ended.
func (s state) settle(j *Job) error {
	if !s.ctx.Protocol().Funds {
		return nil
	}
	e, err := s.escrow(j.ID)
	if err != nil || e.price == 0 {
		return err
	}
	payee := e.payer
	if j.State.Earns() {
		d, err := s.header(j.DatasetID)
		if err != nil {
			return err
		}
		payee = contracts.Payee{Key: d.Owner}
	}
	return s.escrowAccount(j).Settle(payee, e.amount())
}
