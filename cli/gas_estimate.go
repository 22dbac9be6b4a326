package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"
)

func (c *cli) gasEstimateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "estimate COMMAND... | FILE", Short: "Say what the chain would charge for a command or a raw transaction",
		Long: "Simulate any command that submits a transaction, or a raw transaction in a file, and submit\n" +
			"nothing. On the same state, the chain then charges exactly this gas, job gas and fee.\n" +
			"Only 'dataset publish', which is many transactions, is approximate.",
		Example: "  quintet gas estimate send alice bob 250\n" +
			"  quintet gas estimate job open people --from alice --buyer bob --op count --where 'age >= 40'\n" +
			"  quintet gas estimate pay.tx",
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(errors.New("name a command or a file, as in 'quintet gas estimate send alice bob 250'"))
			}
			inner, root := c.gasSubshell(c.stdout)
			target, _, err := root.Find(args)
			if err != nil || target == root {
				if _, missing := os.Stat(c.path(args[0])); missing != nil && args[0] != "-" {
					return usageError(fmt.Errorf("%.80q is neither a command nor a file", args[0]))
				}
				root.AddCommand(inner.gasEstimateFileCommand())
				args = slices.Concat([]string{"file"}, args)
			} else if !gasForceDryRun(target) {
				return usageError(fmt.Errorf("'%s' has no transaction to estimate; an offline 'run' or 'eval' prints its own gas", target.CommandPath()))
			}
			return execute(cmd.Context(), root, args)
		},
	}
	cmd.Flags().SetInterspersed(false) // flags after the command's name are its own
	return cmd
}

func (c *cli) gasEstimateFileCommand() *cobra.Command {
	return &cobra.Command{Use: "file FILE", Args: argCount(1, 1), RunE: func(cmd *cobra.Command, args []string) error {
		raw, err := c.readTx(args[0])
		if err != nil {
			return err
		}
		node, err := c.client(cmd.Context())
		if err != nil {
			return err
		}
		receipt, err := node.Simulate(cmd.Context(), raw)
		if err != nil {
			return fmt.Errorf("%s would fail: %w", args[0], explainTxFile(cmd.Context(), node, raw, err))
		}
		return c.printReceipt(receipt, report{})
	}}
}

// gasSubshell returns a fresh command tree that starts from c's global flags.
func (c *cli) gasSubshell(stdout io.Writer) (*cli, *cobra.Command) {
	inner := &cli{process: c.process}
	inner.stdout = stdout
	root := inner.rootCommand()
	*inner = *c // after the flags have written their defaults
	inner.stdout = stdout
	return inner, root
}

// gasForceDryRun sets --dry-run after the command line is parsed, so that
// nothing on it can unset it. It reports whether the command has that flag.
func gasForceDryRun(cmd *cobra.Command) bool {
	if cmd.Flags().Lookup("dry-run") == nil {
		return false
	}
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := errors.Join(cmd.Flags().Set("dry-run", "true"), cmd.ValidateFlagGroups()); err != nil {
			return usageError(err)
		}
		return run(cmd, args)
	}
	return true
}
