package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/google/pprof/profile"
	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/zkvm"
)

const (
	// txTraceSteps bounds the steps that a trace keeps, and txTraceStack the
	// items that the text output shows of each stack.
	txTraceSteps = 20_000
	txTraceStack = 4
)

type txStep struct {
	Depth   int      `json:"depth"`
	Offset  int      `json:"offset"`
	Text    string   `json:"instruction"`
	Gas     uint64   `json:"gas"`
	GasUsed uint64   `json:"gas_used"`
	Stack   []string `json:"stack"`
}

// txGasGroup is the gas of one VM, of storage or of transaction handling.
type txGasGroup struct {
	Name       string        `json:"name"`
	Job        bool          `json:"job,omitempty"`
	Gas        uint64        `json:"gas"`
	Operations []api.GasLine `json:"operations"`
}

type txTrace struct {
	txOutcome
	TxID         zkvm.ID            `json:"txid"`
	Funds        []contracts.Amount `json:"funds,omitempty"` // that the calls carry
	Steps        []txStep           `json:"steps"`
	StepsOmitted int                `json:"steps_omitted,omitempty"`
	Gas          []txGasGroup       `json:"gas"`
}

func (c *cli) txTraceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "trace HASH|TXID|FILE", Short: "Show a transaction's steps, and where its gas goes", Args: argCount(1, 1),
		Long: "Show the stack and the gas after each ZkVM instruction, then all gas by VM, storage\n" +
			"and operation. A committed transaction is replayed on the state that it met; one\nthat is only in a file is simulated on the latest.",
		Example: "  quintet tx trace pay.tx\n  quintet tx trace pay.tx --no-steps --pprof gas.pprof && go tool pprof -top gas.pprof",
	}
	noSteps := cmd.Flags().Bool("no-steps", false, "show only the gas breakdown")
	pprof := cmd.Flags().String("pprof", "", "write the gas breakdown to `FILE` as a pprof profile")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		node, err := c.client(cmd.Context())
		if err != nil {
			return err
		}
		receipt, err := c.findTx(cmd.Context(), node, args[0], node.Trace)
		if err != nil {
			return err
		}
		trace := txTrace{txOutcome: c.txOutcome(cmd.Context(), node, receipt), TxID: receipt.TxID, Steps: []txStep{}, Gas: groupTxGas(receipt.Gas)}
		var tracer zkvm.Tracer
		if !*noSteps {
			tracer = trace.record
		}
		// A program that fails has its steps up to the fault, and the receipt names it.
		if contents, err := readTxContents(cmd.Context(), node, receipt.Tx, tracer); err == nil {
			for _, call := range contents.Calls {
				trace.Funds = append(trace.Funds, call.Funds...)
			}
		} else if receipt.Err == nil {
			return err
		}
		if *pprof != "" {
			if err := writeTxProfile(c.path(*pprof), trace.Gas); err != nil {
				return err
			}
		}
		return c.print(trace, trace.write)
	}
	return cmd
}

func (t *txTrace) record(step zkvm.Step) {
	if len(t.Steps) == txTraceSteps {
		t.StepsOmitted++
		return
	}
	var before uint64
	if len(t.Steps) > 0 {
		before = t.Steps[len(t.Steps)-1].GasUsed
	}
	t.Steps = append(t.Steps, txStep{step.Depth, step.Offset, step.Text, step.GasUsed - before, step.GasUsed, append([]string{}, step.Stack...)})
}

// groupTxGas groups operations by the first part of their names, dearest first.
func groupTxGas(lines []api.GasLine) []txGasGroup {
	groups := []txGasGroup{}
	for _, line := range slices.SortedStableFunc(slices.Values(lines), func(a, b api.GasLine) int { return cmp.Compare(b.Gas, a.Gas) }) {
		name, _, _ := strings.Cut(line.Op, ".")
		i := slices.IndexFunc(groups, func(g txGasGroup) bool { return g.Name == name && g.Job == line.Job })
		if i < 0 {
			i, groups = len(groups), append(groups, txGasGroup{Name: name, Job: line.Job})
		}
		groups[i].Gas += line.Gas
		groups[i].Operations = append(groups[i].Operations, line)
	}
	slices.SortStableFunc(groups, func(a, b txGasGroup) int { return cmp.Compare(b.Gas, a.Gas) })
	return groups
}

func (t txTrace) write(w io.Writer) {
	t.txOutcome.write(w)
	for _, sent := range t.Funds {
		fmt.Fprintf(w, "paid in   %s\n", sent)
	}
	printAligned(w, func(table io.Writer) {
		if len(t.Steps) > 0 {
			fmt.Fprint(table, "\nOFFSET\tINSTRUCTION\tGAS\tTOTAL\tSTACK (top last)\n")
		}
		for _, step := range t.Steps {
			var stack []string
			if hidden := len(step.Stack) - txTraceStack; hidden > 0 {
				stack = append(stack, fmt.Sprintf("(%d more)", hidden))
			}
			for _, item := range step.Stack[max(len(step.Stack)-txTraceStack, 0):] {
				stack = append(stack, txClip(item, 22))
			}
			fmt.Fprintf(table, "%d\t%s%s\t%d\t%d\t%s\n", step.Offset, strings.Repeat("  ", step.Depth), txClip(step.Text, 26), step.Gas, step.GasUsed, strings.Join(stack, "  "))
		}
		if t.StepsOmitted > 0 {
			fmt.Fprintf(table, "and %d more steps\n", t.StepsOmitted)
		}
		fmt.Fprint(table, "\nOPERATION\tCOUNT\tGAS\tSHARE\n")
		for _, group := range t.Gas {
			title, total := group.Name, t.GasUsed
			if group.Job {
				title, total = group.Name+" (job gas)", t.JobGasUsed
			}
			share := func(gas uint64) float64 { return 100 * float64(gas) / float64(max(total, 1)) }
			fmt.Fprintf(table, "%s\t\t%d\t%.1f%%\n", title, group.Gas, share(group.Gas))
			for _, line := range group.Operations {
				fmt.Fprintf(table, "  %s\t%d\t%d\t%.1f%%\n", line.Op, line.Count, line.Gas, share(line.Gas))
			}
		}
	})
}

func txClip(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:width-1]) + "…"
	}
	return text
}

// writeTxProfile writes one sample for each operation, called by its group.
func writeTxProfile(path string, groups []txGasGroup) error {
	p := &profile.Profile{
		SampleType:        []*profile.ValueType{{Type: "gas", Unit: "gas"}, {Type: "job_gas", Unit: "gas"}, {Type: "charges", Unit: "count"}},
		DefaultSampleType: "gas",
	}
	frame := func(name string) *profile.Location {
		id := uint64(len(p.Location) + 1)
		function := &profile.Function{ID: id, Name: name, SystemName: name}
		location := &profile.Location{ID: id, Line: []profile.Line{{Function: function}}}
		p.Function, p.Location = append(p.Function, function), append(p.Location, location)
		return location
	}
	root := frame("transaction")
	for _, group := range groups {
		parent := frame(group.Name)
		for _, line := range group.Operations {
			values := []int64{int64(line.Gas), 0, int64(line.Count)}
			if group.Job {
				values[0], values[1] = 0, values[0]
			}
			p.Sample = append(p.Sample, &profile.Sample{Location: []*profile.Location{frame(line.Op), parent, root}, Value: values})
		}
	}
	var encoded bytes.Buffer
	if err := p.Write(&encoded); err != nil {
		return err
	}
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}
