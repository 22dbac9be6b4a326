package filtervm

import (
	"fmt"
	"maps"
	"math/big"
	"os/exec"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

func newestPlan(job Job, schema Schema) *Plan { return must(NewPlan(job, schema, PlanOptions{})) }

// clearOutcomes drives a plan's circuits on clear cells.
func clearOutcomes(t testing.TB, plan *Plan, schema Schema, rows [][]uint64) []fhe.Outcome {
	t.Helper()
	var opened [][]uint64
	steps := fhe.StepsOf(plan)
	for step := range plan.Steps() {
		circuit, counts := must(steps.Circuit(opened)), make([]uint64, steps.Samples(step))
		for _, row := range rows {
			for i, bit := range circuit.Contribution(func(field int) uint64 { return must2(schema[field].Pack(row[field])) }) {
				if bit>>1 != 0 {
					t.Fatalf("row %v adds %d to output %d", row, bit, i)
				}
				counts[i] += uint64(bit)
			}
		}
		opened = append(opened, counts)
	}
	return must(steps.Results(opened))
}

func (q *question) inClear(t *testing.T) map[string]string {
	t.Helper()
	plan, answers, names := newestPlan(q.job, q.schema), map[string]string{}, append(q.job.Groups(q.schema), "")
	checkBudgets(t, plan)
	for i, outcome := range clearOutcomes(t, plan, q.schema, q.cells()) {
		if !outcome.Empty {
			answers[names[i]] = q.job.Format(q.schema, outcome.Value)
		}
	}
	return answers
}

func (q *question) encrypted(t *testing.T) map[string]string {
	t.Helper()
	plan, answers := newestPlan(q.job, q.schema), map[string]string{}
	profile := must(plan.profile("", len(q.rows))).InsecureMiniature(6)
	result := must(plan.run(t.Context(), profile, tableOf(q.schema, q.cells()), Options{Meter: gas.NewMeter(gas.Unlimited), Workers: 1}))
	for _, group := range result.Groups {
		answers[group.Name] = q.job.Format(q.schema, group.Value)
	}
	if result.Value != nil && !result.Empty {
		answers[""] = q.job.Format(q.schema, result.Value)
	}
	return answers
}

func TestRandomQuestionsAgainstTheSQLModel(t *testing.T) {
	for seed := range uint64(800) {
		q := newQuestion(seed, [][]int{{1, 2, 3, 4, 5}, {4, 7, 8, 9}, {1, 8, 13, 16, 32, 63, 64}}[seed%3]...)
		want := q.answer()
		if got := q.inClear(t); !maps.Equal(got, want) {
			t.Fatalf("seed %d: %s: got %v, want %v", seed, q, got, want)
		}
		if seed%3 < 2 && seed < 60 {
			if got := q.encrypted(t); !maps.Equal(got, want) {
				t.Fatalf("seed %d, encrypted: %s: got %v, want %v", seed, q, got, want)
			}
		}
		if again := must(Compile(must(Decompile(q.job.Filter, q.schema)), q.schema)); fmt.Sprint(again) != fmt.Sprint(q.job.Filter) {
			t.Fatalf("seed %d: %s does not survive decompiling", seed, q)
		}
	}
}

// bySQLite asks the sqlite3 program. Its numbers are doubles, which are exact
// enough for narrow columns once a sum is rounded.
func (q *question) bySQLite(t *testing.T) map[string]string {
	t.Helper()
	script := "create table t(c0, c1, c2, c3, c4, c5);\n"
	for _, row := range q.rows {
		var values []string
		for field, value := range row {
			values = append(values, sqlLiteral(q.schema[field], value))
		}
		script += "insert into t values(" + strings.Join(values, ",") + ");\n"
	}
	column, group, term := q.schema[q.job.Field], "''", "0"
	if q.job.Grouped {
		group = q.schema[q.job.GroupBy].Name
	}
	for field, weight := range q.job.Weights {
		if weight != 0 {
			term += fmt.Sprintf(" + %d * c%d", weight, field)
		}
	}
	if q.job.Op == Count {
		term = "1"
	} else if q.job.Op.HasField() {
		term = column.Name
	}
	value := "round(sum(x), 2)"
	if q.job.Op.searches() {
		value = fmt.Sprintf("min(x) filter (where share >= %s)", q.share().FloatString(2))
	}
	script += fmt.Sprintf(`select g, %s, count(x) from (select g, x, cume_dist() over (partition by g order by x) as share
		from (select %s as g, %s as x from t where %s) where x is not null) group by g;`, value, group, term, q.where.text)
	command := exec.CommandContext(t.Context(), "sqlite3", "-batch", "-list", "-noheader", ":memory:")
	command.Stdin = strings.NewReader(script)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("sqlite3: %v: %s", err, out)
	}
	answers := map[string]string{}
	for line := range strings.Lines(string(out)) {
		parts := strings.Split(strings.TrimSpace(line), "|")
		answers[parts[0]] = parts[1]
		if number, ok := new(big.Rat).SetString(parts[1]); ok && q.job.Op == Average {
			answers[parts[0]] = spellMean(column, number, must2(new(big.Int).SetString(parts[2], 10)).Int64())
		} else if ok {
			answers[parts[0]] = spell(Column{}, number)
		}
	}
	return answers
}

func TestRandomQuestionsAgainstSQLite(t *testing.T) {
	skipUnlessLong(t)
	for seed := range uint64(500) {
		q := newQuestion(1000+seed, 1, 3, 4, 7, 8, 12)
		if got, want := q.encrypted(t), q.bySQLite(t); !maps.Equal(got, want) {
			t.Fatalf("seed %d: %s: got %v, want %v", seed, q, got, want)
		}
	}
}
