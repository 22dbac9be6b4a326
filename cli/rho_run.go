package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/rholang"
)

const rhoMaxWorkers = 256

// rhoRun is the state of `rho run` across its files.
type rhoRun struct {
	*cli
	flags   runFlags
	workers int
	pay     []string
	params  *rhoParams
	setting rhoSettingFlags
	sandbox *rho.Sandbox
	options rholang.Options
	waiting rholang.Waiting // after the latest file
	result  struct {
		rho.Output
		payoutFields
		GasUsed uint64         `json:"gas_used"`
		Trace   []rholang.Step `json:"trace,omitempty"`
	}
}

func (c *cli) rhoRunCommand() *cobra.Command {
	r := &rhoRun{cli: c}
	cmd := &cobra.Command{
		Use: "run FILE...", Short: "Run programs without a chain, and print what they send to stdout", Args: argCount(1, 1024),
		Long: "Run programs, from source or bytecode, without a chain.\n\n" +
			"Each file is one deploy. They run in turn, in one tuple space that starts empty. " +
			"Purses work as they do on the chain.",
		Example: "  quintet rho run philosophers.rho\n  quintet rho run token.rho token_pay.rho --pay 250 --json",
		RunE:    func(_ *cobra.Command, paths []string) error { return r.files(paths) },
	}
	r.flags.bindRun(cmd, offlineGas, "the most gas for each file")
	cmd.Flags().IntVar(&r.workers, "workers", 1, "run threads in parallel, in an order that varies, to find a program's races")
	cmd.Flags().StringArrayVar(&r.pay, "pay", nil, "attach `AMOUNT[:ASSET]` of play money to the last file; may be repeated")
	r.params = addRhoParams(cmd)
	r.setting.bind(cmd)
	return cmd
}

func (r *rhoRun) files(paths []string) (err error) {
	if r.workers < 1 || r.workers > rhoMaxWorkers {
		return fmt.Errorf("--workers must be from 1 to %d", rhoMaxWorkers)
	}
	funds, err := r.parseFunds("pay", r.pay)
	if err != nil {
		return err
	}
	settings, err := r.rhoSettings(r.setting, len(paths))
	if err != nil {
		return err
	}
	r.prepare()
	trace := rhoTrace()
	r.options.Tracer = trace.tracer(r.flags)
	last := len(paths) - 1
	for i := 0; i < last && err == nil; i++ {
		err = r.file(paths[i], settings[i])
	}
	if err == nil {
		err = r.file(paths[last], settings[last], funds...)
		err = cmp.Or(err, r.params.checkUsed())
	}
	if output := r.result.Output; err == nil && len(output.Stdout)+len(output.Returned) == 0 && r.waiting.Messages+r.waiting.Receives > 0 {
		r.warnf("%s: nothing was printed, and %s", paths[last], describeRhoWaiting(r.waiting))
	}
	if r.result.Trace = trace.finish(r.cli, err); err != nil && r.json {
		return err
	}
	return errors.Join(err, r.report())
}

func (r *rhoRun) prepare() {
	space := rholang.NewMemorySpace()
	if r.workers > 1 {
		space = rholang.NewConcurrentSpace(r.workers)
	}
	r.result.Output = rho.NewOutput(rholang.Result{})
	r.sandbox, r.options.Probe = rho.NewSandbox(space), cmp.Or(r.probe.Begin(probe.Offline), new(probe.Run))
}

func (r *rhoRun) file(path string, setting rhoSetting, funds ...contracts.Amount) error {
	r.options.Meter, r.options.Deployer, r.options.Block.UnixMilli = r.probe.Meter(r.flags.gas), setting.deployer[:], setting.time.UnixMilli()
	r.result.sender = &setting.deployer
	r.options.Block.Height++
	program, err := r.readRhoProgram(path, r.params, r.options.Meter)
	if err != nil {
		return err
	}
	result, payouts, err := r.sandbox.Run(program, r.options, funds...)
	for _, send := range r.options.Probe.Unanswered {
		r.warnf("%s: %s", path, probe.DescribeUnanswered(send))
	}
	r.options.Probe.Unanswered = nil
	output, total := rho.NewOutput(result), &r.result
	total.Stdout, total.Stderr = append(total.Stdout, output.Stdout...), append(total.Stderr, output.Stderr...)
	total.Returned, total.Deploy = append(total.Returned, output.Returned...), output.Deploy
	total.Payouts = append(total.Payouts, payouts...)
	r.waiting = result.Waiting
	total.Events += output.Events
	total.GasUsed += r.options.Meter.Used()
	switch {
	case errors.Is(err, gas.ErrOutOfGas):
		return fmt.Errorf("%s: %w; if the program does end, raise --gas", path, err)
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func describeRhoWaiting(waiting rholang.Waiting) string {
	text := fmt.Sprintf("the run ended with messages (%d) and receives (%d) still waiting", waiting.Messages, waiting.Receives)
	if waiting.Line > 0 {
		text += fmt.Sprintf("; the first receive is on line %d", waiting.Line)
	}
	return text
}

// report keeps stdout for what the programs printed.
func (r *rhoRun) report() error {
	paid := &r.result.payoutFields
	paid.PaidOut = map[string]string{}
	var receipt client.Receipt
	receipt.Payouts = paid.Payouts
	for asset, sum := range receipt.PaidTo(*paid.sender) {
		paid.PaidOut[asset.String()] = sum.String()
	}
	err := r.print(r.result, func(w io.Writer) { r.writeRhoOutput(w, r.result.Output) })
	if !r.json && r.result.GasUsed > 0 {
		paid.write(r.stderr)
		r.notef("gas used: %d", r.result.GasUsed)
	}
	return err
}

func (c *cli) writeRhoOutput(w io.Writer, output rho.Output) {
	for _, line := range output.Stderr {
		c.notef("%s", line)
	}
	for _, line := range output.Stdout {
		fmt.Fprintln(w, line)
	}
	for _, line := range output.Returned {
		fmt.Fprintln(w, "returned:", line)
	}
}

func rhoTrace() *traceLog[rholang.Step] {
	return &traceLog[rholang.Step]{
		header: fmt.Sprintf("%6s %5s %6s %9s  %-32s", "thread", "line", "offset", "gas", "instruction"),
		columns: func(s rholang.Step) string {
			return fmt.Sprintf("%6d %5d %6d %9d  %-32s", s.Thread, s.Line, s.Offset, s.GasUsed, s.Text)
		},
		stack: func(s rholang.Step) []string { return s.Stack },
	}
}
