package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/gastool/snapshot"
)

const gasScenarioFile = "gas.scenarios"

// gasOfflineCommands report gas without a chain.
var gasOfflineCommands = []string{"zkvm run", "vil run", "filter run", "policy eval", "rho run"}

type gasSnapshotFlags struct {
	path, tolerance string
	diff, check     bool
}

type gasSnapshotJSON struct {
	File      string            `json:"file"`
	Scenarios snapshot.Snapshot `json:"scenarios"`
	Changes   []snapshot.Change `json:"changes,omitzero"`
}

func (c *cli) gasSnapshotCommand() *cobra.Command {
	var f gasSnapshotFlags
	cmd := &cobra.Command{
		Use: "snapshot [FILE]", Short: "Record the gas of your own scenarios, or compare it with the record", Args: argCount(0, 1),
		Long: "Run the scenarios in FILE (" + gasScenarioFile + " by default) and record their gas beside it.\n" +
			"Each line is a name and a command, with paths relative to FILE:\n\n" +
			"  hello: rho run hello.rho\n  adults: filter run people.csv --op count --where 'age >= 18'\n  pay: send alice bob 250\n\n" +
			"The command is " + strings.Join(gasOfflineCommands, ", ") + ", or one that\nsubmits a transaction, which is only estimated.",
		Example: "  quintet gas snapshot examples/gas/gas.scenarios --diff\n  quintet gas snapshot --check --tolerance 2%",
		RunE: func(cmd *cobra.Command, args []string) error {
			return c.gasSnapshot(cmd.Context(), append(args, gasScenarioFile)[0], f)
		},
	}
	cmd.Flags().StringVar(&f.path, "snapshot", "", "the record's `FILE` (default: the scenarios' file, ending in .snapshot)")
	cmd.Flags().BoolVar(&f.diff, "diff", false, "show what differs from the record, and leave it as it is")
	cmd.Flags().BoolVar(&f.check, "check", false, "like --diff, and fail if anything differs by more than the tolerance")
	cmd.Flags().StringVar(&f.tolerance, "tolerance", "0", "the change, in `PERCENT` either way, that --check accepts")
	return cmd
}

func (c *cli) gasSnapshot(ctx context.Context, path string, f gasSnapshotFlags) error {
	tolerance, err := snapshot.ParseTolerance(f.tolerance)
	compare := f.diff || f.check
	switch {
	case err != nil:
		return usageError(fmt.Errorf("--tolerance: %w", err))
	case tolerance > 0 && !compare:
		return usageError(errors.New("--tolerance goes with --check or --diff"))
	case f.path == "" && path == "-":
		return usageError(errors.New("with scenarios on standard input, name the record with --snapshot"))
	case f.path == "":
		f.path = strings.TrimSuffix(path, filepath.Ext(path)) + ".snapshot"
	}
	// Reading the record even to replace it keeps any other file from being lost.
	before, err := c.gasReadSnapshot(f.path)
	missing := errors.Is(err, os.ErrNotExist)
	if err != nil && !missing {
		return err
	}
	now, onChain, err := c.gasRunScenarios(ctx, path)
	if err != nil {
		return err
	}
	for _, name := range onChain {
		if old, known := before[name]; !compare || known && old != now[name] {
			c.warnf("the gas of %q is estimated on the chain, so it also moves with the inputs that the sender's wallet picks and with the chain's state; record and check it on a fresh testnet", name)
		}
	}
	result := gasSnapshotJSON{File: f.path, Scenarios: now}
	if compare && missing {
		return fmt.Errorf("there is no record in %s; write it by running this without --check and --diff", f.path)
	} else if compare {
		result.Changes = snapshot.Compare(before, now, tolerance)
		return c.gasPrintChanges(result, f.check)
	}
	if err := os.WriteFile(c.path(f.path), now.Encode(), 0o644); err != nil {
		return err
	}
	return c.print(result, func(w io.Writer) {
		printAligned(w, func(table io.Writer) {
			for _, name := range now.Names() {
				fmt.Fprintf(table, "%s\t%s\n", name, now[name])
			}
		})
		fmt.Fprintln(w, "wrote", f.path)
	})
}

