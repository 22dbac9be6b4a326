package jobspec

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/input/csvtable"
)

// Flags is a job as it is typed on a command line.
type Flags struct {
	Quantile, GroupBy         string
	Op, Where, Field          string
	Bytecode                  string // with Consts, instead of Where
	Consts, Weights           []string
	Divisor                   uint64
	ClampMin, ClampMax, Round string
	Budget                    uint64 // --epsilon, converted at the dataset's δ
}

// Job returns the checked job that the flags describe, for a dataset of that format.
func (f *Flags) Job(schema filtervm.Schema, format int) (filtervm.Job, error) {
	job, err := f.read(schema, format)
	if err != nil && format < 2 {
		if _, newer := f.read(schema, 2); newer == nil {
			return job, Named(fmt.Errorf("this job %w, and the dataset has format 1; its owner can publish it again once the chain runs protocol 2 (%w)",
				filtervm.ErrNeedsVersion2, err))
		}
	}
	if wrong, ok := errors.AsType[*filtervm.TypeError](err); ok {
		err = fmt.Errorf("%w\nthe type of column %q is %s; %s changes it where the file is read",
			err, wrong.Column.Name, wrong.Column.Kind, csvtable.TypeFlag(wrong.Column.Name, wrong.Want))
	}
	return job, err
}

func (f *Flags) read(schema filtervm.Schema, format int) (filtervm.Job, error) {
	job, err := f.aggregate(schema, format)
	if err != nil {
		return job, err
	}
	if job.Budget = f.Budget; f.Bytecode != "" {
		job.Filter, err = ParseProgram(f.Bytecode, f.Consts)
	} else if job.Filter, err = job.Compile(f.Where, schema); err != nil {
		err = fmt.Errorf("--where: %w", err)
	}
	if err != nil {
		return job, err
	}
	numbers := map[Setting]string{Quantile: f.Quantile, ClampMin: f.ClampMin, ClampMax: f.ClampMax, Round: f.Round}
	for _, setting := range Settings(format) {
		if text := numbers[setting]; text != "" {
			if err := setting.SetNumber(&job, schema, text); err != nil {
				return job, fmt.Errorf("%s: %w", setting.Flag(), err)
			}
		}
	}
	return job, Named(job.Validate(schema))
}

// aggregate returns the part of the job that needs only the columns' names.
func (f *Flags) aggregate(schema filtervm.Schema, format int) (job filtervm.Job, err error) {
	if job = New(format); f.Op == "" {
		return job, errors.New("say what to compute with --op count, sum, avg, weighted-sum, min, max, median or quantile")
	}
	if err := SetOp(&job, f.Op); err != nil {
		return job, fmt.Errorf("--op: %w", err)
	}
	given := map[Setting]bool{Op: true, Field: f.Field != "", Weights: len(f.Weights) > 0, Divisor: f.Divisor != 0, Quantile: f.Quantile != ""}
	for _, setting := range Settings(filtervm.JobVersion) {
		switch use := setting.In(job); {
		case given[setting] && use == Refused:
			return job, fmt.Errorf("--op %s takes no %s", job.Op, setting.Flag())
		case !given[setting] && use == Required && setting == Divisor:
			return job, fmt.Errorf("%w: --op avg needs a --divisor above 0, such as the result of --op count", filtervm.ErrCannotDivideByZero)
		case !given[setting] && use == Required:
			return job, fmt.Errorf("--op %s needs %s", job.Op, setting.Flag())
		}
	}
	if job.Grouped = f.GroupBy != ""; job.Grouped {
		if format < 2 {
			return job, errors.New("format 1 has no --group-by")
		}
		if job.GroupBy, err = findColumn(schema, f.GroupBy); err != nil {
			return job, fmt.Errorf("--group-by: %w", err)
		}
	}
	if len(f.Consts) > 0 && f.Bytecode == "" {
		return job, errors.New("--consts goes with --bytecode")
	}
	job.Divisor = f.Divisor
	if job.Op.HasField() {
		if job.Field, err = findColumn(schema, f.Field); err != nil {
			return job, fmt.Errorf("--field: %w", err)
		}
	}
	if job.Weights, err = parseWeights(schema, f.Weights); err != nil {
		return job, fmt.Errorf("--weights: %w", err)
	}
	return job, nil
}

// findColumn takes a name, or else an index such as 3 or field[3].
func findColumn(schema filtervm.Schema, text string) (int, error) {
	field, unknown := schema.Index(text)
	if unknown == nil {
		return field, nil
	}
	field, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(text, "field["), "]"))
	if err != nil {
		return 0, unknown
	}
	if field < 0 || field >= len(schema) {
		return 0, Named(fmt.Errorf("%w: %d, and the table has %d columns", filtervm.ErrInvalidTargetField, field, len(schema)))
	}
	return field, nil
}

func parseWeights(schema filtervm.Schema, items []string) ([]uint64, error) {
	if len(items) == 0 {
		return nil, nil
	}
	byName := strings.Contains(items[0], "=")
	if !byName && len(items) != len(schema) {
		return nil, Named(fmt.Errorf("%w: %d weights for %d columns; give one for each, or name them as in %s=2",
			filtervm.ErrWeightsLengthMismatch, len(items), len(schema), schema[0].Name))
	}
	weights, given := make([]uint64, len(schema)), make([]bool, len(schema))
	for field, item := range items {
		var err error
		cut := strings.LastIndex(item, "=")
		if cut >= 0 != byName {
			return nil, errors.New("name the column of every weight, or of none")
		}
		if byName {
			if field, err = findColumn(schema, strings.TrimSpace(item[:cut])); err != nil {
				return nil, err
			}
		}
		if given[field] {
			return nil, fmt.Errorf("column %q has two weights", schema[field].Name)
		}
		given[field] = true
		if weights[field], err = Whole(strings.TrimSpace(item[cut+1:])); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

// ParseProgram reads a filter from hexadecimal bytecode and its constants.
func ParseProgram(bytecode string, consts []string) (program filtervm.Program, err error) {
	digits := strings.ReplaceAll(strings.ToLower(strings.Join(strings.Fields(bytecode), "")), "0x", "")
	if program.Bytecode, err = hex.DecodeString(digits); err != nil {
		return program, fmt.Errorf("the bytecode is not pairs of hex digits: %w", err)
	}
	for _, text := range consts {
		value, err := Whole(strings.TrimSpace(text))
		if err != nil {
			return program, fmt.Errorf("--consts: %w", err)
		}
		program.Consts = append(program.Consts, value)
	}
	return program, nil
}

// Named adds the name by which the documentation lists an error.
func Named(err error) error {
	if named, ok := errors.AsType[*fault.Fault](err); ok {
		return fmt.Errorf("%w (%s)", err, named.Name)
	}
	return err
}
