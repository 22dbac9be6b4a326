package filtervm

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/crypto/fhe"
	"github.com/quintet-chain/quintet/internal/crypto/privacy"
)

var surveySchema = Schema{
	{Name: "pay", Width: 10},
	{Name: "gain", Kind: SignedDecimal, Width: 6, Decimals: 1, Nullable: true},
	{Name: "town", Kind: Category, Width: 2, Categories: []string{"a", "b", "c"}},
}

func surveyRow(random *rand.Rand) []uint64 {
	row := []uint64{random.Uint64N(512) + random.Uint64N(512), random.Uint64N(64) - 32, random.Uint64N(3)}
	if random.IntN(10) == 0 {
		row[1] = Missing
	}
	return row
}

func surveyRows(n int) (rows [][]uint64) {
	random := rand.New(rand.NewPCG(2, 2))
	for range n {
		rows = append(rows, surveyRow(random))
	}
	return rows
}

var privateJobs = map[string]Job{
	"count":           {Op: Count, Filter: must(Compile("pay > 300", surveySchema))},
	"sum":             {Op: Sum},
	"signed sum":      {Op: Sum, Field: 1},
	"weighted sum":    {Op: WeightedSum, Weights: []uint64{3, 7, 0}},
	"divided sum":     {Op: Average, Divisor: 7},
	"mean":            {Op: Average},
	"grouped count":   {Op: Count, Grouped: true, GroupBy: 2},
	"grouped mean":    {Op: Average, Field: 1, Grouped: true, GroupBy: 2},
	"median":          {Op: Median},
	"grouped deciles": {Op: Quantile, Field: 1, Quantile: 900_000_000, Grouped: true, GroupBy: 2},
}

func withBudget(job Job, budget uint64) Job {
	job.Version, job.Budget = 2, budget
	return job
}

// curator answers from clear rows, and keeps the counts of each circuit that it has run.
type curator struct {
	fhe.Steps
	plan    *Plan
	rows    [][]uint64
	exact   map[string][]uint64
	sampler privacy.Sampler
}

func newCurator(job Job, rows [][]uint64, seed byte) curator {
	plan := newestPlan(job, surveySchema)
	return curator{fhe.StepsOf(plan), plan, rows, map[string][]uint64{}, privacy.NewSampler([32]byte{seed})}
}

func (c curator) count(opened, rows [][]uint64) []uint64 {
	circuit, counts := must(c.Circuit(opened)), make([]uint64, c.Samples(len(opened)))
	for _, row := range rows {
		for i, bit := range circuit.Contribution(func(field int) uint64 { return must2(surveySchema[field].Pack(row[field])) }) {
			counts[i] += uint64(bit)
		}
	}
	return counts
}

func (c curator) open() (opened [][]uint64) {
	for step := range c.plan.Steps() {
		key := fmt.Sprint(step)
		for group := range min(step, 1) * c.Groups() {
			key += fmt.Sprint(" ", planSteps{c.plan}.found(opened, group))
		}
		if c.exact[key] == nil {
			c.exact[key] = c.count(opened, c.rows)
		}
		counts := slices.Clone(c.exact[key])
		for i, rung := range c.Rungs(step) {
			counts[i] += uint64(c.sampler.Draw(rung))
		}
		opened = append(opened, counts)
	}
	return opened
}

func (c curator) answer() []fhe.Outcome { return must(c.Results(c.open())) }

func TestMarginsCoverTheTruth(t *testing.T) {
	const trials, budget = 1000, privacy.WholeRho / 50
	rows := surveyRows(1500)
	for name, job := range privateJobs {
		truth, noisy := newCurator(withBudget(job, 0), rows, 0).answer(), newCurator(withBudget(job, budget), rows, 1)
		var covered, bias, margins float64
		for range trials {
			for group, got := range noisy.answer() {
				off := float64(new(big.Int).Sub(got.Value, truth[group].Value).Int64())
				if bias, margins = bias+off, margins+float64(got.Margin.Int64()); math.Abs(off) <= float64(got.Margin.Int64()) {
					covered += 1 / float64(trials*len(truth))
				}
			}
		}
		t.Logf("%s: covered %.3f, mean margin %.1f", name, covered, margins/float64(trials*len(truth)))
		// A quantile's margin ends at a bin's edge, and so errs on the safe side.
		if covered < 0.93 || !job.Op.searches() && (covered > 0.975 || math.Abs(bias) > margins/15) {
			t.Errorf("%s: the margins cover %.3f, and the bias is %.3f of them", name, covered, bias/margins)
		}
	}
}

// The cost must bound the sum of Δ²/2σ² over all opened counts, for any replaced row.
func TestTheCostCoversEveryReplacedRow(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for name, job := range privateJobs {
		c, worst := newCurator(withBudget(job, privacy.WholeRho/50), surveyRows(300), 2), 0.0
		opened := c.open()
		for range 300 {
			before, after, loss := [][]uint64{surveyRow(random)}, [][]uint64{surveyRow(random)}, 0.0
			for step := range opened {
				was, is, rungs := c.count(opened[:step], before), c.count(opened[:step], after), c.Rungs(step)
				for i := range was {
					moved := float64(int64(is[i] - was[i]))
					loss += moved * moved * privacy.WholeRho * privacy.VarianceUnit / float64(2*privacy.Variance(rungs[i]))
				}
			}
			worst = max(worst, loss)
		}
		if cost := c.plan.PrivacyCost(); worst == 0 || worst > float64(cost) || cost > c.plan.job.Budget {
			t.Errorf("%s: a row loses %.0f, and the job costs %d", name, worst, cost)
		}
	}
}

