package rho

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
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
	settings    []jobspec.Setting
	meter       *gas.Meter
	job         filtervm.Job
}

// nameOverhead is what looking at a name costs, as a number of its bytes.
const nameOverhead = 8

func newJobReader(d dataset.Description, meter *gas.Meter) *jobReader {
	r := &jobReader{schema: d.Schema, settings: jobspec.Settings(d.Format()), meter: meter, job: jobspec.New(d.Format())}
	if d.Private() {
		r.settings = slices.Insert(r.settings, 0, jobspec.Budget)
	}
	for _, column := range d.Schema {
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

func (r *jobReader) read(description rholang.Value) (filtervm.Job, error) {
	given, err := r.settingsOf(description)
	if err == nil {
		err = r.search(1) // for decoding the schema
	}
	if err != nil {
		return r.job, err
	}
	for _, setting := range r.settings {
		value, isGiven := given[string(setting)]
		switch use := setting.In(r.job); {
		case !isGiven && (use == jobspec.Required || setting == jobspec.Budget):
			err = fmt.Errorf("%w: it is missing", rholang.ErrArgument)
		case isGiven && use == jobspec.Refused:
			err = fmt.Errorf("%w: %s does not take it", rholang.ErrArgument, r.job.Op)
		case isGiven:
			err = r.set(setting, value)
		}
		if err != nil {
			return r.job, fmt.Errorf("the job's %q: %w", setting, err)
		}
	}
	return r.job, nil
}

func (r *jobReader) settingsOf(description rholang.Value) (map[string]rholang.Value, error) {
	entries, ok := description.Map()
	if !ok {
		return nil, fmt.Errorf("%w: the job must be a Map, not %s", rholang.ErrType, description.Brief())
	}
	given, known := map[string]rholang.Value{}, []string{}
	for _, setting := range r.settings {
		known = append(known, string(setting))
	}
	for _, entry := range entries {
		key, _ := entry.Key.Text()
		if given[key] = entry.Value; !slices.Contains(known, key) {
			return nil, fmt.Errorf("%w: a job has no setting %s; it has %s", rholang.ErrArgument, entry.Key.Brief(), strings.Join(known, ", "))
		}
	}
	return given, nil
}

func (r *jobReader) set(setting jobspec.Setting, v rholang.Value) (err error) {
	switch setting {
	case jobspec.Op:
		return r.operation(v)
	case jobspec.Where:
		return r.filter(v)
	case jobspec.Field:
		r.job.Field, err = r.column(v)
		return err
	case jobspec.GroupBy:
		r.job.Grouped = true
		r.job.GroupBy, err = r.column(v)
		return err
	case jobspec.Weights:
		return r.weights(v)
	}
	digits, err := numeral(v, "a number")
	if err != nil {
		return err
	}
	return unusable(setting.SetNumber(&r.job, r.schema, digits))
}

func (r *jobReader) operation(v rholang.Value) error {
	name, err := text(v, "it")
	if err != nil {
		return err
	}
	return unusable(jobspec.SetOp(&r.job, name))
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
	r.job.Filter, err = r.job.Compile(expression, r.schema)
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
		digits, err := numeral(entry.Value, "a number")
		if err != nil {
			return err
		}
		if r.job.Weights[column], err = jobspec.Whole(digits); err != nil {
			return unusable(err)
		}
	}
	return nil
}

// unusable gives one result code to every mistake in a job's description.
func unusable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", rholang.ErrArgument, err)
}
