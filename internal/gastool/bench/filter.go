package bench

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
)

func filterPlanCases() []Case {
	var cases []Case
	add := func(op string, size, width int, aggregate filtervm.Aggregate, filter *filtervm.Expr) {
		cases = append(cases, Case{Op: gas.Named(op), Size: size, Prepare: func() (Workload, error) {
			program, err := filtervm.Build(filter)
			job, schema := filtervm.Job{Op: aggregate, Filter: program}, slices.Repeat(filtervm.Schema{{Width: width}}, filtervm.MaxConsts)
			return func(meter *gas.Meter) error {
				_, err := filtervm.NewPlan(job, schema, filtervm.PlanOptions{Meter: meter})
				return err
			}, err
		}})
	}
	for _, negations := range []int{100, 505} {
		filter := filtervm.EQ(0, 1)
		for range negations {
			filter = filtervm.Not(filter)
		}
		add("filter.check", 7+negations, 1, filtervm.Count, filter)
	}
	for _, n := range []int{1, 8, 64} {
		add("filter.plan_bit", 64*n, 64, filtervm.Count, filterChain(n, 0x5555555555555555, filtervm.And))
	}
	add("filter.plan_bit", 64, 64, filtervm.Max, nil)
	cases = append(cases, filterTableCases()...)
	for _, n := range []int{16, 64} {
		add("filter.plan_formula", n, 1, filtervm.Count, filterChain(n, 0, filtervm.And, filtervm.Or))
	}
	for _, n := range []int{8, 64} {
		add("filter.plan_schedule", n, 64, filtervm.Max, filterChain(n, 0x5555555555555555, filtervm.And))
	}
	return cases
}

// filterTableCases plan what version 2 adds: two columns compared, with equal
// decimals and without, the most groups that a sum and a median may have, and noise.
func filterTableCases() (cases []Case) {
	schema := filtervm.Schema{
		{Kind: filtervm.Signed, Width: 63, Nullable: true}, {Width: 64}, {Kind: filtervm.Decimal, Width: 40, Decimals: 3},
		{Width: 7, Nullable: true}, {Kind: filtervm.Signed, Width: 16, Nullable: true},
	}
	for _, c := range []struct {
		bits   int
		job    filtervm.Job
		filter *filtervm.Expr
	}{
		{65, filtervm.Job{Op: filtervm.Count}, filtervm.CompareFields(filtervm.OpGEField, 0, 1)},
		{74, filtervm.Job{Op: filtervm.Count}, filtervm.CompareFields(filtervm.OpGEField, 0, 2)},
		{129 * 16, filtervm.Job{Op: filtervm.Sum, Field: 4, Grouped: true, GroupBy: 3}, nil},
		{129 * 63, filtervm.Job{Op: filtervm.Median, Grouped: true, GroupBy: 3}, nil},
		{64, filtervm.Job{Op: filtervm.Sum, Field: 1, Budget: privacy.WholeRho}, nil},
		{64, filtervm.Job{Op: filtervm.Median, Field: 1, Budget: privacy.WholeRho}, nil},
	} {
		cases = append(cases, Case{Op: gas.Named("filter.plan_bit"), Size: c.bits, Prepare: func() (_ Workload, err error) {
			c.job.Filter, err = filtervm.Build(c.filter)
			return func(meter *gas.Meter) error {
				_, err := filtervm.NewPlan(c.job, schema, filtervm.PlanOptions{Meter: meter})
				return err
			}, err
		}})
	}
	return cases
}

// filterChain compares n columns with value, joined by each connective in turn.
func filterChain(n int, value uint64, connectives ...func(*filtervm.Expr, ...*filtervm.Expr) *filtervm.Expr) *filtervm.Expr {
	chain := filtervm.GT(0, value)
	for i := 1; i < n; i++ {
		chain = connectives[i%len(connectives)](chain, filtervm.GT(i, value))
	}
	return chain
}

// filterDataset is one ciphertext, which stands for every bit of every batch:
// the time of a gate does not depend on what it holds.
type filterDataset struct {
	key, ciphertext []byte
	evaluator       *fhe.Evaluator
}

func newFilterDataset(profile *fhe.Profile) (*filterDataset, error) {
	secret := profile.NewSecretKey()
	d := &filterDataset{key: secret.EvaluationKey(), ciphertext: secret.Encrypt(nil, 0, 0, 0)}
	var err error
	d.evaluator, err = profile.NewEvaluator(d.key)
	return d, err
}

func (d *filterDataset) evaluate(circuit *fhe.Circuit, rows int) error {
	_, err := d.evaluator.Evaluate(context.Background(), circuit, rows,
		func(_, _, _ int) ([]byte, error) { return d.ciphertext, nil }, fhe.Options{Workers: 1})
	return err
}

