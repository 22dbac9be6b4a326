package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/gastool/bench"
)

func (c *cli) gasCommand() *cobra.Command {
	return group("gas", "See what operations, programs and transactions cost",
		"  quintet gas bench --quick\n  quintet gas estimate send alice bob 250",
		c.gasBenchCommand(), c.gasEstimateCommand(), c.gasSnapshotCommand(), c.gasReportCommand())
}

func (c *cli) gasBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "bench [VM|OPERATION]...", Short: "Time every priced operation on its worst input",
		Long: "Time every priced operation, or those named, on its worst input at several sizes, and show\n" +
			"the slowest case for its gas. The aim is one nanosecond a gas. Use an idle machine.\n" +
			"ZkVM transactions are timed in batches, as a full block verifies them, and also alone.\n" +
			"Proofs and FHE are priced for the portable path, so only that can find them overpriced.",
		Example: "  quintet gas bench --quick\n  quintet gas bench vil store.write --sizes",
	}
	quick := cmd.Flags().Bool("quick", false, "take under a minute, and be less exact")
	sizes := cmd.Flags().Bool("sizes", false, "show every case, not only the slowest")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		result, err := bench.Run(cmd.Context(), bench.Options{Quick: *quick, Only: args, Progress: c.progress("timing")})
		if err != nil {
			return err
		}
		return c.print(result, func(w io.Writer) { gasWriteBench(w, result, *sizes) })
	}
	return cmd
}

func gasWriteBench(w io.Writer, result bench.Result, sizes bool) {
	printAligned(w, func(table io.Writer) {
		fmt.Fprint(table, "OPERATION\tSIZE\tGAS\tNS\tNS/GAS\n")
		for i, op := range slices.Concat(result.Operations, result.Space) {
			remark := ""
			switch {
			case i >= len(result.Operations):
				remark = "  priced for space"
			case op.Rate > bench.MaxRatio*result.Median:
				remark = "  underpriced"
			case result.Overpriced(op):
				remark = "  overpriced"
			}
			for _, m := range op.Cases {
				row := fmt.Sprintf("%s\t%d\t%d\t%d\t%.2f", op.Name, m.Size, m.Gas, m.NS, m.NSPerGas())
				if m.AloneNS > 0 {
					row += fmt.Sprintf("  (%.2f alone)", float64(m.AloneNS)/float64(m.Gas))
				}
				if m == op.Measurement {
					fmt.Fprintln(table, row+remark)
				} else if sizes {
					fmt.Fprintln(table, row)
				}
			}
		}
	})
	fmt.Fprintln(w)
	gasWriteSpread(w, result)
}

func gasWriteSpread(w io.Writer, result bench.Result) {
	fmt.Fprintf(w, "path     %s\n", result.Path)
	if len(result.Operations) < 2 {
		return
	}
	fmt.Fprintf(w, "median   %.2f ns/gas, over %d operations priced for time\n", result.Median, len(result.Operations))
	fmt.Fprintf(w, "slowest  %.2f times that: %s\n", result.Slowest.Ratio, result.Slowest.Name)
	fmt.Fprintf(w, "fastest  %.2f times that: %s\n", result.Fastest.Ratio, result.Fastest.Name)
}
