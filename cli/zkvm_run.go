package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/zkvm"
)

type zkvmRunFlags struct {
	runFlags
	chainID          string
	minTime, maxTime uint64
	noProof          bool
}

type zkvmRunResult struct {
	TxID        zkvm.ID          `json:"txid"`
	Verified    bool             `json:"verified"`
	Log         []zkvmLogEntry   `json:"log"`
	Signers     []zkvm.Predicate `json:"signers"`
	Size        int              `json:"size"`
	Multipliers int              `json:"multipliers"`
	GasUsed     uint64           `json:"gas_used"`
	Trace       []zkvm.Step      `json:"trace,omitempty"`
}

func (c *cli) zkvmRunCommand() *cobra.Command {
	var flags zkvmRunFlags
	cmd := &cobra.Command{
		Use:   "run FILE|HEX",
		Short: "Prove, sign and verify a program, or verify a raw transaction, offline",
		Long: "Source text is proved and signed with the secrets that it spells out, then verified.\n" +
			"Bytecode holds no secrets, so it needs --no-proof. No ledger checks that inputs exist.",
		Example: "  quintet zkvm run examples/zkvm/tour.zkasm --trace\n  quintet zkvm run payment.tx --chain-id my-chain",
		Args:    argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input, err := c.zkvmRead(args[0])
			if err != nil {
				return err
			}
			if input.tx != nil && (cmd.Flags().Changed("mintime") || cmd.Flags().Changed("maxtime")) {
				return fmt.Errorf("%.80s is a transaction, whose time bounds are fixed", args[0])
			}
			trace := zkvmTrace()
			result, err := c.zkvmRun(input, flags, trace.tracer(flags.runFlags))
			if result.Trace = trace.finish(c, err); err != nil {
				return fmt.Errorf("%.80s: %w", args[0], zkvmExplain(input, err))
			}
			return c.print(result, result.write)
		},
	}
	cmd.Flags().StringVar(&flags.chainID, "chain-id", "", "the chain that the transaction is for")
	cmd.Flags().Uint64Var(&flags.minTime, "mintime", 0, "earliest time, in Unix seconds")
	cmd.Flags().Uint64Var(&flags.maxTime, "maxtime", 0, "latest time, in Unix seconds (default: no expiry)")
	flags.bindRun(cmd, zkvm.MaxGas, "the most gas to use, up to a transaction's cap")
	cmd.Flags().BoolVar(&flags.noProof, "no-proof", false, "only run: check no constraint, signature or point")
	return cmd
}

func (c *cli) zkvmRun(input zkvmInput, flags zkvmRunFlags, tracer zkvm.Tracer) (out zkvmRunResult, err error) {
	plain := zkvm.Options{ChainID: flags.chainID}
	traced := zkvm.Options{ChainID: flags.chainID, Meter: c.probe.Meter(min(flags.gas, zkvm.MaxGas)), Tracer: tracer}
	b := input.Builder()
	b.MinTime, b.MaxTime = flags.minTime, flags.maxTime

	tx := input.tx
	var result *zkvm.Result
	switch {
	case tx != nil:
		result, _, err = zkvm.Run(tx, traced)
	case flags.noProof:
		tx, result, err = b.Preview(traced)
	default:
		tx, result, err = b.Build(traced, input.Keys...)
	}
	if err == nil && !flags.noProof {
		_, err = zkvm.Verify(tx.Bytes(), plain)
	}
	if err != nil {
		return out, err
	}
	out.TxID, out.Verified, out.Size = result.TxID, !flags.noProof, tx.Size()
	out.Signers = append([]zkvm.Predicate{}, result.Signers...)
	out.Multipliers, out.GasUsed = result.Multipliers, result.GasUsed
	for _, entry := range txview.Describe(result.Log, nil, nil) {
		out.Log = append(out.Log, newZkvmLogEntry(entry))
	}
	return out, nil
}

// zkvmExplain adds the source line and the way out.
func zkvmExplain(input zkvmInput, err error) error {
	if failure, ok := errors.AsType[*zkvm.Error](err); ok && failure.Depth == 0 && input.Line(failure.Offset) > 0 {
		err = fmt.Errorf("line %d: %w", input.Line(failure.Offset), err)
	}
	switch {
	case errors.Is(err, zkvm.ErrNotUnique):
		return fmt.Errorf("%w; start with 'point:key(1) nonce signtx'", err)
	case errors.Is(err, zkvm.ErrMissingOpening), errors.Is(err, zkvm.ErrMissingKey):
		return fmt.Errorf("%w; write it in source text with commit(), lock() or key(), or use --no-proof", err)
	case input.tx != nil && errors.Is(err, zkvm.ErrBadSignature):
		return fmt.Errorf("%w; is --chain-id the transaction's chain?", err)
	}
	return err
}

func (r zkvmRunResult) write(w io.Writer) {
	for _, entry := range r.Log {
		fmt.Fprintf(w, "%-7s %s\n", entry.Type, entry.summary)
	}
	verdict := "verified"
	if !r.Verified {
		verdict = "ran, unverified"
	}
	fmt.Fprintf(w, "txid    %s\n%s: %d bytes, %d multipliers, %d gas\n", r.TxID, verdict, r.Size, r.Multipliers, r.GasUsed)
}

func zkvmTrace() *traceLog[zkvm.Step] {
	return &traceLog[zkvm.Step]{
		header: fmt.Sprintf("%6s %9s  %-28s", "offset", "gas", "instruction"),
		columns: func(s zkvm.Step) string {
			return fmt.Sprintf("%6d %9d  %-28s", s.Offset, s.GasUsed, strings.Repeat("  ", s.Depth)+s.Text)
		},
		stack: func(s zkvm.Step) []string { return s.Stack },
	}
}

type zkvmLogEntry struct {
	Type    string            `json:"type"`
	Fields  map[string]string `json:"fields"`
	summary string
}

// newZkvmLogEntry cuts long values short in the summary.
func newZkvmLogEntry(described txview.Entry) zkvmLogEntry {
	const shown = 16
	entry := zkvmLogEntry{Type: described.Type, Fields: map[string]string{}}
	for _, field := range described.Fields {
		entry.Fields[field.Name] = field.Value
		if len(field.Value) > 2*shown {
			field.Value = field.Value[:shown] + "…"
		}
		entry.summary = strings.TrimSpace(entry.summary + "  " + field.Name + " " + field.Value)
	}
	return entry
}
