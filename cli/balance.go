package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"
)

func (c *cli) balanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "balance NAME", Short: "Scan for a key's outputs and sum them by asset", Args: argCount(1, 1),
		Example: "  quintet balance bob\n  quintet balance bob --verify",
	}
	rescan := cmd.Flags().Bool("rescan", false, "scan all outputs again, not only the new ones")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := c.wallet(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		if *rescan {
			if err := w.Rescan(cmd.Context()); err != nil {
				return err
			}
		}
		sums, err := w.Balances(cmd.Context())
		if err != nil {
			return err
		}
		names, balances := c.assetNames(), map[string]string{}
		for asset, sum := range sums {
			balances[names.of(asset)] = sum.String()
		}
		result := struct {
			Balances map[string]string `json:"balances"`
			Verified bool              `json:"verified,omitempty"`
		}{balances, w.Client().Verifies()}
		return c.print(result, func(w io.Writer) {
			printAligned(w, func(table io.Writer) {
				for _, name := range slices.Sorted(maps.Keys(balances)) {
					fmt.Fprintf(table, "%s\t%s\n", balances[name], name)
				}
			})
			if result.Verified {
				fmt.Fprintln(w, "verified: each output is proved unspent")
			}
		})
	}
	return cmd
}
