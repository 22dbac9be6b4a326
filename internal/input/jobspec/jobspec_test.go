package jobspec

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/filtervm"
)

// Rholang's results and charges follow this table, and its order.
func TestWhatEachOperationTakes(t *testing.T) {
	for name, want := range map[string]string{
		"count":        "op where? clamp_min? clamp_max? round?",
		"sum":          "op where? field clamp_min? clamp_max? round?",
		"min":          "op where? field clamp_min? clamp_max? round?",
		"max":          "op where? field clamp_min? clamp_max? round?",
		"avg":          "op where? field divisor clamp_min? clamp_max? round?",
		"weighted-sum": "op where? weights clamp_min? clamp_max? round?",
	} {
		var op filtervm.Aggregate
		if err := op.UnmarshalText([]byte(name)); err != nil {
			t.Fatal(err)
		}
		var taken []string
		for _, setting := range Settings() {
			if use := setting.In(op); use != Refused {
				taken = append(taken, string(setting)+map[Use]string{Optional: "?"}[use])
			}
		}
		if got := strings.Join(taken, " "); got != want {
			t.Errorf("%s takes %s, want %s", name, got, want)
		}
	}
}

func TestNumbersAreInTheResultsUnits(t *testing.T) {
	schema := filtervm.Schema{{Name: "price", Kind: filtervm.Decimal, Decimals: 2, Width: 16}, {Name: "day", Kind: filtervm.Date, Width: 16}}
	for want, flags := range map[string]Flags{
		"<nil> 0 2 900 5":     {Op: "count", ClampMin: "2", ClampMax: "0900", Round: "5"},
		"<nil> 3 150 900 50":  {Op: "avg", Field: "price", Divisor: 3, ClampMin: "1.5", ClampMax: "9", Round: "0.5"},
		"<nil> 0 10 0 7":      {Op: "max", Field: "1", ClampMin: "0001-01-11", Round: "7"},
		"--clamp-min: ":       {Op: "count", ClampMin: "1.5"},
		"takes no --divisor ": {Op: "count", Divisor: 2},
		"sum needs --field ":  {Op: "sum"},
	} {
		job, err := flags.Job(schema)
		if got := fmt.Sprintln(err, job.Divisor, job.ClampMin, job.ClampMax, job.Round); !strings.Contains(got, want) {
			t.Errorf("%+v: %s; want %s", flags, got, want)
		}
	}
}
