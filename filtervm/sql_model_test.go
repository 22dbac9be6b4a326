package filtervm

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// The model in this file is SQL on exact fractions. It sees a question as text
// and values, never as cells, bytecode or circuits.

// truth is ordered so that AND is the least and OR the greatest.
type truth int

const (
	no truth = iota - 1
	unknown
	yes
)

type sqlRow []*big.Rat // nil is NULL

type condition struct {
	text string
	test func(sqlRow) truth
}

type question struct {
	*rand.Rand
	schema Schema
	rows   []sqlRow
	where  condition
	job    Job
}

func tenTo(n int) *big.Rat { return must2(new(big.Rat).SetString(fmt.Sprint("1e", n))) }

func must2[T any](value T, ok bool) T {
	if !ok {
		panic("not ok")
	}
	return value
}

func newQuestion(seed uint64, widths ...int) *question {
	q := &question{Rand: rand.New(rand.NewPCG(seed, 21))}
	for i := range 4 {
		c := Column{Name: fmt.Sprint("c", i), Width: widths[q.IntN(len(widths))]}
		c.Kind = []Kind{Unsigned, Signed, Decimal, SignedDecimal, Timestamp}[q.IntN(4+i/3)]
		switch c.Kind {
		case Decimal, SignedDecimal:
			c.Decimals = 1 + q.IntN(2)
		case Timestamp:
			c.Width = min(c.Width, 33)
		}
		c.Nullable = c.Width < 64 && q.IntN(2) == 0
		q.schema = append(q.schema, c)
	}
	q.schema = append(q.schema,
		Column{Name: "c4", Kind: Category, Width: 2, Categories: []string{"a", "b", "c"}, Nullable: q.IntN(2) == 0},
		Column{Name: "c5", Kind: Signed, Width: 1 + q.IntN(2), Nullable: q.IntN(2) == 0})
	for range 1 + q.IntN(40) {
		row := make(sqlRow, len(q.schema))
		for field, c := range q.schema {
			if !c.Nullable || q.IntN(4) > 0 {
				row[field] = q.value(field)
			}
		}
		q.rows = append(q.rows, row)
	}
	q.where = q.condition(1 + q.IntN(4))
	q.job = Job{Version: 2, Op: Aggregate(q.IntN(8)), Field: q.IntN(3), Grouped: q.IntN(2) == 0, GroupBy: 4 + q.IntN(2)}
	switch q.job.Op {
	case WeightedSum:
		q.job.Weights = []uint64{q.Uint64N(3), 1, q.Uint64N(9), 0, 0, 0}
	case Quantile:
		q.job.Field, q.job.Quantile = q.IntN(6), q.Uint64N(21)*50_000_000
	}
	q.job.Filter = must(Compile(q.where.text, q.schema))
	return q
}

// value is often at an end of the column's range, or near zero, where columns tie.
func (q *question) value(field int) *big.Rat {
	c := q.schema[field]
	if c.Kind == Category {
		return big.NewRat(q.Int64N(3), 1)
	}
	span, least := new(big.Int).Lsh(big.NewInt(1), uint(c.Width)), new(big.Int)
	if c.Kind >= Signed {
		least.Rsh(span, 1).Neg(least)
	}
	n := bigUint(q.Uint64())
	switch q.IntN(4) {
	case 0:
		n.SetInt64(q.Int64N(2) - 1)
	case 1, 2:
		n.SetInt64((q.Int64N(3)-1)*tenTo(c.Decimals).Num().Int64()+q.Int64N(5)/4).Sub(n, least)
	}
	return new(big.Rat).Quo(new(big.Rat).SetInt(n.Mod(n, span).Add(n, least)), tenTo(c.Decimals))
}

// spell writes a value as an answer shows it.
func spell(c Column, value *big.Rat) string {
	switch {
	case value == nil:
		return ""
	case c.Kind == Category:
		return c.Categories[value.Num().Int64()]
	case c.Kind == Timestamp:
		return time.Unix(value.Num().Int64(), 0).UTC().Format(time.DateTime)
	}
	return strings.TrimSuffix(strings.TrimRight(value.FloatString(12), "0"), ".")
}

func sqlLiteral(c Column, value *big.Rat) string {
	if value == nil {
		return "null"
	}
	if c.Kind == Category || c.Kind == Timestamp {
		return "'" + spell(c, value) + "'"
	}
	return spell(c, value)
}

