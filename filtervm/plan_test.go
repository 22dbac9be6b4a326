package filtervm

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// checkBudgets holds a plan to what the profiles' noise and memory rest on.
func checkBudgets(t testing.TB, plan *Plan) {
	t.Helper()
	if plan.Depth() > fhe.Deep.AtLeast(plan.version).Depth {
		t.Fatalf("%+v has depth %d", plan.job, plan.Depth())
	}
	for _, circuit := range plan.circuits {
		kinds := map[int]fhe.GateKind{}
		weight := func(s signal) (sum int) {
			for _, term := range s.Terms {
				if kinds[term.Gate] == fhe.Multiply {
					sum += term.Coefficient * term.Coefficient
				}
			}
			return sum
		}
		for i, gate := range circuit.Gates() {
			kinds[i] = gate.Kind
			total := 0
			for _, product := range gate.Products {
				total += weight(product[0]) * weight(product[1])
			}
			if total > fhe.MaxGateWeight || weight(gate.Summand) > 1 {
				t.Fatalf("%+v has the heavy gate %+v", plan.job, gate)
			}
		}
		if peak := circuit.PeakLimbs(); peak > maxSharedLimbs {
			t.Fatalf("%+v holds %d limbs", plan.job, peak)
		}
	}
}

func countGates(plan *Plan, kind fhe.GateKind) (count int) {
	for _, gate := range plan.circuits[0].Gates() {
		if gate.Kind == kind {
			count++
		}
	}
	return count
}

func keeps(plan *Plan, row ...uint64) int {
	return plan.circuits[0].Contribution(func(column int) uint64 { return row[column] })[0]
}

func checkRow(t testing.TB, plan *Plan, row ...uint64) {
	t.Helper()
	if got, want := keeps(plan, row...), modelKeeps(plan.job.Filter, row); got>>1 != 0 || (got == 1) != want {
		t.Fatalf("%s on %v: got %d", must(Decompile(plan.job.Filter, nil)), row, got)
	}
}

func countPlan(t testing.TB, e *Expr, schema Schema) *Plan {
	t.Helper()
	return mustPlan(t, Job{Op: Count, Filter: mustBuild(t, e)}, schema)
}

func TestEveryNarrowComparison(t *testing.T) {
	for width := 1; width <= 7; width++ {
		for op := OpGT; op <= OpNE; op++ {
			for value := range uint64(1<<width + 2) {
				plan := countPlan(t, comparison(op, 0, value), schemaOf(width))
				if plan.Depth() > bits.Len(uint(width-1)) {
					t.Fatalf("%s %d on %d bits has depth %d", op, value, width, plan.Depth())
				}
				for cell := range uint64(1) << width {
					checkRow(t, plan, cell)
				}
			}
		}
	}
}

func TestWideComparisonsAtEveryDecidingBit(t *testing.T) {
	for width := 8; width <= MaxWidth; width++ {
		g, largest := newGenerator(uint64(width)).over(schemaOf(width)), bitRange{high: width}.largest()
		for range 24 {
			value := g.value(0)
			plan := countPlan(t, comparison(OpGT+Opcode(g.IntN(6)), 0, value), g.schema)
			if checkBudgets(t, plan); plan.Depth() > bits.Len(uint(width-1)) {
				t.Fatalf("%d bits have depth %d", width, plan.Depth())
			}
			for bit := range width + 1 {
				checkRow(t, plan, (value^1<<bit)&largest)
				checkRow(t, plan, (value^g.Uint64()>>bit)&largest)
			}
		}
	}
}

// formulas lists every tree of ANDs and ORs over the fields from first on.
func formulas(first, leaves int) (all []*Expr) {
	if leaves == 1 {
		return []*Expr{EQ(first, uint64(first%2))}
	}
	for n := 1; n < leaves; n++ {
		for _, left := range formulas(first, n) {
			for _, right := range formulas(first+n, leaves-n) {
				all = append(all, And(left, right), Or(left, right))
			}
		}
	}
	return all
}

