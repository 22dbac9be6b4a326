package filtervm

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

func skipUnlessLong(t *testing.T) {
	t.Helper()
	if os.Getenv("QUINTET_LONG") == "" {
		t.Skip("takes minutes; set QUINTET_LONG")
	}
}

// A small ring runs the same code on the same primes, many times faster.
func TestRandomJobsEncryptedOnASmallRing(t *testing.T) {
	const slots = 64
	var profiles []*fhe.Profile
	for _, profile := range fhe.Profiles()[:3] {
		profiles = append(profiles, profile.InsecureMiniature(6))
	}
	for seed := range uint64(90) {
		g := newGenerator(seed)
		job, profile := g.job(t, g.IntN(7)), profiles[seed%3]
		if mustPlan(t, job, g.schema).Depth() > profile.Depth {
			profile = profiles[2]
		}
		rows := []int{1, slots - 1, slots, slots + 1, 2 * slots, 1 + g.IntN(3*slots)}[g.IntN(6)]
		checkEncrypted(t, profile, job, g.schema, g.rows(rows))
	}
}

func TestRandomJobsEncrypted(t *testing.T) {
	slots := fhe.Standard.Slots()
	for i, rows := range []int{1, slots - 1, slots, slots + 1, 100, 100} {
		g := newGenerator(uint64(i)).over(schemaOf(7, 1, 10))
		job := g.job(t, 3)
		job.Op = Aggregate(i)
		checkEncrypted(t, fhe.Standard, job, g.schema, g.rows(rows))
	}
}

func TestSumBeyond64Bits(t *testing.T) {
	job := Job{Op: Sum, Filter: mustBuild(t, GE(0, math.MaxUint64-1))}
	rows := [][]uint64{{math.MaxUint64}, {math.MaxUint64 - 1}, {math.MaxUint64 - 2}, {0}, {math.MaxUint64}}
	checkEncrypted(t, fhe.Standard, job, schemaOf(64), rows)
}

func TestLargerProfileTakesOverAtTheRowLimit(t *testing.T) {
	limit := fhe.Standard.MaxRows()
	// Padding would pass this filter, and every row does.
	job := Job{Op: Sum, Filter: mustBuild(t, LT(0, 6))}
	for rows, profile := range map[int]string{0: "standard", limit: "standard", limit + 1: "large"} {
		got, err := Run(t.Context(), job, NewTable(schemaOf(3), slices.Repeat([]uint64{5}, rows)), Options{})
		if err != nil || got.Profile != profile || got.Kept != rows || got.Value.Int64() != int64(5*rows) {
			t.Errorf("%d rows: got %+v, %v; want all kept on %s", rows, got, err, profile)
		}
	}
}

// deepestJob sums over 64 comparisons of 64 bits, in the deepest nesting that
// a search finds. On 64 columns they share no work; on one, their bounds
// differ only in the last six bits and they share most of it.
func deepestJob(t testing.TB, columns int) (Job, Schema, [][]uint64) {
	const base = 0x6a09e667f3bcc900
	seed := uint64(0)
	for countPlan(t, nesting(seed, func(i int) *Expr { return NE(i, 0) }), wideSchema(64, 1)).Depth() < 8 {
		seed++
	}
	filter := nesting(seed, func(i int) *Expr { return comparison(OpGT+Opcode(i%2*3), i%columns, base+uint64(i*37%64)) })
	job, g := Job{Op: Sum, Filter: mustBuild(t, filter)}, newGenerator(1).over(wideSchema(columns, 64))
	rows := g.rows(64)
	for _, row := range rows {
		for i := range row {
			row[i] = base + g.Uint64N(64)
		}
	}
	if _, kept := modelAnswer(job, rows); kept == 0 || kept == len(rows) || mustPlan(t, job, g.schema).Depth() != 15 {
		t.Fatalf("the job keeps %d rows at depth %d", kept, mustPlan(t, job, g.schema).Depth())
	}
	return job, g.schema, rows
}

func TestDeepestJob(t *testing.T) {
	for _, columns := range []int{1, 64} {
		job, schema, rows := deepestJob(t, columns)
		t.Run(fmt.Sprintf("small ring/columns=%d", columns), func(t *testing.T) {
			checkEncrypted(t, fhe.Deep.InsecureMiniature(6), job, schema, rows)
		})
		t.Run(fmt.Sprintf("full ring/columns=%d", columns), func(t *testing.T) {
			plan := mustPlan(t, job, schema)
			t.Log("job gas:", must(plan.Gas(nil, "", len(rows))), "limbs:", plan.circuits[0].PeakLimbs())
			skipUnlessLong(t)
			checkEncrypted(t, fhe.Deep, job, schema, rows)
		})
	}
}

func TestRunChargesThePlannedGasFirst(t *testing.T) {
	job, table := Job{Op: Count, Filter: mustBuild(t, GT(0, 1))}, NewTable(schemaOf(2), []uint64{1, 2, 3})
	planning := gas.NewMeter(gas.Unlimited)
	plan, err := NewPlan(job, table.Schema, PlanOptions{Meter: planning})
	if err != nil {
		t.Fatal(err)
	}
	jobGas, err := plan.Gas(nil, "", table.Rows)
	if err != nil {
		t.Fatal(err)
	}
	if exact := gas.NewMeter(jobGas); plan.Charge(exact, "", table.Rows) != nil || exact.Remaining() != 0 {
		t.Errorf("charged %d of %d", exact.Used(), jobGas)
	}
	var done, total int
	meter := gas.NewMeter(planning.Used() + jobGas)
	got, err := Run(t.Context(), job, table, Options{Meter: meter, Progress: func(d, t int) { done, total = d, t }})
	if err != nil || got.Gas != jobGas || meter.Remaining() != 0 || done == 0 || done != total {
		t.Errorf("got %+v, %v, progress %d of %d; want job gas %d", got, err, done, total, jobGas)
	}
	table.Batches = nil // reading would panic
	if _, err := Run(t.Context(), job, table, Options{Meter: gas.NewMeter(meter.Limit() - 1)}); !errors.Is(err, gas.ErrOutOfGas) {
		t.Errorf("one gas short: %v", err)
	}
}

func TestRunRefusals(t *testing.T) {
	errDisk := errors.New("disk on fire")
	broken := Table{schemaOf(2), 1, func(int) iter.Seq2[[][]uint64, error] {
		return func(yield func([][]uint64, error) bool) { yield(nil, errDisk) }
	}}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	good := NewTable(schemaOf(2), []uint64{1})
	for i, c := range []struct {
		ctx     context.Context
		table   Table
		profile string
		want    error
	}{
		{t.Context(), NewTable(schemaOf(2), []uint64{3, 4}), "", ErrInvalidValue},
		{t.Context(), NewTable(schemaOf(2, 2), []uint64{1}, []uint64{1, 2}), "", ErrInvalidValue},
		{t.Context(), broken, "", errDisk},
		{t.Context(), good, "tiny", ErrUnknownProfile},
		{t.Context(), Table{Schema: schemaOf(2), Rows: fhe.Deep.MaxRows() + 1}, "", ErrTooManyRows},
		{cancelled, good, "", context.Canceled},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			if _, err := Run(c.ctx, Job{Op: Sum}, c.table, Options{Profile: c.profile}); !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}
