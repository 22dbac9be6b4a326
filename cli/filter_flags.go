package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/csvtable"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

// filterJobFlags describe a job, for every command that runs or opens one.
type filterJobFlags struct {
	jobspec.Flags
	epsilon float64
	given   func(flag string) bool
}

func (f *filterJobFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.given = flags.Changed
	flags.StringVar(&f.Op, "op", "", "what to compute: count, sum, avg, weighted-sum, min, max, median or quantile")
	flags.StringVar(&f.Where, "where", "", "the rows to keep, such as 'age >= 40 and sex == \"Female\"'; all by default")
	flags.StringVar(&f.Bytecode, "bytecode", "", "the filter as hex bytecode, instead of --where")
	flags.StringSliceVar(&f.Consts, "consts", nil, "the constants of --bytecode")
	flags.StringVar(&f.Field, "field", "", "the column to aggregate, by name or index")
	flags.StringVar(&f.GroupBy, "group-by", "", "give a result for each value of this column")
	flags.StringVar(&f.Quantile, "quantile", "", "for quantile: the share of rows at or below the result, such as 0.9")
	flags.StringSliceVar(&f.Weights, "weights", nil, "for weighted-sum: age=2,hours=5, or one number for every column")
	flags.Uint64Var(&f.Divisor, "divisor", 0, "for avg: a public number to divide the sum by (default: the number of rows)")
	flags.StringVar(&f.ClampMin, "clamp-min", "", "raise the result to at least this")
	flags.StringVar(&f.ClampMax, "clamp-max", "", "lower the result to at most this; 0 is no limit, unless the result is signed or noisy")
	flags.StringVar(&f.Round, "round", "", "round the result to a multiple of this, after clamping")
	flags.Float64Var(&f.epsilon, "epsilon", 0, "the privacy budget that the job may spend; the less, the more noise")
	cmd.MarkFlagsMutuallyExclusive("where", "bytecode")
}

// job returns the checked job that the flags describe, for a dataset of that format.
func (f *filterJobFlags) job(c *cli, schema filtervm.Schema, format int) (filtervm.Job, error) {
	job, err := f.Job(schema, format)
	if err != nil {
		return job, err
	}
	if job.Op == filtervm.Average && job.Divisor == 0 && f.given("divisor") {
		return job, jobspec.Named(fmt.Errorf("--divisor: %w; leave it out for the mean", filtervm.ErrCannotDivideByZero))
	}
	if _, ceiling := job.Bounds(); f.ClampMax != "" && ceiling == nil {
		c.warnf("--clamp-max %s sets no limit; it does not lower the result to zero", f.ClampMax)
	}
	c.filterWarnOfSpelling(job, schema)
	return job, nil
}

func (c *cli) filterWarnOfSpelling(job filtervm.Job, schema filtervm.Schema) {
	for _, name := range job.OrderedBySpelling(schema) {
		c.warnf("column %q is text, and is ordered by spelling; %s:A,B,C declares another order where the file is read",
			name, csvtable.TypeFlag(name, filtervm.Category))
	}
}
