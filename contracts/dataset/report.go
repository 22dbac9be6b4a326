package dataset

import (
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
)

// admit checks that the job awaits this report from the caller.
func (s state) admit(args []byte) (a record.Report, j *Job, custodian int, err error) {
	// With one committee, a stranger is turned away before the job is read.
	if !s.ctx.Protocol().Committees {
		params, err := s.Params()
		if err != nil {
			return a, nil, 0, err
		}
		if custodian, err = s.place(params.Custodians); err != nil {
			return a, nil, 0, err
		}
	}
	if err := record.Decode(args, a.Decode); err != nil {
		return a, nil, 0, err
	}
	if j, err = s.Job(a.Job); err != nil {
		return a, nil, 0, err
	}
	if s.ctx.Protocol().Committees {
		if custodian, err = s.placeIn(j); err != nil {
			return a, nil, 0, err
		}
	}
	switch {
	case j.State != Running:
		err = fmt.Errorf("%w: job %d is %s", ErrJobClosed, j.ID, j.State)
	case a.Step >= j.Steps():
		err = fmt.Errorf("%w: job %d has no step %d", ErrUnexpectedReport, j.ID, a.Step)
	case j.senders(a.Step).has(custodian):
		err = fmt.Errorf("%w: custodian %d has reported step %d of job %d already", ErrUnexpectedReport, custodian, a.Step, j.ID)
	case !j.fits(a):
		err = fmt.Errorf("%w: it has the wrong form for step %d of job %d", ErrUnexpectedReport, a.Step, j.ID)
	}
	return a, j, custodian, err
}

// place returns the caller's index among custodians.
func (s state) place(custodians []Custodian) (int, error) {
	index := slices.IndexFunc(custodians, func(c Custodian) bool { return c.SigningKey == s.ctx.Caller() })
	if index < 0 {
		return 0, ErrNotCustodian
	}
	return index, nil
}

// placeIn returns the caller's index in a job's committee.
func (s state) placeIn(j *Job) (int, error) {
	p, err := s.pin(j.DatasetID)
	if err != nil {
		return 0, err
	}
	if j.ID <= p.lastJob {
		return 0, fmt.Errorf("%w: the dataset of job %d was dealt to a new committee", ErrJobClosed, j.ID)
	}
	committee, err := s.Committee(p.committee)
	if err != nil {
		return 0, err
	}
	return s.place(committee.Custodians)
}

func (j *Job) fits(a record.Report) bool {
	if a.Step < len(j.exchanges) {
		return a.Failure == 0 && len(a.Sealed) == threshold.SharesSize(j.custodians, j.exchanges[a.Step].samples)
	}
	return len(a.Sealed) == 0 && a.Failure <= record.BadSealingKey || len(a.Sealed) == j.answerSize() && a.Failure == 0
}

func (s state) report(args []byte) ([]byte, error) {
	a, j, custodian, err := s.admit(args)
	if err != nil {
		return nil, err
	}
	switch sender := members(1) << custodian; {
	case a.Step < len(j.exchanges):
		j.exchanges[a.Step].sent |= sender
	case a.Failure != 0:
		j.failed, j.causes = j.failed|sender, j.causes|1<<a.Failure
	case len(a.Sealed) == 0:
		j.suppressed |= sender
	default:
		j.answered |= sender
	}
	if len(a.Sealed) > 0 {
		if err := s.ctx.Set(record.ReportKey(j.ID, a.Step, custodian), append(record.New(), a.Sealed...)); err != nil {
			return nil, err
		}
	}
	return nil, s.saveJob(j)
}

// reportPrices is all that a report's call can be charged beyond [state.admit].
var reportPrices = []gas.Op{gas.Named("tx.call"), gas.Named("tx.return"), gas.Named("store.load"), gas.Named("store.write"), gas.Named("store.write"), gas.Named("store.keep")}

// Sponsor implements [contracts.Sponsor]: whoever opened the job has paid for
// its reports.
func (contract) Sponsor(ctx *contracts.Context, method string, args []byte) (contracts.Sponsorship, error) {
	if method != "report" {
		return contracts.Sponsorship{}, contracts.ErrNotSponsored
	}
	meter := ctx.Meter()
	before := meter.Used()
	a, j, custodian, err := newState(ctx).admit(args)
	if err != nil {
		return contracts.Sponsorship{}, err
	}
	// Doubled, since other reports of the block may lengthen the job's record.
	allowance := 2 * (meter.Used() - before)
	for _, price := range reportPrices {
		allowance += meter.Cost(price, uint64(len(args)+MaxJobBytes+1024))
	}
	return contracts.Sponsorship{Ticket: record.ReportKey(j.ID, a.Step, custodian), Gas: allowance}, nil
}
