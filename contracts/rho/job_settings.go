package rho

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang"
)

var (
	priceSchema     = gas.Named("rho.schema")
	priceFilterText = gas.Named("rho.filter")
)

// jobReader turns a Map with the settings of `job request` into a job.
type jobReader struct {
	schema      filtervm.Schema
	schemaBytes int
	meter       *gas.Meter
	job         filtervm.Job
}

// nameOverhead is what looking at a name costs, as a number of its bytes.
const nameOverhead = 8

func newJobReader(schema filtervm.Schema, meter *gas.Meter) *jobReader {
	r := &jobReader{schema: schema, meter: meter}
	for _, column := range schema {
		r.schemaBytes += nameOverhead + len(column.Name)
		for _, category := range column.Categories {
			r.schemaBytes += nameOverhead + len(category)
		}
	}
	return r
}

// search pays for finding that many names in the schema.
func (r *jobReader) search(names int) error {
	return r.meter.Charge(priceSchema, uint64(names*r.schemaBytes))
}

type jobSetting struct {
	key  string
	read func(r *jobReader, v rholang.Value) error
}

// jobSettings is in the order of reading: the units of the last three depend
// on the operation and the field.
var jobSettings = []jobSetting{
	{"op", (*jobReader).operation},
	{"where", (*jobReader).filter},
	{"field", func(r *jobReader, v rholang.Value) (err error) { r.job.Field, err = r.column(v); return err }},
	{"weights", (*jobReader).weights},
	{"divisor", func(r *jobReader, v rholang.Value) error { return number(&r.job.Divisor, filtervm.Column{}, v) }},
	{"clamp_min", func(r *jobReader, v rholang.Value) error { return number(&r.job.ClampMin, r.result(), v) }},
	{"clamp_max", func(r *jobReader, v rholang.Value) error { return number(&r.job.ClampMax, r.result(), v) }},
	{"round", func(r *jobReader, v rholang.Value) error {
		return number(&r.job.Round, filtervm.Column{Decimals: r.result().Decimals}, v)
	}},
}

func (r *jobReader) read(description rholang.Value) (filtervm.Job, error) {
	given, err := settingsOf(description)
	if err == nil {
		err = r.search(1) // for decoding the schema
	}
	if err != nil {
		return r.job, err
	}
	for _, setting := range jobSettings {
		value, isGiven := given[setting.key]
		switch needed, optional := r.wants(setting.key); {
		case needed && !isGiven:
			err = fmt.Errorf("%w: it is missing", rholang.ErrArgument)
		case isGiven && !needed && !optional:
			err = fmt.Errorf("%w: %s does not take it", rholang.ErrArgument, r.job.Op)
		case isGiven:
			err = setting.read(r, value)
		}
		if err != nil {
			return r.job, fmt.Errorf("the job's %q: %w", setting.key, err)
		}
	}
	return r.job, nil
}

func settingsOf(description rholang.Value) (map[string]rholang.Value, error) {
	entries, ok := description.Map()
	if !ok {
		return nil, fmt.Errorf("%w: the job must be a Map, not %s", rholang.ErrType, description.Brief())
	}
	given, known := map[string]rholang.Value{}, make([]string, len(jobSettings))
	for i, setting := range jobSettings {
		known[i] = setting.key
	}
	for _, entry := range entries {
		key, _ := entry.Key.Text()
		if given[key] = entry.Value; !slices.Contains(known, key) {
			return nil, fmt.Errorf("%w: a job has no setting %s; it has %s", rholang.ErrArgument, entry.Key.Brief(), strings.Join(known, ", "))
		}
	}
	return given, nil
}

func (r *jobReader) wants(key string) (needed, optional bool) {
	switch key {
	case "op":
		return true, false
	case "field":
		return r.job.Op.HasField(), false
	case "weights":
		return r.job.Op == filtervm.WeightedSum, false
	case "divisor":
		return r.job.Op == filtervm.Average, false
	}
	return false, true
}

func (r *jobReader) result() filtervm.Column { return r.job.ResultColumn(r.schema) }

func (r *jobReader) operation(v rholang.Value) error {
	name, err := text(v, "it")
	if err != nil {
		return err
	}
	return unusable(r.job.Op.UnmarshalText([]byte(name)))
}

func (r *jobReader) filter(v rholang.Value) error {
	expression, err := text(v, "it")
	if err != nil {
		return err
	}
	if err := r.meter.Charge(priceFilterText, uint64(len(expression))); err != nil {
		return err
	}
	// A name, with what separates it from the next, takes at least two bytes.
	if err := r.search(len(expression) / 2); err != nil {
		return err
	}
	r.job.Filter, err = filtervm.Compile(expression, r.schema)
	return unusable(err)
}

func (r *jobReader) column(v rholang.Value) (int, error) {
	name, err := text(v, "a column")
	if err == nil {
		err = r.search(1)
	}
	if err != nil {
		return 0, err
	}
	index, err := r.schema.Index(name)
	return index, unusable(err)
}

func (r *jobReader) weights(v rholang.Value) error {
	entries, ok := v.Map()
	if !ok {
		return fmt.Errorf("%w: it must be a Map from columns to weights, not %s", rholang.ErrType, v.Brief())
	}
	r.job.Weights = make([]uint64, len(r.schema))
	for _, entry := range entries {
		column, err := r.column(entry.Key)
		if err != nil {
			return err
		}
		if err := number(&r.job.Weights[column], filtervm.Column{}, entry.Value); err != nil {
			return err
		}
	}
	return nil
}

func number(into *uint64, unit filtervm.Column, v rholang.Value) error {
	digits, err := numeral(v, "a number")
	if err != nil {
		return err
	}
	*into, err = unit.Parse(digits)
	return unusable(err)
}

// unusable gives one result code to every mistake in a job's description.
func unusable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", rholang.ErrArgument, err)
}