func (c *cli) gasReadSnapshot(path string) (snapshot.Snapshot, error) {
	text, err := c.readText(path)
	if err != nil || text == "" {
		return nil, err
	}
	snapshot, err := snapshot.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; to record afresh, delete it or name another file with --snapshot", path, err)
	}
	return snapshot, nil
}

func (c *cli) gasPrintChanges(result gasSnapshotJSON, check bool) error {
	var failure error
	if check && slices.ContainsFunc(result.Changes, func(c snapshot.Change) bool { return !c.Tolerated }) {
		failure = codedError{errGasDiffers, fmt.Errorf("gas differs from %s; to accept the changes, run this without --check", result.File)}
	}
	return c.printAndFail(failure, result, func(w io.Writer) {
		printAligned(w, func(table io.Writer) {
			for _, change := range result.Changes {
				remark := ""
				if change.Tolerated {
					remark = ", within the tolerance"
				}
				fmt.Fprintf(table, "%s\t%s%s\n", change.Name, change, remark)
			}
		})
		if len(result.Changes) == 0 {
			fmt.Fprintf(w, "every scenario costs what %s says\n", result.File)
		}
	})
}

// gasRunScenarios runs each scenario in its file's directory, and names those
// that were estimated on the chain.
func (c *cli) gasRunScenarios(ctx context.Context, path string) (costs snapshot.Snapshot, onChain []string, err error) {
	text, err := c.readText(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil, fmt.Errorf("there is no scenario file %s; 'quintet gas snapshot --help' shows how to write one", path)
	} else if err != nil {
		return nil, nil, err
	}
	scenarios, err := snapshot.ParseScenarios(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	runner := *c
	runner.json, runner.stdin, runner.stderr = true, strings.NewReader(""), io.Discard
	runner.transcript = nil // a scenario's result is not the command's
	runner.dir = filepath.Dir(c.path(path))
	costs, progress := snapshot.Snapshot{}, c.progress("scenarios")
	for i, s := range scenarios {
		var estimated bool
		if costs[s.Name], estimated, err = runner.gasRunScenario(ctx, s.Args); err != nil {
			return nil, nil, fmt.Errorf("%s: line %d, %q: %w", path, s.Line, s.Name, err)
		}
		if estimated {
			onChain = append(onChain, s.Name)
		}
		progress(i+1, len(scenarios))
	}
	return costs, onChain, nil
}

func (c *cli) gasRunScenario(ctx context.Context, args []string) (cost snapshot.Cost, estimated bool, err error) {
	var out bytes.Buffer
	_, root := c.gasSubshell(&out)
	target, _, err := root.Find(args)
	if err != nil || !slices.Contains(gasOfflineCommands, strings.TrimPrefix(target.CommandPath(), "quintet ")) && !gasForceDryRun(target) {
		return cost, false, fmt.Errorf("%.40q is not %s, or a command that submits a transaction",
			strings.Join(args[:min(len(args), 2)], " "), strings.Join(gasOfflineCommands, ", "))
	}
	if err := errors.Join(ctx.Err(), execute(ctx, root, args)); err != nil {
		return cost, false, err
	}
	var printed struct {
		Gas       uint64 `json:"gas_used"`
		JobGas    uint64 `json:"job_gas_used"`
		FilterGas uint64 `json:"job_gas"` // from "filter run"
		DryRun    bool   `json:"dry_run"`
	}
	if err := json.Unmarshal(out.Bytes(), &printed); err != nil {
		return cost, false, errors.New("the command reported no gas")
	}
	return snapshot.Cost{Gas: printed.Gas, JobGas: printed.JobGas + printed.FilterGas}, printed.DryRun, nil
}