func (q *question) condition(leaves int) condition {
	if q.IntN(4) == 0 {
		inner := q.condition(leaves)
		return condition{"not (" + inner.text + ")", func(r sqlRow) truth { return -inner.test(r) }}
	}
	if leaves == 1 {
		return q.leaf()
	}
	n := 1 + q.IntN(leaves-1)
	a, b := q.condition(n), q.condition(leaves-n)
	if q.IntN(2) == 0 {
		return condition{"(" + a.text + " and " + b.text + ")", func(r sqlRow) truth { return min(a.test(r), b.test(r)) }}
	}
	return condition{"(" + a.text + " or " + b.text + ")", func(r sqlRow) truth { return max(a.test(r), b.test(r)) }}
}

func truthOf(holds bool) truth { return map[bool]truth{false: no, true: yes}[holds] }

func (q *question) leaf() condition {
	field, symbol := q.IntN(len(q.schema)), []string{"<", "<=", "=", "<>", ">=", ">"}[q.IntN(6)]
	c, constant := q.schema[field], q.value(field)
	if c.Kind != Category && c.Kind != Timestamp && c.Width < 60 {
		constant.Add(constant, big.NewRat([]int64{0, 0, 0, 0, 1, -1, 70_000, -70_000}[q.IntN(8)], 1000))
	}
	text, right := sqlLiteral(c, constant), func(sqlRow) *big.Rat { return constant }
	switch kind := q.IntN(6); {
	case kind == 0:
		present := q.IntN(2)
		return condition{c.Name + []string{" is null", " is not null"}[present], func(r sqlRow) truth { return truthOf((r[field] != nil) == (present == 1)) }}
	case kind < 4 && field < 3:
		other := q.IntN(3)
		text, right = q.schema[other].Name, func(r sqlRow) *big.Rat { return r[other] }
	}
	return condition{c.Name + " " + symbol + " " + text, func(r sqlRow) truth {
		if r[field] == nil || right(r) == nil {
			return unknown
		}
		return truthOf(strings.Contains(symbol, []string{"<", "=", ">"}[1+r[field].Cmp(right(r))]))
	}}
}

func (q *question) cells() (rows [][]uint64) {
	for _, row := range q.rows {
		cells := slices.Repeat([]uint64{Missing}, len(row))
		for field, value := range row {
			if value != nil {
				cells[field] = must(q.schema[field].Parse(spell(q.schema[field], value)))
			}
		}
		rows = append(rows, cells)
	}
	return rows
}

// term is what a row gives to the aggregate.
func (q *question) term(row sqlRow) *big.Rat {
	if q.job.Op == Count {
		return big.NewRat(1, 1)
	} else if q.job.Op != WeightedSum {
		return row[q.job.Field]
	}
	sum := new(big.Rat)
	for field, weight := range q.job.Weights {
		if weight != 0 && row[field] == nil {
			return nil
		} else if weight != 0 {
			sum.Add(sum, new(big.Rat).Mul(row[field], big.NewRat(int64(weight), 1)))
		}
	}
	return sum
}

// answer has a result for each group in which a row counts.
func (q *question) answer() map[string]string {
	groups, answers := map[string][]*big.Rat{}, map[string]string{}
	for _, row := range q.rows {
		var name string
		if q.job.Grouped {
			name = spell(q.schema[q.job.GroupBy], row[q.job.GroupBy])
		}
		if term := q.term(row); q.where.test(row) == yes && term != nil {
			groups[name] = append(groups[name], term)
		}
	}
	for name, terms := range groups {
		slices.SortFunc(terms, (*big.Rat).Cmp)
		sum, column := new(big.Rat), q.schema[q.job.Field]
		for _, term := range terms {
			sum.Add(sum, term)
		}
		switch q.job.Op {
		case Count, Sum, WeightedSum:
			answers[name] = spell(Column{}, sum)
		case Average:
			answers[name] = spellMean(column, sum, int64(len(terms)))
		case Max:
			answers[name] = spell(column, terms[len(terms)-1])
		default:
			share, i := q.share(), 0
			for big.NewRat(int64(i+1), int64(len(terms))).Cmp(share) < 0 {
				i++
			}
			answers[name] = spell(column, terms[i])
		}
	}
	return answers
}

func (q *question) share() *big.Rat {
	return cmp.Or(map[Aggregate]*big.Rat{Median: big.NewRat(1, 2), Max: big.NewRat(1, 1)}[q.job.Op], big.NewRat(int64(q.job.Quantile), 1e9))
}

func spellMean(c Column, sum *big.Rat, rows int64) string {
	scale := tenTo(c.Decimals + 6)
	mean := new(big.Rat).Mul(sum, scale)
	mean.Quo(mean, big.NewRat(rows, 1)).SetInt(new(big.Int).Div(mean.Num(), mean.Denom()))
	return spell(c, mean.Quo(mean, scale))
}

func (q *question) String() string {
	return fmt.Sprintf("%s of c%d, grouped %t, where %s, on %+v", q.job.Op, q.job.Field, q.job.Grouped, q.where.text, q.schema)
}
