package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) historyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "history NAME", Short: "List a key's payments, payouts and fees, oldest first", Args: argCount(1, 1),
		Long: "List a key's payments, payouts and fees, oldest first. Change is left out.\n" +
			"With --follow and --json, each batch of new entries is one object on a line of its own.",
		Example: "  quintet history bob\n  quintet history bob --follow",
	}
	follow := cmd.Flags().Bool("follow", false, "go on printing new entries until Ctrl-C")
	cursor := cmd.Flags().String("after", "", "start after this `CURSOR`, from the JSON of an earlier run")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		after, err := wallet.ParseCursor(*cursor)
		if err != nil {
			return err
		}
		w, err := c.wallet(ctx, args[0])
		if err != nil {
			return err
		}
		all := wallet.HistoryPage{Next: after}
		for more := true; more; {
			page, err := w.History(ctx, all.Next, 0)
			if err != nil {
				return err
			}
			all.Movements, all.Gaps = append(all.Movements, page.Movements...), append(all.Gaps, page.Gaps...)
			all.Next, more = page.Next, page.More
		}
		if len(all.Movements) == 0 && !c.json {
			c.notef("no entries so far")
		}
		if err := c.printHistory(ctx, w, &all); err != nil || !*follow {
			return err
		}
		return c.followHistory(ctx, w, all.Next)
	}
	return cmd
}

// followHistory outlasts a node's restart.
func (c *cli) followHistory(ctx context.Context, w *wallet.Wallet, after wallet.Cursor) error {
	for ctx.Err() == nil {
		for page, err := range w.Follow(ctx, after) {
			switch {
			case ctx.Err() != nil:
				return nil
			case errors.Is(err, client.ErrUnreachable):
				c.warnf("%s does not answer; waiting for it", w.Client().URL())
				time.Sleep(time.Second)
			case err != nil:
				return err
			default:
				if err := c.printHistory(ctx, w, page); err != nil {
					return err
				}
				after = page.Next
			}
		}
	}
	return nil
}

func (c *cli) printHistory(ctx context.Context, w *wallet.Wallet, page *wallet.HistoryPage) error {
	for _, gap := range page.Gaps {
		c.warnf("the node had pruned blocks %d to %d, so their entries are missing", gap.From, gap.To)
	}
	assets := map[wallet.Asset]bool{}
	for _, m := range page.Movements {
		assets[m.Asset] = true
	}
	history := action.NewHistory(page, c.chainAssetNames(ctx, w.Client(), slices.Collect(maps.Keys(assets))).of)
	return c.print(history, func(w io.Writer) {
		for _, e := range history.Entries {
			fmt.Fprintf(w, "%s  %7d  %-3s  %-7s  %12s %s", e.Time.Format(time.RFC3339), e.Height, e.Direction, e.Kind, e.Amount, e.Asset)
			if e.Reference != "" {
				fmt.Fprint(w, "  ", strconv.Quote(e.Reference)) // so that it cannot pose as another entry
			}
			fmt.Fprintln(w)
		}
	})
}
