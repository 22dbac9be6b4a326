package filtervm

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// modelKeeps interprets valid bytecode on one clear row. It shares nothing
// with the machine or the planner.
func modelKeeps(p Program, row []uint64) bool {
	var values, consts []uint64
	bools := []bool{true}
	for code := p.Bytecode; len(code) > 0; code = code[1:] {
		top := len(bools) - 1
		switch op := code[0]; op {
		case 0x01:
			values, code = append(values, row[int(code[1])<<8|int(code[2])]), code[2:]
		case 0x02:
			consts, code = append(consts, p.Consts[int(code[1])<<8|int(code[2])]), code[2:]
		case 0x20:
			bools = append(bools[:top-1], bools[top-1] && bools[top])
		case 0x21:
			bools = append(bools[:top-1], bools[top-1] || bools[top])
		case 0x22:
			bools[top] = !bools[top]
		default:
			v, c := values[len(values)-1], consts[len(consts)-1]
			values, consts = values[:len(values)-1], consts[:len(consts)-1]
			bools = append(bools, []bool{v > c, v >= c, v < c, v <= c, v == c, v != c}[op-0x10])
		}
	}
	return bools[len(bools)-1]
}

// modelAnswer answers a job on unsigned columns, row by row.
func modelAnswer(job Job, rows [][]uint64) (answer *big.Int, kept int) {
	answer = new(big.Int)
	for _, row := range rows {
		if !modelKeeps(job.Filter, row) {
			continue
		}
		kept++
		switch cell := bigUint(row[job.Field]); job.Op {
		case Count:
			answer.SetInt64(int64(kept))
		case Sum, Average:
			answer.Add(answer, cell)
		case WeightedSum:
			for i, weight := range job.Weights {
				answer.Add(answer, new(big.Int).Mul(bigUint(weight), bigUint(row[i])))
			}
		case Min, Max:
			if kept == 1 || (cell.Cmp(answer) > 0) == (job.Op == Max) {
				answer = cell
			}
		}
	}
	if job.Op == Average {
		answer.Div(answer, bigUint(job.Divisor))
	}
	return answer, kept
}

func schemaOf(widths ...int) Schema {
	schema := make(Schema, len(widths))
	for i, width := range widths {
		schema[i] = Column{Name: fmt.Sprintf("c%d", i), Width: width}
	}
	return schema
}

func tableOf(schema Schema, rows [][]uint64) Table {
	columns := make([][]uint64, len(schema))
	for _, row := range rows {
		for i, cell := range row {
			columns[i] = append(columns[i], cell)
		}
	}
	return NewTable(schema, columns...)
}

func must[T any](value T, err error) T {
	mustDo(err)
	return value
}

func mustDo(err error) {
	if err != nil {
		panic(err)
	}
}

func mustBuild(t testing.TB, e *Expr) Program {
	t.Helper()
	program, err := Build(e)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func mustPlan(t testing.TB, job Job, schema Schema) *Plan {
	t.Helper()
	plan, err := NewPlan(job, schema, PlanOptions{Version: 1})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// clearAnswer drives a plan's circuits on clear rows.
func clearAnswer(t testing.TB, plan *Plan, rows [][]uint64) *big.Int {
	t.Helper()
	var opened [][]uint64
	for step := range plan.Steps() {
		circuit, err := fhe.StepsOf(plan).Circuit(opened)
		if err != nil {
			t.Fatal(err)
		}
		counts := make([]uint64, fhe.StepsOf(plan).Samples(step))
		for _, row := range rows {
			for i, bit := range circuit.Contribution(func(column int) uint64 { return row[column] }) {
				if bit != 0 && bit != 1 {
					t.Fatalf("row %v adds %d to output %d", row, bit, i)
				}
				counts[i] += uint64(bit)
			}
		}
		opened = append(opened, counts)
	}
	answers, err := fhe.StepsOf(plan).Results(opened)
	if err != nil {
		t.Fatal(err)
	}
	return answers[0].Value
}

// checkEncrypted compares a run under real encryption with the model.
func checkEncrypted(t *testing.T, profile *fhe.Profile, job Job, schema Schema, rows [][]uint64) {
	t.Helper()
	got, err := mustPlan(t, job, schema).run(t.Context(), profile, tableOf(schema, rows), Options{Meter: gas.NewMeter(gas.Unlimited)})
	if want, kept := modelAnswer(job, rows); err != nil || got.Value.Cmp(want) != 0 || got.Kept != kept {
		t.Fatalf("%+v on %d rows: got %+v, %v; want %v from %d rows", job, len(rows), got, err, want, kept)
	}
}

// generator makes jobs and rows whose values cluster on each other's edges.
type generator struct {
	*rand.Rand
	schema Schema
	seen   [][]uint64 // by column
}

func newGenerator(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 5))}
	widths := make([]int, 1+g.IntN(4))
	for i := range widths {
		widths[i] = []int{1, 2, 3, 7, 8, 17, 32, 63, 64, 1 + g.IntN(64)}[g.IntN(10)]
	}
	return g.over(schemaOf(widths...))
}

