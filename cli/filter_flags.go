package cli

import (
	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
)

// filterJobFlags describe a job, for every command that runs or opens one.
type filterJobFlags struct{ jobspec.Flags }

func (f *filterJobFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Op, "op", "", "what to compute: count, sum, avg, weighted-sum, min or max")
	flags.StringVar(&f.Where, "where", "", "the rows to keep, such as 'age >= 40 and sex == \"Female\"'; all by default")
	flags.StringVar(&f.Bytecode, "bytecode", "", "the filter as hex bytecode, instead of --where")
	flags.StringSliceVar(&f.Consts, "consts", nil, "the constants of --bytecode")
	flags.StringVar(&f.Field, "field", "", "the column for sum, avg, min and max, by name or index")
	flags.StringSliceVar(&f.Weights, "weights", nil, "for weighted-sum: age=2,hours=5, or one number for every column")
	flags.Uint64Var(&f.Divisor, "divisor", 0, "for avg: the public number to divide the sum by")
	flags.StringVar(&f.ClampMin, "clamp-min", "", "raise the result to at least this")
	flags.StringVar(&f.ClampMax, "clamp-max", "", "lower the result to at most this; 0 is no limit")
	flags.StringVar(&f.Round, "round", "", "round the result to a multiple of this, after clamping")
	cmd.MarkFlagsMutuallyExclusive("where", "bytecode")
}

// job returns the checked job that the flags describe.
func (f *filterJobFlags) job(c *cli, schema filtervm.Schema) (filtervm.Job, error) {
	job, err := f.Job(schema)
	if err == nil && f.ClampMax != "" && job.ClampMax == 0 {
		c.warnf("--clamp-max %s sets no limit; it does not lower the result to zero", f.ClampMax)
	}
	return job, err
}
