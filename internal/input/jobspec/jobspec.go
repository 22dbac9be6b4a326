// Package jobspec holds the rules of a job's settings: which ones an operation
// needs, and in what units its numbers are written. The command line and
// Rholang both go by them, so a change here is a change of consensus.
package jobspec

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
)

// Setting names a part of a job, as a Rholang program spells it.
type Setting string

// The settings of a job.
const (
	Op       Setting = "op"
	Where    Setting = "where"
	Field    Setting = "field"
	Weights  Setting = "weights"
	Divisor  Setting = "divisor"
	Quantile Setting = "quantile"
	GroupBy  Setting = "group_by"
	ClampMin Setting = "clamp_min"
	ClampMax Setting = "clamp_max"
	Round    Setting = "round"
	// Budget is for a private dataset, and is read before the others. It is in
	// billionths of ρ, since no ε can be converted in consensus.
	Budget Setting = "nano_rho"
)

// Settings lists those of a dataset format, in the order of reading: the units
// of the last three depend on the operation and its columns.
func Settings(format int) []Setting {
	if format < 2 {
		return []Setting{Op, Where, Field, Weights, Divisor, ClampMin, ClampMax, Round}
	}
	return []Setting{Op, Where, Field, Weights, Divisor, Quantile, GroupBy, ClampMin, ClampMax, Round}
}

// New returns the job to read settings into, for a dataset of that format.
func New(format int) filtervm.Job {
	if format < 2 {
		return filtervm.Job{}
	}
	return filtervm.Job{Version: format}
}

// SetOp reads [Op] into a job.
func SetOp(job *filtervm.Job, name string) error {
	var op filtervm.Aggregate
	if job.Version >= 2 && strings.EqualFold(name, "mean") {
		op = filtervm.Average
	} else if err := op.UnmarshalText([]byte(name)); err != nil {
		return err
	}
	if op > filtervm.Max && job.Version < 2 {
		return fmt.Errorf("%s %w", op, filtervm.ErrNeedsVersion2)
	}
	job.Op = op
	return nil
}

// Flag returns the setting as the command line spells it.
func (s Setting) Flag() string { return "--" + strings.ReplaceAll(string(s), "_", "-") }

// Use says what an operation makes of a setting.
type Use int

// The uses of a setting.
const (
	Refused Use = iota
	Optional
	Required
)

// In returns the setting's use in a job with that operation and version.
func (s Setting) In(job filtervm.Job) Use {
	switch op := job.Op; {
	case s == Divisor && op == filtervm.Average && job.Version >= 2:
		return Optional
	case s == Op, s == Field && op.HasField(), s == Weights && op == filtervm.WeightedSum,
		s == Divisor && op == filtervm.Average, s == Quantile && op == filtervm.Quantile:
		return Required
	case s == Field, s == Weights, s == Divisor, s == Quantile:
		return Refused
	}
	return Optional
}

// SetNumber reads [Budget], [Divisor], [Quantile], [ClampMin], [ClampMax] or [Round]
// into a job that has its earlier settings.
func (s Setting) SetNumber(job *filtervm.Job, schema filtervm.Schema, text string) (err error) {
	switch s {
	case Budget:
		job.Budget, err = Whole(text)
	case Divisor:
		if job.Divisor, err = Whole(text); err == nil && job.Divisor == 0 && job.Version >= 2 {
			err = fmt.Errorf("%w; leave the divisor out for the mean", filtervm.ErrCannotDivideByZero)
		}
	case Quantile:
		share := filtervm.Column{Decimals: filtervm.QuantileDecimals}
		if job.Quantile, err = share.Parse(text); err != nil {
			err = fmt.Errorf("%w: %q is not a share from 0 to 1, such as 0.9", filtervm.ErrInvalidQuantile, text)
		}
	case ClampMin:
		job.ClampMin, job.Floor, err = bound(*job, schema, text)
	case ClampMax:
		job.ClampMax, job.Ceiling, err = bound(*job, schema, text)
	case Round:
		job.Round, err = bucket(*job, schema, text)
	default:
		panic("jobspec: " + s + " is not a number")
	}
	return err
}

// bucket reads what to round to: days for a date, and seconds for a timestamp.
func bucket(job filtervm.Job, schema filtervm.Schema, text string) (uint64, error) {
	decimals := job.ResultColumn(schema).Decimals
	if decimals <= filtervm.MaxDecimals {
		return filtervm.Column{Decimals: decimals}.Parse(text)
	}
	n, err := job.Parse(schema, text) // a mean may have more decimals than any cell
	if err != nil {
		return 0, err
	}
	if !n.IsUint64() {
		return 0, fmt.Errorf("%w: %s does not fit 64 bits with %d decimals", filtervm.ErrInvalidValue, text, decimals)
	}
	return n.Uint64(), nil
}

// bound reads a clamp. Zero turns it off, unless the result can be negative,
// as any with noise can.
func bound(job filtervm.Job, schema filtervm.Schema, text string) (clamp uint64, wide *big.Int, err error) {
	result := job.ResultColumn(schema)
	if job.Version < 2 {
		clamp, err = result.Parse(text)
		return clamp, nil, err
	}
	if wide, err = job.Parse(schema, text); err != nil {
		return 0, nil, err
	}
	if result.Kind < filtervm.Signed && job.Budget == 0 && wide.IsUint64() {
		return wide.Uint64(), nil, nil
	}
	return 0, wide, nil
}

// Whole reads a number without units, such as a weight.
func Whole(text string) (uint64, error) { return filtervm.Column{}.Parse(text) }
