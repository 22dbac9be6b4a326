package cli

import (
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/spf13/cobra"

	vilexamples "github.com/quintet-chain/quintet/examples/vil"
	"github.com/quintet-chain/quintet/internal/input/vilinput"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/vil"
)

func (c *cli) vilCommand() *cobra.Command {
	return group("vil", "Assemble and run VIL programs, without a chain",
		"  quintet vil examples fund\n  quintet vil run fund/lib/solve_bid.vil 100 10000 1000 --trace",
		c.vilAsmCommand(), c.vilDisasmCommand(), c.vilRunCommand(),
		c.examplesCommand(vilexamples.Files, "the example programs and a market of 150 assets", "  quintet vil examples fund"))
}

func (c *cli) vilAsmCommand() *cobra.Command {
	var in vilInput
	var out string
	cmd := &cobra.Command{
		Use: "asm FILE", Short: "Assemble a program; without -o, print it in hexadecimal", Args: argCount(1, 1),
		Example: "  quintet vil asm scale.vil --param factor=1.05 --param prices=7 -o scale.bin",
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := c.readText(args[0])
			if err != nil {
				return err
			}
			program, err := vilinput.Assemble(args[0], text, in.params)
			if err != nil {
				return err
			}
			result, err := c.saveBytecode(out, args[0], program.Code)
			if err != nil {
				return err
			}
			return c.print(result, result.write)
		},
	}
	in.bindParams(cmd)
	bindBytecodeOut(cmd, &out)
	return cmd
}

func (c *cli) vilDisasmCommand() *cobra.Command {
	return &cobra.Command{
		Use: "disasm FILE|0xHEX", Short: "Print bytecode as assembly", Args: argCount(1, 1),
		Example: "  quintet vil disasm scale.bin\n  quintet vil disasm 0x35003746",
		RunE: func(_ *cobra.Command, args []string) error {
			data, err := c.readVILCode(args[0])
			if err != nil {
				return err
			}
			code, _, err := vilinput.FromHex(data)
			if err != nil {
				return err
			}
			text, err := vil.Disassemble(code)
			if err != nil {
				if text != "" {
					c.notef("%s", strings.TrimSpace(text))
				}
				return err
			}
			return c.printListing(text)
		},
	}
}

type vilRunResult struct {
	Slots   vil.Slots   `json:"slots"`
	Stack   []vil.Value `json:"stack"`
	GasUsed uint64      `json:"gas_used"`
	Dialect vil.Dialect `json:"dialect"`
	Trace   []vil.Step  `json:"trace,omitzero"`
}

func (c *cli) vilRunCommand() *cobra.Command {
	var (
		in        vilInput
		options   vil.Options
		slotFiles []string
		flags     runFlags
	)
	cmd := &cobra.Command{
		Use: "run FILE [ARG...]", Short: "Run a program, from source or bytecode", Args: argCount(1, 256),
		Long: "Run a program, from source or bytecode, and print its stack and the slots that it changed.\n\n" + vilArgsHelp,
		Example: "  quintet vil run scale.vil --param factor=1.05 --slots slots.json\n" +
			"  quintet vil run fund/quote.vil --slots fund/market.csv --slots fund/index.csv --slots fund/lib",
		RunE: func(cmd *cobra.Command, args []string) error {
			program, err := c.readVILProgram(args[0], &in)
			if err != nil {
				return err
			}
			if options.Args, err = c.readVILArgs(args[1:], nil, &in); err != nil {
				return err
			}
			before, err := c.readVILSlots(slotFiles, &in)
			if err != nil {
				return err
			}
			if options.Dialect, err = c.chooseDialect(in.saved, options.Dialect, cmd.Flags().Changed("dialect")); err != nil {
				return err
			}
			result := vilRunResult{Slots: maps.Clone(before), Dialect: options.Dialect}
			options.OnSkip = c.warnOfSkips(args[0])
			options.Storage, options.Meter, options.Probe = result.Slots, c.probe.Meter(flags.gas), c.probe.Begin(probe.Offline)
			trace := vilTrace()
			options.Tracer = trace.tracer(flags)
			result.Stack, err = vil.Run(program, options)
			if result.Trace = trace.finish(c, err); err != nil {
				if other, runs := runsInOtherDialect(program, options, maps.Clone(before), flags.gas); runs {
					err = fmt.Errorf("%w; the program runs with --dialect %s", err, other)
				}
				return fmt.Errorf("%s: %w", args[0], err)
			}
			result.GasUsed = options.Meter.Used()
			return c.print(result, func(w io.Writer) {
				changed := maps.Clone(result.Slots)
				maps.DeleteFunc(changed, func(id vil.SlotID, value vil.Value) bool { return value.Equal(before[id]) })
				vilWriteSlots(w, changed)
				vilWriteStack(w, result.Stack)
				fmt.Fprintln(w, "gas used:", result.GasUsed)
			})
		},
	}
	in.bind(cmd)
	vilBindDialect(cmd, &options.Dialect)
	cmd.Flags().StringArrayVar(&slotFiles, "slots", nil, "load slots from a [SLOT=]FILE, as 'vault put' does; repeatable")
	flags.bindRun(cmd, offlineGas, "the most gas to use")
	return cmd
}

func vilBindDialect(cmd *cobra.Command, dialect *vil.Dialect) {
	cmd.Flags().TextVar(dialect, "dialect", vil.Spec, "the dialect's `name`: spec, or stylus to match the original on Arbitrum")
}

func vilTrace() *traceLog[vil.Step] {
	return &traceLog[vil.Step]{
		header: fmt.Sprintf("%5s %6s %9s  %-28s", "line", "offset", "gas", "instruction"),
		columns: func(s vil.Step) string {
			line := ""
			if s.Line > 0 {
				line = fmt.Sprint(s.Line)
			}
			return fmt.Sprintf("%5s %6d %9d  %-28s", line, s.Offset, s.GasUsed, strings.Repeat("  ", s.Depth)+s.Text)
		},
		stack: func(s vil.Step) []string { return s.Stack },
	}
}

func vilWriteSlots(w io.Writer, slots vil.Slots) {
	for _, id := range slots.IDs() {
		fmt.Fprintf(w, "%s = %s\n", id, slots[id])
	}
}

func vilWriteStack(w io.Writer, stack []vil.Value) {
	text := " empty"
	if len(stack) > 0 {
		text = fmt.Sprint(stack)
		text = " " + text[1:len(text)-1]
	}
	fmt.Fprintf(w, "stack:%s\n", text)
}