func filterEvaluationCases() []Case {
	profile := fhe.Standard
	dataset := sync.OnceValues(func() (*filterDataset, error) { return newFilterDataset(profile) })
	cases := []Case{{Op: gas.Named("filter.key"), Size: int(profile.KeyWork().Units), Prepare: func() (Workload, error) {
		d, err := dataset()
		return func(meter *gas.Meter) error {
			if err := fhe.Charge(meter, profile.KeyWork()); err != nil {
				return err
			}
			_, err := profile.NewEvaluator(d.key)
			return err
		}, err
	}}}
	add := func(op string, circuit *fhe.Circuit, batches int) {
		rows := batches * profile.Slots()
		work := circuit.Work(profile, rows)
		size := work[slices.IndexFunc(work, func(w fhe.Work) bool { return w.Op == gas.Named(op) })].Units
		cases = append(cases, Case{Op: gas.Named(op), Size: int(size), Prepare: func() (Workload, error) {
			d, err := dataset()
			return func(meter *gas.Meter) error {
				if err := fhe.Charge(meter, work...); err != nil {
					return err
				}
				return d.evaluate(circuit, rows)
			}, err
		}})
	}
	for _, n := range []int{8, 32} {
		add("filter.load", filterTotalsCircuit(n, 1), 4)
		add("filter.total", filterTotalsCircuit(1, n), 4)
		add("filter.extract", filterTotalsCircuit(1, n), 1)
	}
	for _, depth := range []int{3, profile.Depth} {
		add("filter.relinearize", filterPowerCircuit(depth, 1), 2)
		add("filter.multiply", filterPowerCircuit(depth, 2*fhe.MaxGateWeight), 1)
	}
	return cases
}

func filterComplement(gates ...int) fhe.Linear {
	sum := fhe.Linear{Constant: 1}
	for _, gate := range gates {
		sum.Terms = append(sum.Terms, fhe.Term{Gate: gate, Coefficient: -1})
	}
	return sum
}

// filterTotalsCircuit adds up so many inputs, into each of so many outputs.
func filterTotalsCircuit(loads, totals int) *fhe.Circuit {
	var gates []fhe.Gate
	var inputs, outputs []int
	for range loads {
		inputs, gates = append(inputs, len(gates)), append(gates, fhe.Gate{Kind: fhe.Load})
	}
	for range totals {
		outputs, gates = append(outputs, len(gates)), append(gates, fhe.Gate{Kind: fhe.Total, Summand: filterComplement(inputs...)})
	}
	return fhe.NewCircuit(gates, outputs)
}

// filterPowerCircuit is a chain of gates, each with so many products.
func filterPowerCircuit(depth, products int) *fhe.Circuit {
	gates := []fhe.Gate{{Kind: fhe.Load}}
	for previous := range depth {
		square := fhe.Product{filterComplement(previous), filterComplement(previous)}
		gates = append(gates, fhe.Gate{Kind: fhe.Multiply, Products: slices.Repeat([]fhe.Product{square}, products)})
	}
	return fhe.NewCircuit(append(gates, fhe.Gate{Kind: fhe.Total, Summand: filterComplement(depth)}), []int{depth + 1})
}

// FilterJob returns a workload that charges a job's gas and evaluates all its
// steps on one core, as a custodian does. An empty profile means the cheapest.
func FilterJob(job filtervm.Job, schema filtervm.Schema, profileName string, rows int) (Workload, error) {
	plan, err := filtervm.NewPlan(job, schema, filtervm.PlanOptions{})
	if err != nil {
		return nil, err
	}
	profile, err := fhe.Choose(filtervm.PlanVersion, rows, plan.Depth())
	if profileName != "" {
		profile, err = fhe.Named(profileName)
	}
	if err != nil {
		return nil, err
	}
	d, err := newFilterDataset(profile)
	return func(meter *gas.Meter) error {
		if err := fhe.Charge(meter, profile.KeyWork()); err != nil {
			return err
		}
		if _, err := profile.NewEvaluator(d.key); err != nil {
			return err
		}
		var opened [][]uint64
		for step := range plan.Steps() {
			circuit, err := fhe.StepsOf(plan).Circuit(opened)
			if err == nil {
				err = fhe.Charge(meter, circuit.Work(profile, rows)...)
			}
			if err == nil {
				err = d.evaluate(circuit, rows)
			}
			if err != nil {
				return fmt.Errorf("step %d: %w", step, err)
			}
			opened = append(opened, make([]uint64, fhe.StepsOf(plan).Samples(step)))
		}
		return nil
	}, err
}
