package dataset

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/custody/record"
	"github.com/quintet-chain/quintet/internal/custody/threshold"
	"github.com/quintet-chain/quintet/internal/wire"
)

func (s state) open(args []byte) ([]byte, error) {
	j, err := s.decodeJob(args, func(j *Job, r *wire.Reader) { j.Buyer = r.Array32() })
	if err != nil {
		return nil, err
	}
	d, err := s.owned(s.DatasetByID(j.DatasetID))
	if err != nil {
		return nil, err
	}
	plan, err := s.planJob(d, j)
	if err != nil {
		return nil, err
	}
	return s.start(d, j, plan, false)
}

func (s state) request(args []byte) ([]byte, error) {
	j, err := s.decodeJob(args, func(j *Job, _ *wire.Reader) { j.Buyer = s.ctx.Caller() })
	if err != nil {
		return nil, err
	}
	d, err := s.DatasetByID(j.DatasetID)
	if err != nil {
		return nil, err
	}
	plan, err := s.planJob(d, j)
	if err != nil {
		return nil, err
	}
	terms, err := s.termsOf(d.ID)
	if err != nil {
		return nil, err
	}
	if d.Policy == "" && !terms.Review {
		return nil, fmt.Errorf("%w: %q", ErrNoPolicy, d.Name)
	}
	if err := s.checkPaid(d, terms.Price); err != nil {
		return nil, err
	}
	if j.Price = terms.Price; terms.Review {
		j.State = Pending
	}
	if d.Policy != "" {
		if err := s.checkPolicy(d, j, plan); err != nil {
			return nil, err
		}
	}
	return s.start(d, j, plan, true)
}

func (s state) decodeJob(args []byte, readBuyer func(*Job, *wire.Reader)) (*Job, error) {
	if len(args) > MaxJobBytes {
		return nil, fmt.Errorf("%w: %d bytes; the limit is %d", ErrJobTooLarge, len(args), MaxJobBytes)
	}
	j := &Job{State: Running}
	var spec []byte
	err := s.decodeArgs(args, func(r *wire.Reader) {
		j.DatasetID, j.SealingKey, spec = r.Uint(), r.Array32(), r.Bytes()
		readBuyer(j, r)
	})
	if err != nil {
		return nil, err
	}
	if len(spec) > 0 && spec[0] == 2 && s.newestFormat() == 1 {
		return nil, fmt.Errorf("the job was %w, and needs protocol 2", filtervm.ErrVersion)
	}
	return j, j.Spec.UnmarshalBinary(spec)
}

// planJob also settles the job's version, which decides the form of its answer.
func (s state) planJob(d *Dataset, j *Job) (*filtervm.Plan, error) {
	if err := checkMode(d, j.Spec); err != nil {
		return nil, err
	}
	if d.Schema.Version() >= 2 {
		j.Spec.Version = d.Schema.Version()
	}
	plan, err := s.plan(d, j.Spec)
	if err == nil && j.Spec.Version >= 2 {
		j.results = fhe.StepsOf(plan).Groups()
	}
	return plan, err
}

func (s state) plan(d *Dataset, spec filtervm.Job) (*filtervm.Plan, error) {
	switch d.Status {
	case Deleted:
		return nil, fmt.Errorf("%w: %q was deleted", ErrDatasetNotFound, d.Name)
	case Uploading:
		return nil, incomplete(d)
	}
	return filtervm.NewPlan(spec, d.Schema, filtervm.PlanOptions{Meter: s.ctx.Meter(), Version: d.Format(), K: d.K})
}