func TestEverySmallFormulaOnEveryRow(t *testing.T) {
	const leaves = 6
	for _, e := range formulas(0, leaves) {
		plan, row := countPlan(t, e, wideSchema(leaves, 1)), make([]uint64, leaves)
		checkBudgets(t, plan)
		for pattern := range uint64(1 << leaves) {
			for i := range row {
				row[i] = pattern >> i & 1
			}
			checkRow(t, plan, row...)
		}
	}
}

func TestRandomJobsAgainstTheModel(t *testing.T) {
	for seed := range uint64(600) {
		g := newGenerator(seed)
		job := g.job(t, []int{0, 1, 2, 3, 5, 8, 64, g.IntN(64)}[g.IntN(8)])
		plan, rows := mustPlan(t, job, g.schema), g.rows(12)
		checkBudgets(t, plan)
		if want, _ := modelAnswer(job, rows); clearAnswer(t, plan, rows).Cmp(want) != 0 {
			t.Fatalf("seed %d: got %v, want %v", seed, clearAnswer(t, plan, rows), want)
		}
	}
}

// Over distinct bits nothing folds away, so only restructuring keeps it shallow.
func TestAnyNestingOf64FitsInNineLevels(t *testing.T) {
	deepest := 0
	for seed := range uint64(1000) {
		g := newGenerator(seed).over(wideSchema(64, 1))
		plan := countPlan(t, nesting(seed, func(i int) *Expr { return NE(i, 0) }), g.schema)
		checkBudgets(t, plan)
		deepest = max(deepest, plan.Depth())
		for _, row := range g.rows(8) {
			checkRow(t, plan, row...)
		}
	}
	if t.Log("deepest:", deepest); deepest > 9 {
		t.Errorf("depth %d", deepest)
	}
}

func TestPlanSizes(t *testing.T) {
	const irregular = 0x6a09e667f3bcc908
	for name, c := range map[string]struct {
		e                 *Expr
		depth, multiplies int
	}{
		"no filter":                  {nil, 0, 0},
		"constant wider than column": {Or(LT(0, 256), GT(1, irregular)), 0, 0},
		"one bit decides":            {GE(0, 128), 0, 0},
		"equality":                   {EQ(0, 77), 3, 7},
		"repeated comparison":        {And(EQ(0, 77), Not(NE(0, 77))), 3, 7},
		"shared upper half":          {Or(EQ(0, 0x41), EQ(0, 0x4e)), 4, 10},
		"64 bits":                    {GT(1, irregular), 6, 72},
		"balanced run of ANDs":       {And(NE(2, 0), NE(3, 0), NE(4, 0), NE(5, 0)), 2, 3},
	} {
		plan := countPlan(t, c.e, schemaOf(8, 64, 1, 1, 1, 1))
		if got := countGates(plan, fhe.Multiply); plan.Depth() != c.depth || got != c.multiplies {
			t.Errorf("%s: depth %d with %d gates, want %d with %d", name, plan.Depth(), got, c.depth, c.multiplies)
		}
	}
}

func TestSharingGivesWayToMemory(t *testing.T) {
	g := newGenerator(1)
	leaf := func(i int) *Expr { return GT(i%2, g.Uint64()) }
	few, many := countPlan(t, And(GT(0, g.Uint64()), LT(0, g.Uint64())), schemaOf(32, 32)), countPlan(t, alternation(64, leaf), schemaOf(64, 64))
	checkBudgets(t, many)
	if countGates(few, fhe.Load) > 32 || countGates(many, fhe.Load) <= 128 {
		t.Errorf("%d and %d loads", countGates(few, fhe.Load), countGates(many, fhe.Load))
	}
}

// Custodians on different releases must build the same gates for one version.
func TestPlanVersion1NeverChanges(t *testing.T) {
	digest := sha256.New()
	for seed := range uint64(40) {
		g := newGenerator(seed)
		for _, circuit := range must(NewPlan(g.job(t, int(seed*seed%65)), g.schema, PlanOptions{Version: 1})).circuits {
			for i, gate := range circuit.Gates() {
				in := gate.Input
				fmt.Fprintln(digest, i, gate.Kind, fmt.Sprintf("{%d %d %t}", in.Column, in.Bit, in.MatchPivot), gate.Products, gate.Summand)
			}
		}
	}
	if got := fmt.Sprintf("%.16x", digest.Sum(nil)); got != "4c5c1806006882e6b7099297fc4541e2" {
		t.Errorf("digest %s", got)
	}
	if _, err := NewPlan(Job{Op: Count}, people, PlanOptions{Version: PlanVersion + 1}); !errors.Is(err, ErrVersion) {
		t.Errorf("newer version: %v", err)
	}
}

