package cli

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/solo"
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
		names, balances := c.chainAssetNames(cmd.Context(), w.Client(), slices.Collect(maps.Keys(sums))), map[string]string{}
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

// oldChainAge is far above the time between blocks, and common errors of clocks.
const oldChainAge = 5 * time.Minute

// warnOfOldChain says so if a wallet is about to work from an old state.
func (c *cli) warnOfOldChain(ctx context.Context, node *client.Client) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	status, err := node.Status(ctx)
	// The wallet will report an error, and a dev chain's clock stands still.
	if err != nil || strings.HasPrefix(status.ChainID, solo.DevChainID) {
		return
	}
	if age := time.Since(time.Unix(int64(status.Time), 0)); age > oldChainAge {
		c.warnf("the node's last block, %d, is %s old, so balances may be out of date: the node is behind, the chain has stopped, or this machine's clock is wrong",
			status.Height, age.Round(time.Minute))
	}
}
