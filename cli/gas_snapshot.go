package cli

import (
	"context"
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
	path, tolerance  string
	diff, check, dev bool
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
			"The command is " + strings.Join(gasOfflineCommands, ", ") + ", or one that\n" +
			"submits a transaction. Those are estimated on your node if it can run them all, and otherwise\n" +
			"run in order on a dev chain. FILE may also be any file of 'quintet test', with set-up, expected\n" +
			"failures and sweeps: that always runs on a dev chain, and its named steps are recorded.",
		Example: "  quintet gas snapshot examples/gas/gas.scenarios --diff\n  quintet gas snapshot --check --tolerance 2%",
		RunE: func(cmd *cobra.Command, args []string) error {
			return c.gasSnapshot(cmd.Context(), append(args, gasScenarioFile)[0], f)
		},
	}
	cmd.Flags().StringVar(&f.path, "snapshot", "", "the record's `FILE` (default: the scenarios' file, ending in .snapshot)")
	cmd.Flags().BoolVar(&f.diff, "diff", false, "show what differs from the record, and leave it as it is")
	cmd.Flags().BoolVar(&f.check, "check", false, "like --diff, and fail if anything differs by more than the tolerance")
	cmd.Flags().BoolVar(&f.dev, "dev", false, "run on a dev chain even if your node could estimate every scenario")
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
	now, onChain, err := c.gasRunScenarios(ctx, path, f.dev || before.OnDev())
	if err != nil {
		return err
	}
	for _, name := range onChain {
		if old, known := before[name]; !compare || known && old != now[name] {
			c.warnf("the gas of %q is estimated on the chain, so it also moves with the inputs that the sender's wallet picks and with the chain's state; record it with --dev, on a chain of its own", name)
		}
	}
	result := gasSnapshotJSON{File: f.path, Scenarios: now}
	if compare && missing {
		return fmt.Errorf("there is no record in %s; write it by running this without --check and --diff", f.path)
	} else if compare {
		if before.Version() < now.Version() {
			c.warnf("%s holds no outcomes and no call gas, so only gas is compared; record it again to add them", f.path)
		}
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
				if change.Tolerated && change.Old.CallGas > 0 && change.Old.CallGas == change.New.CallGas && change.Old.JobGas == change.New.JobGas {
					remark = ", all of it outside the calls"
				} else if change.Tolerated {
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