func TestPlanDescribesItsJob(t *testing.T) {
	plan := mustPlan(t, Job{Op: Max, Field: 2, Filter: mustBuild(t, And(GT(3, 1), LT(0, 999), EQ(3, 2)))}, schemaOf(8, 8, 17, 8))
	if !slices.Equal(plan.Columns(), []int{0, 2, 3}) || plan.Comparisons() != 3 || plan.Steps() != 5 || fhe.StepsOf(plan).Samples(0) != 2 || fhe.StepsOf(plan).Samples(4) != 15 {
		t.Errorf("columns %v, %d comparisons, %d steps", plan.Columns(), plan.Comparisons(), plan.Steps())
	}
	_, short := fhe.StepsOf(plan).Circuit([][]uint64{{1}})
	_, over := fhe.StepsOf(plan).Circuit(make([][]uint64, 5))
	_, early := fhe.StepsOf(plan).Results([][]uint64{{1, 1}})
	for _, err := range []error{short, over, early} {
		if !errors.Is(err, ErrInvalidCounts) {
			t.Errorf("got %v", err)
		}
	}
}

func TestGasGrowsByTheBatchAndProfilesRefuse(t *testing.T) {
	plan, slots := countPlan(t, GT(0, 77), schemaOf(8)), fhe.Standard.Slots()
	cost := func(rows int) uint64 { return must(plan.Gas(nil, "standard", rows)) }
	if batch := cost(slots+1) - cost(slots); batch == 0 || cost(1) != cost(slots) || cost(4*slots) != cost(slots)+3*batch {
		t.Errorf("gas %d, %d, %d", cost(1), cost(slots+1), cost(4*slots))
	}
	job, schema, _ := deepestJob(t, 64)
	deepest := mustPlan(t, job, schema)
	checkBudgets(t, deepest)
	for _, c := range []struct {
		plan    *Plan
		profile string
		rows    int
		want    error
	}{
		{plan, "standard", 65537, ErrTooManyRows}, {plan, "", -1, ErrTooManyRows}, {plan, "shallow", 1, ErrUnknownProfile},
		{deepest, "standard", 1, ErrTooDeep}, {deepest, "large", 1, ErrTooDeep}, {deepest, "deep", 786432, nil},
	} {
		if _, err := c.plan.Gas(nil, c.profile, c.rows); !errors.Is(err, c.want) {
			t.Errorf("%s with %d rows: got %v, want %v", c.profile, c.rows, err, c.want)
		}
	}
}

func TestPlanningStopsWhenGasRunsOut(t *testing.T) {
	job := Job{Op: Min, Filter: mustBuild(t, alternation(12, func(i int) *Expr { return GT(i, 5) }))}
	schema, meter := wideSchema(12, 6), gas.NewMeter(gas.Unlimited)
	var limits []uint64
	meter.Observe(func(gas.Op, uint64, uint64) { limits = append(limits, meter.Used()-1) })
	must(NewPlan(job, schema, PlanOptions{Meter: meter}))
	for _, limit := range limits {
		if _, err := NewPlan(job, schema, PlanOptions{Meter: gas.NewMeter(limit)}); !errors.Is(err, gas.ErrOutOfGas) {
			t.Fatalf("%d of %d gas: %v", limit, meter.Used(), err)
		}
	}
}

func TestPlanRefusesAMalformedColumn(t *testing.T) {
	for _, job := range []Job{{Op: Sum}, {Op: Count, Filter: mustBuild(t, GT(0, 1))}} {
		if _, err := NewPlan(job, schemaOf(65), PlanOptions{}); !errors.Is(err, ErrInvalidSchema) {
			t.Errorf("%s: %v", job.Op, err)
		}
	}
}
