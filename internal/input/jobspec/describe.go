package jobspec

import (
	"math/big"
	"strconv"

	"github.com/quintet-chain/quintet/filtervm"
)

// Describe returns the settings that a job has, as they would be typed, but for
// its operation, filter and weights. It gives columns by index if schema is nil.
func Describe(job filtervm.Job, schema filtervm.Schema) map[Setting]string {
	texts := map[Setting]string{}
	number := func(s Setting, n uint64, decimals int) {
		if n != 0 || s == Quantile {
			texts[s] = filtervm.Column{Decimals: decimals}.Format(n)
		}
	}
	if job.Op.HasField() {
		texts[Field] = columnName(schema, job.Field)
	}
	if job.Grouped {
		texts[GroupBy] = columnName(schema, job.GroupBy)
	}
	if job.Op == filtervm.Average {
		number(Divisor, job.Divisor, 0)
	}
	if job.Op == filtervm.Quantile {
		number(Quantile, job.Quantile, filtervm.QuantileDecimals)
	}
	floor, ceiling := job.Bounds()
	for setting, bound := range map[Setting]*big.Int{ClampMin: floor, ClampMax: ceiling} {
		if bound != nil {
			texts[setting] = job.Format(schema, bound)
		}
	}
	number(Round, job.Round, job.ResultColumn(schema).Decimals)
	return texts
}

func columnName(schema filtervm.Schema, field int) string {
	if field < 0 || field >= len(schema) {
		return "field[" + strconv.Itoa(field) + "]"
	}
	return schema[field].Name
}
