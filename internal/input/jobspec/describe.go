package jobspec

import (
	"strconv"

	"github.com/quintet-chain/quintet/filtervm"
)

// Fact is a setting as people read it.
type Fact struct{ Label, Text string }

// Describe lists the settings that a job has beside its operation, columns and
// filter. With a nil schema, numbers are as they are stored.
func Describe(job filtervm.Job, schema filtervm.Schema) (facts []Fact) {
	add := func(label, text string) { facts = append(facts, Fact{label, text}) }
	if job.Op == filtervm.Quantile {
		add("Quantile", filtervm.Column{Decimals: filtervm.QuantileDecimals}.Format(job.Quantile))
	}
	if job.Grouped && job.GroupBy < len(schema) {
		add("Grouped by", schema[job.GroupBy].Name)
	} else if job.Grouped {
		add("Grouped by", "field["+strconv.Itoa(job.GroupBy)+"]")
	}
	if job.Op == filtervm.Average && job.Divisor != 0 {
		add("Divided by", strconv.FormatUint(job.Divisor, 10))
	}
	floor, ceiling := job.Bounds()
	if floor != nil {
		add("At least", job.Format(schema, floor))
	}
	if ceiling != nil {
		add("At most", job.Format(schema, ceiling))
	}
	if job.Round != 0 {
		add("Rounded to", filtervm.Column{Decimals: job.ResultColumn(schema).Decimals}.Format(job.Round))
	}
	if job.Budget != 0 {
		add("Privacy budget", Rho(job.Budget))
	}
	return facts
}

// Rho writes a privacy budget or cost, which the chain keeps in billionths.
func Rho(budget uint64) string { return "ρ = " + filtervm.Column{Decimals: 9}.Format(budget) }

// Notes lists what there is to say about a column's type beside its kind.
func Notes(column filtervm.Column) (notes []string) {
	if column.Unit != "" {
		notes = append(notes, "in "+column.Unit)
	}
	if column.Ordered {
		notes = append(notes, "in this order")
	}
	if column.Nullable {
		notes = append(notes, "may be missing")
	}
	return notes
}