func TestASumHasACuratorsNoise(t *testing.T) {
	for budget := uint64(privacy.WholeRho / 1000); budget < privacy.WholeRho/4; budget += budget / 7 {
		margin := newestPlan(withBudget(Job{Op: Sum}, budget), surveySchema).Margin(0).Int64()
		if excess := float64(margin) / (1.96 * 1023 / math.Sqrt(2*float64(budget)/privacy.WholeRho)); excess < 0.999 || excess > 1.05 {
			t.Errorf("a budget of %d gives %.3f times the noise of one Gaussian on the whole sum", budget, excess)
		}
	}
}

func TestTwoSumsGiveARowAwayOnlyWithoutNoise(t *testing.T) {
	const trials, secret = 2000, 1023
	// The target is the only one in town c, and earns nothing or the most there is.
	others := slices.DeleteFunc(surveyRows(60), func(row []uint64) bool { return row[2] == 2 })
	attack := func(budget uint64) (successes float64) {
		for i, pay := range []uint64{0, secret} {
			rows := append(slices.Clone(others), []uint64{pay, 0, 2})
			all := newCurator(withBudget(Job{Op: Sum}, budget), rows, byte(i))
			rest := newCurator(withBudget(Job{Op: Sum, Filter: must(Compile(`town != "c"`, surveySchema))}, budget), rows, byte(i+2))
			for range trials {
				difference := all.answer()[0].Value.Int64() - rest.answer()[0].Value.Int64()
				if budget == 0 && difference == int64(pay) || budget != 0 && difference > secret/2 == (pay == secret) {
					successes++
				}
			}
		}
		return successes / (2 * trials)
	}
	// No test tells two Gaussians apart more often than Φ(√(ρ/2)).
	whole := privacy.Budget(1, privacy.WholeDelta/1e6)
	exact, private, bound := attack(0), attack(whole/2), (1+math.Erf(math.Sqrt(float64(whole)/privacy.WholeRho)/2))/2
	t.Logf("exact %.3f, private %.3f, bound %.3f", exact, private, bound)
	if exact != 1 || private > bound {
		t.Error("the attack fails on exact answers, or beats the budget")
	}
}

func TestNoCountMakesAPrivateJobFailOrChangeShape(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	jobs := append([]Job{{Op: Median, Field: 2}}, privateJobs["mean"], privateJobs["grouped deciles"], privateJobs["weighted sum"], privateJobs["count"])
	for _, job := range jobs {
		c := newCurator(withBudget(job, privacy.WholeRho/50), nil, 0)
		for trial := range 200 {
			var opened [][]uint64
			for step := range c.plan.Steps() {
				counts := make([]uint64, must(c.Circuit(opened)).Outputs())
				for i := range c.Rungs(step) {
					counts[i] = uint64((random.Int64N(1<<20) - 1<<19) >> (trial % 21))
				}
				opened = append(opened, counts)
			}
			for _, got := range must(c.Results(opened)) {
				_, err := job.ResultColumn(surveySchema).cell(got.Value, "")
				if got.Empty || got.Margin.Sign() < 0 || job.Op.searches() && err != nil || job.Field == 2 && got.Value.Int64() > 2 {
					t.Fatalf("%s of %v: %+v", job.Op, opened, got)
				}
			}
		}
	}
}

func TestBudgetsInJobs(t *testing.T) {
	job := withBudget(privateJobs["grouped deciles"], 12345)
	var decoded Job
	if err := decoded.UnmarshalBinary(must(job.MarshalBinary())); err != nil || !reflect.DeepEqual(decoded, job) {
		t.Errorf("decoded as %+v, %v", decoded, err)
	}
	for want, job := range map[error]Job{ErrNotPrivate: withBudget(Job{Op: Max}, 1e9), ErrBudgetTooSmall: withBudget(Job{Op: Sum}, 1000)} {
		if _, err := NewPlan(job, surveySchema, PlanOptions{}); !errors.Is(err, want) {
			t.Errorf("%v, want %v", err, want)
		}
	}
}

// Costs are in consensus. And if two custodians of different releases paired
// samples and draws differently, a draw would serve two samples.
func TestRungsAndCostsNeverChange(t *testing.T) {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(privateJobs)) {
		for _, budget := range []uint64{50_000, privacy.WholeRho / 50, privacy.MaxBudget} {
			for k := range uint64(2) {
				plan := must(NewPlan(withBudget(privateJobs[name], budget), surveySchema, PlanOptions{Version: 2, K: k}))
				for step := range plan.Steps() {
					fmt.Fprintln(hash, plan.PrivacyCost(), fhe.StepsOf(plan).Rungs(step))
				}
			}
		}
	}
	if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != "61f66ddb64769de7" {
		t.Errorf("they hash to %s", got)
	}
}
