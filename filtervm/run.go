package filtervm

import (
	"context"
	"fmt"
	"iter"
	"math/big"
	"sync"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/crypto/fhe"
)

// Table is clear data that can be read more than once, a batch at a time.
type Table struct {
	Schema Schema
	Rows   int
	// Batches yields cells by column and then row: size rows at a time, and
	// the rest in the last. Columns that a job does not name may be nil.
	Batches func(size int) iter.Seq2[[][]uint64, error]
}

// NewTable returns a table of cells in memory, with one slice for each column.
func NewTable(schema Schema, columns ...[]uint64) Table {
	rows := 0
	for _, cells := range columns {
		rows = max(rows, len(cells))
	}
	return Table{schema, rows, func(size int) iter.Seq2[[][]uint64, error] {
		return func(yield func([][]uint64, error) bool) {
			for start := 0; start < rows; start += size {
				batch := make([][]uint64, len(columns))
				for i, cells := range columns {
					batch[i] = cells[min(start, len(cells)):min(start+size, len(cells))]
				}
				if !yield(batch, nil) {
					return
				}
			}
		}
	}}
}

// Options configure [Run]. The zero value is ready to use.
type Options struct {
	Meter    *gas.Meter // pays for planning and evaluation; nil is unlimited
	Tracer   Tracer
	Profile  string // "standard", "large" or "deep"; empty means the cheapest
	Workers  int    // 0 means one for each core
	Progress func(done, total int)
}

// Result is the answer to a job.
type Result struct {
	Value   *big.Int // in the units of [Job.ResultColumn]; nil for a job with groups
	Kept    int      // rows that passed the filter, and have the aggregate's cells; never noisy
	Profile string
	Depth   int
	Gas     uint64  // job gas, as [Plan.Gas] gives it
	Empty   bool    // no row counted; never set for a count or a sum that is divided, clamped or rounded
	Groups  []Group // in the order of [Job.Groups], without the empty ones
	// Margins has the 95% margin of the value, or of each group, if the job has a budget.
	Margins []*big.Int
}

// Group is a job's result for the rows that share a value.
type Group struct {
	Name  string   // as [Job.Groups] has it
	Value *big.Int // nil if a dataset's k suppressed it
}

// Run answers a job as a dataset's owner and custodians together would: it
// makes a key, encrypts the bits that the job needs, evaluates the plan on the
// ciphertexts and decrypts the counts. All gas is charged before any of that.
func Run(ctx context.Context, job Job, table Table, options Options) (Result, error) {
	if options.Meter == nil {
		options.Meter = gas.NewMeter(gas.Unlimited)
	}
	plan, err := NewPlan(job, table.Schema, PlanOptions{Meter: options.Meter, Tracer: options.Tracer})
	if err != nil {
		return Result{}, err
	}
	profile, err := plan.profile(options.Profile, table.Rows)
	if err != nil {
		return Result{}, err
	}
	return plan.run(ctx, profile, table, options)
}

func (p *Plan) run(ctx context.Context, profile *fhe.Profile, table Table, options Options) (Result, error) {
	before := options.Meter.Used()
	if err := fhe.Charge(options.Meter, p.work(profile, table.Rows)...); err != nil {
		return Result{}, err
	}
	key := profile.NewSecretKey()
	evaluator, err := profile.NewEvaluator(key.EvaluationKey())
	if err != nil {
		return Result{}, err
	}
	var opened [][]uint64
	result := Result{Profile: profile.Family(), Depth: p.Depth(), Gas: options.Meter.Used() - before}
	for step := range p.Steps() {
		circuit, err := planSteps{p}.Circuit(opened)
		if err != nil {
			return Result{}, err
		}
		source := newEncrypter(key, table, profile.Slots(), p.columns)
		samples, err := evaluator.Evaluate(ctx, circuit, table.Rows, source.ciphertext, fhe.Options{
			Workers: options.Workers, Progress: stepProgress(options.Progress, step, p.Steps()),
		})
		source.stop()
		if err != nil {
			return Result{}, source.cause(err)
		}
		counts := make([]uint64, len(samples))
		for i, sample := range samples {
			counts[i] = key.Decrypt(sample)
			if step == 0 && i < p.groups {
				result.Kept += int(counts[i])
			}
		}
		addNoise(counts, planSteps{p}.Rungs(step))
		opened = append(opened, counts)
	}
	outcomes, err := planSteps{p}.Results(opened)
	if err != nil {
		return Result{}, err
	}
	for _, outcome := range outcomes {
		if outcome.Margin != nil {
			result.Margins = append(result.Margins, outcome.Margin)
		}
	}
	for i, name := range p.job.Groups(table.Schema) {
		if !outcomes[i].Empty {
			result.Groups = append(result.Groups, Group{name, outcomes[i].Value})
		}
	}
	if p.job.Grouped {
		result.Empty = len(result.Groups) == 0
	} else {
		result.Value, result.Empty = outcomes[0].Value, outcomes[0].Empty
	}
	return result, nil
}

// stepProgress reports one step's progress as a share of the whole job's.
func stepProgress(progress func(done, total int), step, steps int) func(done, total int) {
	const ticks = 1000
	if progress == nil {
		return nil
	}
	return func(done, total int) { progress(step*ticks+done*ticks/total, steps*ticks) }
}

// encrypter reads a table as evaluation advances, and encrypts bits on demand.
type encrypter struct {
	key     *fhe.SecretKey
	table   Table
	size    int
	columns []int
	next    func() ([][]uint64, error, bool)
	stop    func()

	mutex sync.Mutex
	read  int // batches
	cells [][]uint64
	err   error
}

func newEncrypter(key *fhe.SecretKey, table Table, size int, columns []int) *encrypter {
	e := &encrypter{key: key, table: table, size: size, columns: columns}
	e.next, e.stop = iter.Pull2(func(yield func([][]uint64, error) bool) { table.Batches(size)(yield) })
	return e
}

func (e *encrypter) ciphertext(batch, column, bit int) ([]byte, error) {
	e.mutex.Lock()
	for e.err == nil && e.read <= batch {
		e.err = e.advance()
	}
	cells, err := e.cells, e.err
	e.mutex.Unlock()
	if err != nil {
		return nil, err
	}
	return e.key.Encrypt(cells[column], batch, column, bit), nil
}

func (e *encrypter) advance() error {
	cells, err, _ := e.next()
	if err != nil {
		return err
	}
	first := e.read * e.size
	e.read++
	e.cells = make([][]uint64, len(e.table.Schema))
	for _, field := range e.columns {
		column := e.table.Schema[field]
		if field >= len(cells) || len(cells[field]) != min(e.size, e.table.Rows-first) {
			return fmt.Errorf("%w: column %q does not have %d rows", ErrInvalidValue, column.Name, e.table.Rows)
		}
		e.cells[field] = make([]uint64, len(cells[field]))
		for i, cell := range cells[field] {
			var fits bool
			if e.cells[field][i], fits = column.Pack(cell); !fits {
				return fmt.Errorf("%w: row %d, column %q: %d does not fit in %d bits", ErrInvalidValue, first+i+1, column.Name, column.value(cell), column.Width)
			}
		}
	}
	return nil
}

// cause prefers the table's own error, which names a row rather than a bit.
func (e *encrypter) cause(err error) error {
	if e.err != nil {
		return e.err
	}
	return err
}
