package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/scenario"
)

// scriptCommands are the first words of the commands that a script may run. The
// others start servers, or need one.
var scriptCommands = []string{
	"key", "balance", "send", "history", "asset", "tx", "gov", "gas",
	"zkvm", "vil", "vault", "filter", "dataset", "job", "policy", "rho", "contract",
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
	return scenario.Parse(c.path(path), text, scriptCommands)
}

func (c *cli) newRunner(title string) *scenario.Runner {
	shell := func(ctx context.Context, sandbox *scenario.Sandbox, args []string) []byte {
		var out bytes.Buffer
		p := process{stdin: strings.NewReader(""), stdout: &out, stderr: io.Discard, extra: c.extra, probe: sandbox.Probe, sandbox: sandbox}
		run(ctx, p, append([]string{"--json"}, args...)) // a failure is in the output
		return out.Bytes()
	}
	return &scenario.Runner{Shell: shell, Contracts: c.extra, Progress: c.progress(title)}
}

// confine keeps a command tree in its sandbox, if it has one.
func (c *cli) confine(root *cobra.Command) {
	if c.sandbox == nil {
		return
	}
	c.home, c.node = c.sandbox.Home(), ""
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
