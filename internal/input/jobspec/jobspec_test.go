package jobspec

import (
	"errors"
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
		for _, setting := range Settings(1) {
			if use := setting.In(filtervm.Job{Op: op}); use != Refused {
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
		job, err := flags.Job(schema, 1)
		if got := fmt.Sprintln(err, job.Divisor, job.ClampMin, job.ClampMax, job.Round); !strings.Contains(got, want) {
			t.Errorf("%+v: %s; want %s", flags, got, want)
		}
	}
}

func TestSettingsOfFormat2(t *testing.T) {
	schema := filtervm.Schema{{Name: "low", Kind: filtervm.SignedDecimal, Decimals: 1, Width: 8}, {Name: "n", Width: 3}}
	for want, flags := range map[string]Flags{
		"[{At least -2.5} {At most 0}]":             {Op: "min", Field: "low", ClampMin: "-2.5", ClampMax: "0"},
		"[{Rounded to 0.01}]":                       {Op: "mean", Field: "n", Round: "0.01", ClampMax: "0"},
		"[{Quantile 0.9} {Grouped by n}]":           {Op: "quantile", Field: "low", Quantile: "0.9", GroupBy: "N"},
		"quantile needs --quantile":                 {Op: "quantile", Field: "n"},
		"takes no --quantile":                       {Op: "median", Field: "n", Quantile: "0.5"},
		"90 is not from 0 to 1":                     {Op: "quantile", Field: "n", Quantile: "90"},
		"is unsigned; --type n=category changes it": {Op: "count", Where: "n = many"},
	} {
		job, err := flags.Job(schema, 2)
		if got := fmt.Sprint(Describe(job, schema), err); !strings.Contains(got, want) {
			t.Errorf("%+v: %s; want %s", flags, got, want)
		}
	}
	for _, flags := range []Flags{{Op: "avg", Field: "n"}, {Op: "median", Field: "n"}, {Op: "count", GroupBy: "n"}, {Op: "count", Where: "n is null"}} {
		if _, err := flags.Job(schema[1:], 1); !errors.Is(err, filtervm.ErrNeedsVersion2) {
			t.Errorf("%+v in format 1: %v", flags, err)
		}
	}
}
