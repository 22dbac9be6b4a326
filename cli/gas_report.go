package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/gastool/bench"
	gasreport "github.com/quintet-chain/quintet/internal/gastool/report"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/testnet"
)

type gasReportFlags struct {
	out, from, scenarios string
	quick                bool
}

func (c *cli) gasReportCommand() *cobra.Command {
	var f gasReportFlags
	cmd := &cobra.Command{
		Use: "report [VM]...", Short: "Write CSV, JSON and a page of plots: operations, and workloads of each VM",
		Long: "Time the priced operations, price workloads of growing size on a chain, and write gas.html,\n" +
			"gas.csv, gas.json and gas.svg. Name any of " + strings.Join(gasreport.VMs, ", ") + " to leave out the rest.\n\n" +
			"The chain is a throwaway testnet. With --from it is your own, where the key pays the fees\nand a few vaults and policies stay behind.",
		Example: "  quintet gas report --quick\n  quintet gas report vil rho --scenarios gas.scenarios --out costs",
		RunE:    func(cmd *cobra.Command, args []string) error { return c.gasReport(cmd.Context(), args, f) },
	}
	cmd.Flags().StringVarP(&f.out, "out", "o", "gas-report", "the `DIR` to write to")
	cmd.Flags().StringVar(&f.from, "from", "", "use the home's testnet or --node, and pay with this key")
	cmd.Flags().StringVar(&f.scenarios, "scenarios", "", "add the scenarios in `FILE`; see 'gas snapshot'")
	cmd.Flags().BoolVar(&f.quick, "quick", false, "time the operations as 'gas bench --quick' does")
	return cmd
}

func (c *cli) gasReport(ctx context.Context, only []string, f gasReportFlags) (err error) {
	for _, vm := range only {
		if !slices.Contains(gasreport.VMs, vm) {
			return fmt.Errorf("%.80q is not one of %s%s", vm, strings.Join(gasreport.VMs, ", "), source.Suggest(vm, gasreport.VMs))
		}
	}
	if c.node != "" && f.from == "" {
		return errors.New("to use that node, name the key that pays with --from; without a node, the report starts its own")
	}
	f.out = c.path(f.out)
	if err := os.MkdirAll(f.out, 0o755); err != nil {
		return err
	}
	r := &gasreport.Report{Version: gasreport.Version}
	collect := func(on *cli, from string) error { return on.gasCollect(ctx, r, from, only, f.scenarios) }
	if f.from != "" {
		err = collect(c, f.from)
	} else {
		err = c.gasOnThrowaway(ctx, func(on *cli) error { return collect(on, "alice") })
	}
	if err != nil {
		return err
	}
	// A throwaway testnet has stopped by now, so it takes no time from these.
	if err := r.TimeJobs(ctx, c.progress("timing jobs")); err != nil {
		return err
	}
	if r.Result, err = bench.Run(ctx, bench.Options{Quick: f.quick, Only: only, Progress: c.progress("timing operations")}); err != nil {
		return err
	}
	files, err := r.Write(f.out)
	if err != nil {
		return err
	}
	return c.print(struct {
		*gasreport.Report
		Files []string `json:"files"`
	}{r, files}, func(w io.Writer) {
		gasWriteSpread(w, r.Result)
		if r.FilterError > 0 {
			fmt.Fprintf(w, "jobs     their gas predicts their time with a mean error of %.1f%%, at %.2f ns a gas on the %s path\n",
				100*r.FilterError, r.FilterRate, r.FilterPath)
		}
		fmt.Fprintln(w, "wrote   ", strings.Join(files, ", "))
	})
}

func (c *cli) gasCollect(ctx context.Context, r *gasreport.Report, from string, only []string, scenarios string) (err error) {
	if scenarios != "" {
		if r.Scenarios, _, err = c.gasRunScenarios(ctx, scenarios, false); err != nil {
			return err
		}
	}
	w, err := c.wallet(ctx, from)
	if err != nil {
		return err
	}
	for _, vm := range gasreport.VMs {
		if len(only) > 0 && !slices.Contains(only, vm) {
			continue
		}
		c.notef("pricing the %s workloads", vm)
		if err := r.Collect(ctx, w, vm); err != nil {
			return err
		}
	}
	return nil
}

// gasOnThrowaway runs work in the home of a testnet that lasts no longer. Only
// the opening of a job costs more with more validators, so it has one.
func (c *cli) gasOnThrowaway(ctx context.Context, work func(*cli) error) (err error) {
	on := &cli{process: c.process}
	if on.home, err = os.MkdirTemp("", "quintet-gas-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(on.home)) }()
	network, err := testnet.Start(ctx, testnet.Config{Home: on.home, Validators: 1})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, network.Stop()) }()
	return work(on)
}