// start charges for a job that may run, and queues it or leaves it pending.
func (s state) start(d *Dataset, j *Job, plan *filtervm.Plan, requested bool) ([]byte, error) {
	if !canSealTo(j.SealingKey) {
		return nil, fmt.Errorf("%w: no answer can be sealed to the key %s; give the buyer's sealing key", contracts.ErrBadArguments, j.SealingKey)
	}
	params, err := s.Params()
	if err != nil {
		return nil, err
	}
	custodians, err := s.custodiansOf(d.ID, params)
	if err != nil {
		return nil, err
	}
	j.Dataset, j.PlanVersion = d.Name, d.Format()
	j.Opened, j.custodians = s.ctx.Height(), len(custodians)
	var claim record.Claim
	var budget account
	if d.Private() {
		claim = claimOf(plan)
		if budget, err = s.afford(d, j, claim, requested); err != nil {
			return nil, err
		}
	}
	if err := j.prepay(s.ctx.JobMeter(), d, plan); err != nil {
		return nil, err
	}
	if err := s.stampCooldown(d, j); err != nil {
		return nil, err
	}
	if j.ID, err = s.nextID(lastJobKey); err != nil {
		return nil, err
	}
	if d.Private() {
		if err := s.claim(j, claim, budget); err != nil {
			return nil, err
		}
	}
	if err := s.deposit(j); err != nil {
		return nil, err
	}
	if j.State == Running {
		return encodeNumber(j.ID), s.launch(j, params)
	}
	if j.Gas > params.MaxQueueGas {
		return nil, tooLargeToQueue(j, params)
	}
	if err := s.await(j); err != nil {
		return nil, err
	}
	if err := s.saveJob(j); err != nil {
		return nil, err
	}
	return encodeNumber(j.ID), s.announceJob("job_requested", j)
}

func (s state) launch(j *Job, params Params) error {
	if err := s.enqueue(j, params); err != nil {
		return err
	}
	if err := s.saveJob(j); err != nil {
		return err
	}
	return s.announceJob("job_opened", j)
}

func (s state) announceJob(kind string, j *Job) error {
	return s.emit(kind, "job", strconv.FormatUint(j.ID, 10), "name", j.Dataset, "buyer", j.Buyer.String(), "state", string(j.State))
}

// openings lists how many samples are opened in each step. The counts of rows
// go first and alone, so that nothing else is opened below k.
func openings(plan *filtervm.Plan) []int {
	groups := fhe.StepsOf(plan).Groups()
	samples := []int{groups}
	for step := range plan.Steps() {
		n := fhe.StepsOf(plan).Samples(step)
		if step == 0 {
			n -= groups
		}
		if n > 0 {
			samples = append(samples, n)
		}
	}
	return samples
}

// prepay lays out the job's steps and charges for all of them: one custodian's
// evaluation and shares, and everybody's reports.
func (j *Job) prepay(meter *gas.Meter, d *Dataset, plan *filtervm.Plan) error {
	before, n := meter.Used(), j.custodians
	if err := plan.Charge(meter, d.Profile, d.Rows); err != nil {
		return err
	}
	profile, err := fhe.Named(d.Profile)
	if err != nil {
		return err
	}
	// A custodian loads the evaluation key anew for each further step. Loading the
	// dealt noise takes less than that.
	loads := plan.Steps() - 1
	if d.Private() {
		loads++
	}
	if err := fhe.Charge(meter, slices.Repeat([]fhe.Work{profile.KeyWork()}, loads)...); err != nil {
		return err
	}
	reports := []int{j.answerSize()}
	for _, samples := range openings(plan) {
		if err := threshold.Charge(meter, profile, n, samples); err != nil {
			return err
		}
		// With no faults to allow for, each custodian holds the whole key.
		if threshold.Faults(n) > 0 {
			j.exchanges, reports = append(j.exchanges, exchange{samples: samples}), append(reports, threshold.SharesSize(n, samples))
		}
	}
	if size := slices.Max(reports); size > MaxReportBytes {
		return fmt.Errorf("%w: with %d custodians a report would have %d bytes, and the limit is %d; use fewer groups, or weigh fewer columns", ErrJobTooLarge, n, size, MaxReportBytes)
	}
	for _, size := range slices.Repeat(reports, n) {
		if err := meter.Charge(priceReport, uint64(size)); err != nil {
			return err
		}
	}
	j.Gas = meter.Used() - before
	return nil
}

// stampCooldown starts the wait when a job opens, so that jobs opened together
// cannot dodge it. A pending job is only checked, as it may never open.
func (s state) stampCooldown(d *Dataset, j *Job) error {
	if d.CooldownSeconds == 0 {
		return nil
	}
	key, now := cooldownKey(d.ID, j.Buyer), s.ctx.Time()
	until, err := s.number(key)
	if err != nil {
		return err
	}
	if now < until {
		return fmt.Errorf("%w on %q: %d more seconds", ErrCooldown, d.Name, until-now)
	}
	if j.State == Pending {
		return nil
	}
	return s.ctx.Set(key, encodeNumber(now+d.CooldownSeconds))
}
