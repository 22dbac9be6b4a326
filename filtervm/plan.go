package filtervm

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// PlanVersion is the newest planner. Each version turns a job into the same
// circuits on every machine and in every release. Version 1 takes only jobs
// and schemas of version 1.
const PlanVersion = 2

// PlanOptions configure [NewPlan]. The zero value is ready to use.
type PlanOptions struct {
	Meter   *gas.Meter // pays for checking and planning; nil is unlimited
	Tracer  Tracer
	Version int // 0 means PlanVersion
	// K is the dataset's. With one, a private sum spends some budget on its number of rows.
	K uint64
}

// Plan is a checked job as circuits. It is answered in steps: each one yields
// encrypted counts, and the next depends on what they open to. A Plan is
// immutable.
type Plan struct {
	hiddenSteps
	version     int
	groups      int
	job         Job
	summed      []Column // the columns of job.aggregated
	decimals    int      // of a sum
	columns     []int
	comparisons int
	circuits    []*fhe.Circuit
	noise       noise // of a job with a budget
}

// NewPlan checks a job as [Job.Validate] does, and plans it.
func NewPlan(job Job, schema Schema, options PlanOptions) (*Plan, error) {
	if options.Version < 0 || options.Version > PlanVersion {
		return nil, fmt.Errorf("plan version %d was %w; upgrade quintet", options.Version, ErrVersion)
	}
	meter := options.Meter
	if meter == nil {
		meter = gas.NewMeter(gas.Unlimited)
	}
	if err := meter.Charge(priceCheck, uint64(min(len(job.Filter.Bytecode), MaxCodeBytes)+len(job.Weights))); err != nil {
		return nil, err
	}
	version := cmp.Or(options.Version, PlanVersion)
	if job.Version = job.version(schema); job.Version == 2 && version < 2 {
		return nil, fmt.Errorf("the job %w", ErrNeedsVersion2)
	}
	var trace func(*machine, instruction)
	if options.Tracer != nil {
		trace = func(m *machine, in instruction) { options.Tracer(m.step(in, schema, meter.Used())) }
	}
	filter, err := job.check(schema, meter, trace)
	if err != nil {
		return nil, err
	}
	p := &Plan{version: version, groups: 1, job: job.clone(), columns: job.aggregated()}
	p.hiddenSteps = fhe.HideSteps(planSteps{p})
	for _, field := range p.columns {
		p.summed, p.decimals = append(p.summed, schema[field]), max(p.decimals, schema[field].Decimals)
	}
	if job.Grouped {
		p.columns, p.groups = append(p.columns, job.GroupBy), len(schema[job.GroupBy].groupCells())
	}
	for leaf := range filter.comparisons() {
		p.columns = append(p.columns, leaf.fields()...)
		p.comparisons++
	}
	slices.Sort(p.columns)
	p.columns = slices.Compact(p.columns)
	if p.circuits, err = planCircuits(version, job, filter, schema, meter); err != nil {
		return nil, err
	}
	if job.Budget != 0 {
		if err := p.planNoise(options.K, meter); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Columns lists the fields that the job names, in order.
func (p *Plan) Columns() []int { return slices.Clone(p.columns) }

// Comparisons is the number of comparisons in the filter as it was written.
func (p *Plan) Comparisons() int { return p.comparisons }

// Steps is the number of steps, which does not depend on the data.
func (p *Plan) Steps() int { return len(p.circuits) }

// Depth is the longest sequence of multiplications in any step.
func (p *Plan) Depth() (depth int) {
	for _, circuit := range p.circuits {
		depth = max(depth, circuit.Depth())
	}
	return depth
}

// Profile names the cheapest profile that runs the plan on so many rows.
func (p *Plan) Profile(rows int) (string, error) {
	profile, err := p.profile("", rows)
	if err != nil {
		return "", err
	}
	return profile.Family(), nil
}

// profile returns the named profile if the plan fits it; "" chooses one. A plan
// of version 2 runs on the profiles of format 2, under either of their names.
func (p *Plan) profile(name string, rows int) (*fhe.Profile, error) {
	profile := fhe.Deep
	if name != "" {
		var err error
		if profile, err = fhe.Named(name); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUnknownProfile, err)
		}
	} else if cheapest, err := fhe.Choose(p.version, rows, p.Depth()); err == nil {
		profile = cheapest
	}
	profile = profile.AtLeast(p.version)
	if rows < 0 || rows > profile.MaxRows() {
		return nil, fmt.Errorf("%w: %d, and %s takes up to %d", ErrTooManyRows, rows, profile.Name, profile.MaxRows())
	}
	if p.Depth() > profile.Depth {
		return nil, fmt.Errorf("%w: its depth is %d and %s allows %d; use fewer or narrower comparisons, or the %s profile",
			ErrTooDeep, p.Depth(), profile.Name, profile.Depth, fhe.Deep.Name)
	}
	return profile, nil
}

// Gas returns the job gas for all steps on so many rows, at the meter's prices
// (the default ones for nil), and charges nothing. An empty profile means the
// cheapest. It fails if the profile is too shallow or too small.
func (p *Plan) Gas(meter *gas.Meter, profile string, rows int) (uint64, error) {
	chosen, err := p.profile(profile, rows)
	if err != nil {
		return 0, err
	}
	if meter == nil {
		meter = gas.NewMeter(0)
	}
	var total uint64
	for _, work := range p.work(chosen, rows) {
		total += min(meter.Cost(work.Op, work.Units), gas.Unlimited-total)
	}
	return total, nil
}

// Charge takes what [Plan.Gas] returns from the meter, operation by operation.
func (p *Plan) Charge(meter *gas.Meter, profile string, rows int) error {
	chosen, err := p.profile(profile, rows)
	if err != nil {
		return err
	}
	return fhe.Charge(meter, p.work(chosen, rows)...)
}

func (p *Plan) work(profile *fhe.Profile, rows int) []fhe.Work {
	work := []fhe.Work{profile.KeyWork()}
	for _, circuit := range p.circuits {
		work = append(work, circuit.Work(profile, rows)...)
	}
	return work
}
