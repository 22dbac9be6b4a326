package filtervm

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

// Aggregate is what a job computes over the rows that its filter keeps.
type Aggregate uint8

// The aggregates.
const (
	WeightedSum Aggregate = iota // of every column, each times its weight
	Sum                          // of one field
	Average                      // the sum divided by a public divisor, rounded down
	Count                        // of the rows
	Min                          // of one field, or 0 if no row is kept
	Max                          // likewise
)

var aggregateNames = []string{"weighted-sum", "sum", "avg", "count", "min", "max"}

func (a Aggregate) String() string {
	if a > Max {
		return fmt.Sprintf("Aggregate(%d)", uint8(a))
	}
	return aggregateNames[a]
}

// MarshalText implements [encoding.TextMarshaler].
func (a Aggregate) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Aggregate) UnmarshalText(text []byte) error {
	i := find(aggregateNames, string(text), foldName)
	if i < 0 {
		return fmt.Errorf("%w %q: not one of %s%s", ErrUnknownAggregate, text, strings.Join(aggregateNames, ", "), source.Suggest(string(text), aggregateNames))
	}
	*a = Aggregate(i)
	return nil
}

// HasField reports whether the aggregate reads [Job.Field].
func (a Aggregate) HasField() bool { return a != WeightedSum && a != Count }

// Job is a question about a table. The aggregate is divided, raised to
// ClampMin, lowered to ClampMax and then rounded. The last three are in the
// units of [Job.ResultColumn], and zero turns each of them off.
type Job struct {
	Op       Aggregate
	Field    int      // for Sum, Average, Min and Max
	Weights  []uint64 // for WeightedSum: one per column
	Divisor  uint64   // for Average
	ClampMin uint64
	ClampMax uint64
	Round    uint64 // to the nearest multiple; ties go up
	Filter   Program
}

// Validate reports the first fault in the job's parameters or its filter.
func (j Job) Validate(schema Schema) error {
	if err := j.checkParameters(schema); err != nil {
		return err
	}
	return j.Filter.Check(len(schema))
}

func (j Job) checkParameters(schema Schema) error {
	switch {
	case j.Op > Max:
		return fmt.Errorf("%w: %d", ErrUnknownAggregate, uint8(j.Op))
	case j.Op == Average && j.Divisor == 0:
		return fmt.Errorf("%w: an average needs a divisor", ErrCannotDivideByZero)
	case j.Op.HasField() && (j.Field < 0 || j.Field >= len(schema)):
		return fmt.Errorf("%w: %d, and the table has %d columns", ErrInvalidTargetField, j.Field, len(schema))
	case j.ClampMax > 0 && j.ClampMin > j.ClampMax:
		return fmt.Errorf("%w: the minimum is above the maximum", ErrInvalidClampRange)
	}
	if err := j.Filter.checkSize(); err != nil {
		return err
	}
	if j.Op == WeightedSum && len(j.Weights) != len(schema) {
		return fmt.Errorf("%w: %d weights for %d columns", ErrWeightsLengthMismatch, len(j.Weights), len(schema))
	}
	summedBits := 0
	for _, field := range j.aggregated() {
		column := schema[field]
		if err := column.checkShape(); err != nil {
			return err
		}
		if !j.Op.searches() && (column.Kind == Category || column.Kind == Date) {
			return fmt.Errorf("%w: %q is a %s", ErrNotSummable, column.Name, column.Kind)
		}
		if summedBits += column.Width; summedBits > MaxSummedBits {
			return fmt.Errorf("%w: more than %d bits a row", ErrTooManySummedBits, MaxSummedBits)
		}
	}
	return nil
}

func (a Aggregate) searches() bool { return a == Min || a == Max }

// aggregated lists the columns whose values enter the result.
func (j Job) aggregated() []int {
	if j.Op.HasField() {
		return []int{j.Field}
	}
	var fields []int
	for field, weight := range j.Weights {
		if weight != 0 && j.Op == WeightedSum {
			fields = append(fields, field)
		}
	}
	return fields
}

// ResultColumn describes the job's result as if it were a cell: Min and Max
// give a value of their column, and a sum has the most decimals of its terms.
func (j Job) ResultColumn(schema Schema) Column {
	result := Column{Name: "result", Width: MaxWidth}
	for _, field := range j.aggregated() {
		if field < 0 || field >= len(schema) {
			continue
		}
		if j.Op.searches() && schema[field].Kind != Boolean {
			return schema[field]
		}
		if schema[field].Decimals > result.Decimals {
			result.Kind, result.Decimals = Decimal, schema[field].Decimals
		}
	}
	return result
}

// Format writes the job's result in the units of [Job.ResultColumn].
func (j Job) Format(schema Schema, result *big.Int) string {
	column := j.ResultColumn(schema)
	if result.IsUint64() {
		return column.Format(result.Uint64())
	}
	return formatNumber(result, column.Decimals)
}

// finish divides, clamps and rounds an aggregate, in place.
func (j Job) finish(value *big.Int) *big.Int {
	if j.Op == Average {
		value.Quo(value, bigUint(j.Divisor))
	}
	if value.Cmp(bigUint(j.ClampMin)) < 0 {
		value.SetUint64(j.ClampMin)
	}
	if j.ClampMax > 0 && value.Cmp(bigUint(j.ClampMax)) > 0 {
		value.SetUint64(j.ClampMax)
	}
	if bucket := bigUint(j.Round); j.Round > 0 {
		value.Add(value, bigUint(j.Round/2)).Quo(value, bucket).Mul(value, bucket)
	}
	return value
}

func (j Job) clone() Job {
	j.Weights = slices.Clone(j.Weights)
	j.Filter = Program{slices.Clone(j.Filter.Bytecode), slices.Clone(j.Filter.Consts)}
	return j
}

func bigUint(n uint64) *big.Int { return new(big.Int).SetUint64(n) }
