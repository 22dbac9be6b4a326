// Package jobspec holds the rules of a job's settings: which ones an operation
// needs, and in what units its numbers are written. The command line and
// Rholang both go by them, so a change here is a change of consensus.
package jobspec

import (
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
	ClampMin Setting = "clamp_min"
	ClampMax Setting = "clamp_max"
	Round    Setting = "round"
)

// Settings lists them in the order of reading: the units of the last three
// depend on the operation and its columns.
func Settings() []Setting {
	return []Setting{Op, Where, Field, Weights, Divisor, ClampMin, ClampMax, Round}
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

// In returns the setting's use in a job with that operation.
func (s Setting) In(op filtervm.Aggregate) Use {
	switch {
	case s == Op, s == Field && op.HasField(), s == Weights && op == filtervm.WeightedSum, s == Divisor && op == filtervm.Average:
		return Required
	case s == Field, s == Weights, s == Divisor:
		return Refused
	}
	return Optional
}

// SetNumber reads [Divisor], [ClampMin], [ClampMax] or [Round] into a job that
// has its earlier settings.
func (s Setting) SetNumber(job *filtervm.Job, schema filtervm.Schema, text string) (err error) {
	switch s {
	case Divisor:
		job.Divisor, err = Whole(text)
	case ClampMin:
		job.ClampMin, err = job.ResultColumn(schema).Parse(text)
	case ClampMax:
		job.ClampMax, err = job.ResultColumn(schema).Parse(text)
	case Round: // dates round to a number of days
		job.Round, err = filtervm.Column{Decimals: job.ResultColumn(schema).Decimals}.Parse(text)
	default:
		panic("jobspec: " + s + " is not a number")
	}
	return err
}

// Whole reads a number without units, such as a weight.
func Whole(text string) (uint64, error) { return filtervm.Column{}.Parse(text) }