func (g *generator) over(schema Schema) *generator {
	g.schema, g.seen = schema, make([][]uint64, len(schema))
	return g
}

// value may be wider than the column.
func (g *generator) value(field int) uint64 {
	largest := ^uint64(0) >> (64 - g.schema[field].Width)
	value := g.Uint64() & largest
	switch seen := g.seen[field]; g.IntN(8) {
	case 0:
		value = []uint64{0, 1, largest - 1, largest, largest + 1, ^uint64(0), 1 << g.IntN(64)}[g.IntN(7)]
	case 1, 2, 3, 4:
		if len(seen) > 0 {
			value = seen[g.IntN(len(seen))] + uint64(g.IntN(3)-1)
		}
	case 5:
		if len(seen) > 0 {
			value = seen[g.IntN(len(seen))] ^ 1<<g.IntN(g.schema[field].Width)
		}
	}
	if len(g.seen[field]) < 64 {
		g.seen[field] = append(g.seen[field], value)
	}
	return value
}

func (g *generator) rows(n int) [][]uint64 {
	rows := make([][]uint64, n)
	for i := range rows {
		for field, column := range g.schema {
			rows[i] = append(rows[i], g.value(field)&(^uint64(0)>>(64-column.Width)))
		}
	}
	return rows
}

// expr has that many comparisons, and negations while the bytecode has room.
func (g *generator) expr(comparisons int, negations *int) *Expr {
	var e *Expr
	if comparisons == 1 {
		field := g.IntN(len(g.schema))
		e = comparison(OpGT+Opcode(g.IntN(6)), field, g.value(field))
	} else {
		left := []int{1, comparisons - 1, 1 + g.IntN(comparisons-1)}[g.IntN(3)]
		e = connect(OpAnd+Opcode(g.IntN(2)), g.expr(left, negations), g.expr(comparisons-left, negations))
	}
	if *negations > 0 && g.IntN(5) == 0 {
		*negations--
		return Not(e)
	}
	return e
}

func (g *generator) job(t testing.TB, comparisons int) Job {
	job := Job{Op: Aggregate(g.IntN(6)), Field: g.IntN(len(g.schema)), Divisor: 1 + g.Uint64N(9)}
	for range g.schema {
		job.Weights = append(job.Weights, []uint64{0, 1, 65535, g.Uint64()}[g.IntN(4)])
	}
	if negations := MaxCodeBytes + 1 - 8*comparisons; comparisons > 0 {
		job.Filter = mustBuild(t, g.expr(comparisons, &negations))
	}
	return job
}

// alternation nests n comparisons to the left, with AND and OR in turn.
func alternation(n int, leaf func(i int) *Expr) *Expr {
	e := leaf(0)
	for i := 1; i < n; i++ {
		e = connect(OpAnd+Opcode(i%2), e, leaf(i))
	}
	return e
}

// nesting arranges 64 comparisons with AND and OR in turn, as anything from a
// chain to a bushy tree.
func nesting(seed uint64, leaf func(i int) *Expr) *Expr {
	random := rand.New(rand.NewPCG(seed, 6))
	var grow func(first, leaves int, op Opcode) *Expr
	grow = func(first, leaves int, op Opcode) *Expr {
		if leaves == 1 {
			return leaf(first)
		}
		side := 1
		if random.Uint64N(8) < seed%8 {
			side += random.IntN(leaves - 1)
		}
		return connect(op, grow(first+side, leaves-side, op^1), grow(first, side, op^1))
	}
	return grow(0, 64, OpAnd)
}

func wideSchema(columns, width int) Schema { return schemaOf(slices.Repeat([]int{width}, columns)...) }
