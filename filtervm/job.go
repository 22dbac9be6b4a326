package filtervm

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/source"
)

// Aggregate is what a job computes over the rows that its filter keeps.
type Aggregate uint8

// The aggregates.
const (
	WeightedSum Aggregate = iota // of every column, each times its weight
	Sum                          // of one field
	Average                      // the sum divided by a public divisor, rounded down; see [Job.Divisor]
	Count                        // of the rows
	Min                          // of one field, or 0 if no row is kept
	Max                          // likewise
	Median                       // the quantile one half; needs version 2
	Quantile                     // the least value with a share of the rows at or below it; needs version 2
)

// JobVersion is the newest version of jobs and schemas.
const JobVersion = 2

const (
	// QuantileDecimals is the number of decimals in [Job.Quantile].
	QuantileDecimals = 9
	wholeQuantile    = 1_000_000_000

	meanDecimals = 6 // beyond those of the column
)

var aggregateNames = []string{"weighted-sum", "sum", "avg", "count", "min", "max", "median", "quantile"}

func (a Aggregate) String() string {
	if a > Quantile {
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
// units of [Job.ResultColumn], and zero turns each of them off. As in SQL, the
// aggregate leaves out rows in which one of its cells is missing.
type Job struct {
	Op       Aggregate
	Field    int      // where [Aggregate.HasField]
	Weights  []uint64 // for WeightedSum: one per column
	Divisor  uint64   // for Average; in version 2, zero divides by the number of rows
	ClampMin uint64
	ClampMax uint64
	Round    uint64 // to the nearest multiple; ties go up
	Filter   Program

	// Version is 2 for a job that uses the fields below, or anything else that
	// needs it. Zero means 1, or the schema's version if that is higher.
	Version  int
	Quantile uint64 // for Quantile: from 0 to 1, with [QuantileDecimals] decimals
	Grouped  bool   // gives a result for each of [Job.Groups]
	GroupBy  int
	// Floor and Ceiling stand in for the clamps, and may be zero or negative.
	Floor, Ceiling *big.Int
	// Budget makes the job differentially private: its counts get the least noise
	// that costs no more than this, in billionths of zCDP's ρ. Zero means exact.
	Budget uint64
}

func (j Job) version(schema Schema) int {
	if j.Version >= JobVersion {
		return j.Version
	}
	return schema.Version()
}

// Validate reports the first fault in the job's parameters or its filter.
func (j Job) Validate(schema Schema) error {
	j.Version = j.version(schema)
	_, err := j.check(schema, gas.NewMeter(gas.Unlimited), nil)
	return err
}

var errTooManyComparisons = fmt.Errorf("%w: more than %d comparisons", ErrBytecodeTooLong, maxComparisons)

// check returns the filter of a valid job, whose version is settled.
func (j Job) check(schema Schema, meter *gas.Meter, trace func(*machine, instruction)) (*Expr, error) {
	if err := j.checkParameters(schema); err != nil {
		return nil, err
	}
	filter, err := j.Filter.execute(j.Version, len(schema), trace)
	if err != nil {
		return nil, err
	}
	leaves := 0
	for leaf := range filter.comparisons() {
		if leaves++; leaves > maxComparisons {
			return nil, errTooManyComparisons
		}
		if !leaf.op.comparesFields() {
			continue
		}
		if err := meter.Charge(pricePlanBit, uint64(len(schema[leaf.field].Categories)/categoriesPerPlanBit)); err != nil {
			return nil, err
		}
		if err := checkComparable(schema[leaf.field], schema[leaf.other]); err != nil {
			return nil, err
		}
	}
	return filter, nil
}

func (j Job) checkVersion() error {
	switch {
	case j.Version > JobVersion:
		return fmt.Errorf("job format %d was %w; upgrade quintet", j.Version, ErrVersion)
	case j.Version < 2 && (j.Quantile != 0 || j.Grouped || j.Floor != nil || j.Ceiling != nil || j.Budget != 0):
		return fmt.Errorf("a job with groups, a quantile, a floor, a ceiling or a budget %w; set its Version", ErrNeedsVersion2)
	}
	return nil
}

func (j Job) checkParameters(schema Schema) error {
	if err := j.checkVersion(); err != nil {
		return err
	}
	switch floor, ceiling := j.Bounds(); {
	case j.Op > Quantile:
		return fmt.Errorf("%w: %d", ErrUnknownAggregate, uint8(j.Op))
	case j.Op > Max && j.Version < 2:
		return fmt.Errorf("%w: %s is for jobs of version 2", ErrUnknownAggregate, j.Op)
	case j.Op == Average && j.Divisor == 0 && j.Version < 2:
		return fmt.Errorf("%w: an average needs a divisor", ErrCannotDivideByZero)
	case j.Op.HasField() && (j.Field < 0 || j.Field >= len(schema)):
		return fmt.Errorf("%w: %d, and the table has %d columns", ErrInvalidTargetField, j.Field, len(schema))
	case floor != nil && ceiling != nil && floor.Cmp(ceiling) > 0:
		return fmt.Errorf("%w: the minimum is above the maximum", ErrInvalidClampRange)
	case j.Floor != nil && (j.ClampMin != 0 || j.Floor.BitLen() > maxBoundBits), j.Ceiling != nil && (j.ClampMax != 0 || j.Ceiling.BitLen() > maxBoundBits):
		return fmt.Errorf("%w: a bound is given twice, or has more than %d bits", ErrInvalidClampRange, maxBoundBits)
	case j.Budget != 0 && (j.Op == Min || j.Op == Max):
		return fmt.Errorf("%w: a %s is one row's value; ask for a quantile, such as 0.05 or 0.95", ErrNotPrivate, j.Op)
	case j.Quantile > wholeQuantile:
		return fmt.Errorf("%w: %s is not from 0 to 1", ErrInvalidQuantile, formatNumber(bigUint(j.Quantile), QuantileDecimals))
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
		if !j.Op.searches() && !column.Kind.numeric() {
			return &TypeError{column, Decimal, fmt.Errorf("%w: %q is a %s", ErrNotSummable, column.Name, column.Kind)}
		}
		if summedBits += column.Width; summedBits > MaxSummedBits {
			return fmt.Errorf("%w: more than %d bits a row", ErrTooManySummedBits, MaxSummedBits)
		}
	}
	if j.Op.searches() {
		summedBits = 1 << min(summedBits, digitBits)
	}
	return j.checkGroups(schema, summedBits)
}

// Bounds returns the least and the greatest result before rounding, or nil for
// no limit, whichever fields set them.
func (j Job) Bounds() (floor, ceiling *big.Int) {
	floor, ceiling = j.Floor, j.Ceiling
	if j.ClampMin != 0 {
		floor = bigUint(j.ClampMin)
	}
	if j.ClampMax != 0 {
		ceiling = bigUint(j.ClampMax)
	}
	return floor, ceiling
}

// OrderedBySpelling names the text columns whose order the job depends on,
// although it is only that of their spelling.
func (j Job) OrderedBySpelling(schema Schema) (names []string) {
	var fields []int
	if j.Op.searches() {
		fields = append(fields, j.Field)
	}
	filter, _ := j.Filter.execute(JobVersion, len(schema), nil) // a faulty filter orders nothing
	for leaf := range filter.comparisons() {
		if leaf.op.orders() {
			fields = append(fields, leaf.fields()...)
		}
	}
	for field, c := range schema {
		if c.Kind == Category && !c.Ordered && slices.Contains(fields, field) && slices.IsSorted(c.Categories) {
			names = append(names, c.Name)
		}
	}
	return names
}

// TargetQuantile is the quantile that the job finds, in the units of [Job.Quantile]:
// one half for Median, 1 for Max, and 0 for Min and for the aggregates that add up.
func (j Job) TargetQuantile() uint64 {
	return map[Aggregate]uint64{Max: wholeQuantile, Median: wholeQuantile / 2, Quantile: j.Quantile}[j.Op]
}

func (a Aggregate) searches() bool { return a >= Min }

func (j Job) isMean() bool { return j.Op == Average && j.Divisor == 0 }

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

func (j Job) clone() Job {
	j.Weights = slices.Clone(j.Weights)
	j.Filter = Program{slices.Clone(j.Filter.Bytecode), slices.Clone(j.Filter.Consts)}
	for _, bound := range []**big.Int{&j.Floor, &j.Ceiling} {
		if *bound != nil {
			*bound = new(big.Int).Set(*bound)
		}
	}
	return j
}

func bigUint(n uint64) *big.Int { return new(big.Int).SetUint64(n) }
