package filtervm

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

var weather = Schema{
	{Name: "low", Kind: SignedDecimal, Width: 8, Decimals: 1, Nullable: true, Placeholder: "**"},
	{Name: "sky", Kind: Category, Width: 2, Categories: []string{"fog", "rain", "sun"}},
	{Name: "at", Kind: Timestamp, Width: 32},
	{Name: "share", Width: 7, Unit: "%"},
	{Name: "cost", Kind: Decimal, Width: 20, Decimals: 2, Unit: "$"},
	{Name: "wet", Width: 1},
	{Name: "day", Kind: Date, Width: 20},
	{Name: "size", Kind: Category, Width: 1, Categories: []string{"L", "XL"}, Ordered: true},
}

func TestLiteralsOfVersion2(t *testing.T) {
	for text, want := range map[string]string{
		"low > −3.55":                     "low > -3.6",
		"low == '**' or low != '**'":      "low is null or low is not null",
		"share > 40% and share < +1e2":    "share > 40 and share < 100",
		"share > 1,000":                   "share > 1000",
		"share in (1,100)":                "share == 1 or share == 100",
		"share > -1":                      "share >= 0",
		"cost > $1,200.50":                "cost > 1200.5",
		"2,5 < cost":                      "cost > 2.5",
		"cost < 1.200,5":                  "cost < 1200.5",
		"wet and wet = true":              "wet != 0 and wet == 1",
		"at >= 2024-05-01T12:00:00+02:00": `at >= "2024-05-01 10:00:00"`,
		"at < '1969-12-31'":               `at < "1969-12-31 00:00:00"`,
		"cost > low and gt(3, field[5])":  "cost > low and share > wet",
		"cost > 1,000":                    "write 1000 or 1.000",
		"cost > 40%":                      "not written in %",
		"low > 1e41":                      "not a number",
		"low < -1e19":                     "not a number from -922337203685477580.8",
		"low = null":                      `write "is null"`,
		"low is 3":                        `expected "null"`,
		"at > day":                        `"at" is timestamp and "day" is date`,
		"sky = size":                      "different categories",
	} {
		program, err := Compile(text, weather)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && must(Decompile(program, weather)) != want {
			t.Errorf("%s: got %s, %v; want %s", text, must(Decompile(program, weather)), err, want)
		}
	}
	for text, want := range map[string]Kind{"share = Life": Category, "day > '2024-05-01 12:00'": Timestamp, "sky > 3": Decimal} {
		_, err := Compile(text, weather)
		if wrong, ok := errors.AsType[*TypeError](err); !ok || wrong.Want != want {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestJobsThatAreRefused(t *testing.T) {
	plain, nulls := schemaOf(8, 8), IsNull(0)
	for range maxComparisons {
		nulls = Or(nulls, IsNull(0))
	}
	far := Schema{{Width: 64}, {Kind: Decimal, Width: 64, Decimals: 19}}
	for i, c := range []struct {
		job     Job
		schema  Schema
		planner int
		want    error
	}{
		{Job{Op: Median}, plain, 0, ErrUnknownAggregate},
		{Job{Op: Count, Filter: mustBuild(t, IsNull(0))}, plain, 0, ErrUnknownOpcode},
		{Job{Op: Count, Grouped: true}, plain, 0, ErrNeedsVersion2},
		{Job{Op: Count, Version: 2}, plain, 1, ErrNeedsVersion2},
		{Job{Op: Count}, weather, 1, ErrNeedsVersion2},
		{Job{Op: Count, Version: 3}, plain, 0, ErrVersion},
		{Job{Op: Quantile, Quantile: wholeQuantile + 1}, weather, 0, ErrInvalidQuantile},
		{Job{Op: Sum, Field: 2}, weather, 0, ErrNotSummable},
		{Job{Op: Count, Grouped: true, GroupBy: 6}, weather, 0, ErrNotGroupable},
		{Job{Op: Count, Grouped: true, GroupBy: 8}, weather, 0, ErrInvalidTargetField},
		{Job{Op: Sum, Field: 4, Grouped: true, GroupBy: 3}, weather, 0, ErrTooManySummedBits},
		{Job{Op: Sum, Floor: big.NewInt(0), Ceiling: big.NewInt(-1)}, weather, 0, ErrInvalidClampRange},
		{Job{Op: Sum, Floor: big.NewInt(0), ClampMin: 1}, weather, 0, ErrInvalidClampRange},
		{Job{Op: Count, Filter: mustBuild(t, CompareFields(OpEQField, 0, 1))}, weather, 0, ErrNotComparable},
		{Job{Op: Count, Filter: mustBuild(t, nulls)}, weather, 0, ErrBytecodeTooLong},
		{Job{Op: Count, Version: 2, Filter: mustBuild(t, CompareFields(OpLTField, 0, 1))}, far, 0, ErrTooDeep},
		{Job{Op: Sum}, Schema{{Width: 64, Nullable: true}}, 0, ErrInvalidSchema},
	} {
		if _, err := NewPlan(c.job, c.schema, PlanOptions{Version: c.planner}); !errors.Is(err, c.want) {
			t.Errorf("%d: got %v, want %v", i, err, c.want)
		}
	}
}

func TestSignedResultsAreClampedAndRounded(t *testing.T) {
	var rows [][]uint64
	for _, low := range []string{"-3.5", "-1", "0.1"} {
		rows = append(rows, []uint64{must(weather[0].Parse(low))})
	}
	none := mustBuild(t, IsNull(0))
	for want, job := range map[string]Job{
		"-1.4666667 false": {Op: Average},
		"-1.5 false":       {Op: Average, Divisor: 3},
		"0 false":          {Op: Sum, Floor: big.NewInt(0)},
		"-2 false":         {Op: Max, Ceiling: big.NewInt(-20)},
		"-3 false":         {Op: Min, Round: 10},
		"0 true":           {Op: Median, Filter: none},
		"5 false":          {Op: Count, Filter: none, ClampMin: 5},
	} {
		outcome := clearOutcomes(t, newestPlan(job, weather), weather, rows)[0]
		if got := fmt.Sprint(job.Format(weather, outcome.Value), " ", outcome.Empty); got != want {
			t.Errorf("%+v: got %s, want %s", job, got, want)
		}
	}
}

func TestADivisorHidesWhetherAnyRowMatched(t *testing.T) {
	for divisor, want := range map[uint64]bool{0: true, 1: true, 100: false} {
		plan := newestPlan(Job{Op: Average, Divisor: divisor, Filter: mustBuild(t, IsNull(0))}, weather)
		if got := clearOutcomes(t, plan, weather, [][]uint64{{1}})[0].Empty; got != want {
			t.Errorf("divisor %d: empty is %t", divisor, got)
		}
	}
}

func TestCompilingStopsAtTheLimitOfComparisons(t *testing.T) {
	for count, want := range map[int]error{maxComparisons - 1: ErrInvalidValue, maxComparisons: ErrBytecodeTooLong} {
		if _, err := Compile("share in ("+strings.Repeat("1,", count)+"unread)", weather); !errors.Is(err, want) {
			t.Errorf("after %d: got %v, want %v", count, err, want)
		}
	}
}

func BenchmarkCompileTheLongestListOfWords(b *testing.B) {
	expression := "wet in (" + strings.Repeat("wet,", MaxSourceBytes/4-3) + "wet)"
	for b.Loop() {
		if _, err := Compile(expression, weather); !errors.Is(err, ErrBytecodeTooLong) {
			b.Fatal(err)
		}
	}
}

func TestARefusedJobPaysForTheCategoriesThatWereMatched(t *testing.T) {
	used := func(categories int) uint64 {
		schema := Schema{{Kind: Category, Width: 16, Categories: make([]string, categories)}, {Width: 1}}
		job := Job{Version: 2, Op: Count, Filter: mustBuild(t, Or(CompareFields(OpEQField, 0, 0), CompareFields(OpEQField, 1, 0)))}
		meter := gas.NewMeter(gas.Unlimited)
		if _, err := NewPlan(job, schema, PlanOptions{Meter: meter}); !errors.Is(err, ErrNotComparable) {
			t.Fatal(err)
		}
		return meter.Used()
	}
	if few, many := used(2), used(50_000); many < few+50_000 {
		t.Errorf("%d gas for two categories, and %d for 50,000", few, many)
	}
}

func TestOrderedBySpelling(t *testing.T) {
	for where, want := range map[string][]string{"sky = rain": nil, "sky between fog and rain": {"sky"}, "size > L": nil} {
		if got := (Job{Op: Count, Filter: must(Compile(where, weather))}).OrderedBySpelling(weather); !slices.Equal(got, want) {
			t.Errorf("%s: %v", where, got)
		}
	}
	if got := (Job{Op: Max, Field: 1}).OrderedBySpelling(weather); len(got) != 1 {
		t.Errorf("max: %v", got)
	}
}

func TestJobEncodingOfVersion2(t *testing.T) {
	job := Job{Version: 2, Op: Quantile, Quantile: 9, Grouped: true, Floor: big.NewInt(-256), Ceiling: big.NewInt(7), Filter: mustBuild(t, IsNull(1))}
	head := []byte{2, 7, 0, 0, 0, 0, 0, 0, 0, 9, 1}
	data := slices.Concat(head, []byte{6, 1, 0, 3, 7, 1, 0, 1, 0x30})
	var decoded Job
	if err := decoded.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(decoded, job) || !slices.Equal(must(job.MarshalBinary()), data) {
		t.Fatalf("got %+v, %v", decoded, err)
	}
	for _, bounds := range [][]byte{{}, {2, 0}, {3, 0, 0}, {9, 1}} {
		if err := decoded.UnmarshalBinary(slices.Concat(head, bounds)); !errors.Is(err, ErrMalformedJob) {
			t.Errorf("%x: %v", bounds, err)
		}
	}
}

// Every pair of small values, for each mix of signs and decimals.
func TestEveryNarrowComparisonOfTwoColumns(t *testing.T) {
	for shape := range 12 {
		a := Column{Kind: []Kind{Decimal, SignedDecimal}[shape%2], Width: 2, Nullable: true}
		b := Column{Kind: []Kind{Decimal, SignedDecimal}[shape/2%2], Width: []int{3, 6, 9}[shape/4], Decimals: shape / 4}
		for op := OpGT; op <= OpNE; op++ {
			plan := newestPlan(Job{Op: Count, Filter: mustBuild(t, CompareFields(op+betweenFields, 0, 1))}, Schema{a, b})
			for _, x := range a.groupCells() {
				for _, y := range b.groupCells() {
					d := int64(x)*[]int64{1, 10, 100}[b.Decimals] - int64(y)
					want := x != Missing && []bool{d > 0, d >= 0, d < 0, d <= 0, d == 0, d != 0}[op-OpGT]
					if got := keeps(plan, must2(a.Pack(x)), must2(b.Pack(y))); got>>1 != 0 || (got == 1) != want {
						t.Fatalf("shape %d: %d %s %d gives %d", shape, int64(x), op, int64(y), got)
					}
				}
			}
		}
	}
}

func TestTheDeepProfileRunsTheWidestComparisonsInAnyNesting(t *testing.T) {
	schema := Schema{{Kind: Signed, Width: 63, Nullable: true}, {Width: 64}, {Width: 2, Nullable: true}}
	schema = append(schema, wideSchema(64, 64)...)
	for seed := range uint64(8) {
		filter := nesting(seed, func(i int) *Expr { return CompareFields(OpGTField+Opcode(i%6), 0, 3+i) })
		plan := newestPlan(Job{Op: Median, Grouped: true, GroupBy: 2, Field: 0, Filter: mustBuild(t, filter)}, schema)
		checkBudgets(t, plan)
	}
}

func TestTheNoiseBudgetIsEnforced(t *testing.T) {
	b := newBuilder()
	x, y, z := b.load(fhe.Input{}), b.load(fhe.Input{Bit: 1}), b.load(fhe.Input{Bit: 2})
	heavy := addMultiple(b.and(x, y), 1, b.and(not(x), z))
	direct, lightened := b.total(heavy), b.total(b.lighten(heavy))
	if fhe.NewCircuit(b.gates, []int{direct}).WithinNoiseBudget() || !fhe.NewCircuit(b.gates, []int{lightened}).WithinNoiseBudget() {
		t.Error("a total of two products must go through a gate")
	}
	for seed := range uint64(300) {
		g := newGenerator(seed)
		job, rows := g.job(t, g.IntN(65)), g.rows(4)
		plan := newestPlan(job, g.schema)
		checkBudgets(t, plan)
		if want, _ := modelAnswer(job, rows); clearAnswer(t, plan, rows).Cmp(want) != 0 {
			t.Fatalf("seed %d: want %v", seed, want)
		}
	}
}

func TestPlanVersion2NeverChanges(t *testing.T) {
	digest := sha256.New()
	for seed := range uint64(60) {
		q := newQuestion(seed, 1, 5, 8, 17)
		for _, circuit := range must(NewPlan(q.job, q.schema, PlanOptions{Version: 2})).circuits {
			for i, gate := range circuit.Gates() {
				fmt.Fprintln(digest, i, gate)
			}
		}
	}
	if got := fmt.Sprintf("%.16x", digest.Sum(nil)); got != "3ae72858d7d0fd873df25e1cd342d349" {
		t.Errorf("digest %s", got)
	}
}

// groupedCount is a count under three conditions, with or without eight groups.
func groupedCount(grouped bool) (Job, Schema) {
	schema := schemaOf(7, 7, 1, 3)
	return Job{Version: 2, Op: Count, Grouped: grouped, GroupBy: 3, Filter: must(Compile("c0 >= 40 and c1 > 45 and c2 == 0", schema))}, schema
}

func TestEightGroupsTakeAtMostThreeTimesTheWorkOfOneCount(t *testing.T) {
	work := func(grouped bool) uint64 { return must(newestPlan(groupedCount(grouped)).Gas(nil, "", 500_000)) }
	if t.Logf("%.2f times", float64(work(true))/float64(work(false))); work(true) > 3*work(false) {
		t.Errorf("%d against %d", work(true), work(false))
	}
}
