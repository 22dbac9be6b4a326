package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/scenario"
)

// scriptCommands has, by their first words, the commands that a script may run.
// The others start servers, or need one.
func (c *cli) scriptCommands() map[string]func() *cobra.Command {
	return map[string]func() *cobra.Command{
		"key": c.keyCommand, "balance": c.balanceCommand, "send": c.sendCommand, "asset": c.assetCommand, "tx": c.txCommand, "history": c.historyCommand,
		"zkvm": c.zkvmCommand, "vil": c.vilCommand, "vault": c.vaultCommand, "filter": c.filterCommand, "dataset": c.datasetCommand, "job": c.jobCommand,
		"policy": c.policyCommand, "rho": c.rhoCommand, "contract": c.contractCommand, "gov": c.govCommand, "gas": c.gasCommand,
	}
}

var (
	// outsideFlags would take a command out of its sandbox, or never let it end.
	outsideFlags = []string{"home", "node", "verify", "trust-height", "trust-hash", "follow"}
	outputFlags  = []string{"out", "pprof"}
)

func (c *cli) readScript(path string) (*scenario.Script, error) {
	text, err := c.readText(path)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(c.path(path), text, slices.Sorted(maps.Keys(c.scriptCommands())))
}

func (c *cli) newRunner(title string) *scenario.Runner {
	shell := func(ctx context.Context, sandbox *scenario.Sandbox) []byte {
		var out bytes.Buffer
		p := process{stdin: strings.NewReader(""), stdout: &out, stderr: io.Discard, extra: c.extra, probe: sandbox.Probe, sandbox: sandbox}
		run(ctx, p, append([]string{"--json"}, sandbox.Args()...)) // a failure is in the output
		return out.Bytes()
	}
	return &scenario.Runner{Shell: shell, Contracts: c.extra, Progress: c.progress(title)}
}

// confine gives a root the commands of a script, and keeps them in the sandbox.
// It builds only those that the step names: all would take a tenth of its time.
func (c *cli) confine(root *cobra.Command) {
	for name, build := range c.scriptCommands() {
		if slices.Contains(c.sandbox.Args(), name) {
			root.AddCommand(build())
		}
	}
	c.readIntegersAsTyped(root)
	c.home, c.node, root.CompletionOptions.DisableDefaultCmd = c.sandbox.Home(), "", true
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		name := strings.TrimPrefix(cmd.CommandPath(), "quintet ")
		if cmd.Name() == "examples" || strings.HasPrefix(name, "gas ") && name != "gas estimate" {
			return fmt.Errorf("a script cannot run '%s'", name)
		}
		if i := slices.IndexFunc(outsideFlags, cmd.Flags().Changed); i >= 0 {
			return fmt.Errorf("a script has a home and a dev chain of its own, so it takes no --%s", outsideFlags[i])
		}
		for _, flag := range outputFlags {
			if cmd.Flags().Changed(flag) {
				if err := c.sandbox.Output(cmd.Flag(flag).Value.String()); err != nil {
					return err
				}
			}
		}
		return nil
	}
}
