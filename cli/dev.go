package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/connect"
	"github.com/quintet-chain/quintet/internal/devcontrol"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/testnet"
)

func (c *cli) devCommand() *cobra.Command {
	control := func(use, short, example string, read func(arg string) (devcontrol.Request, error)) *cobra.Command {
		arguments := strings.Count(use, " ")
		return &cobra.Command{
			Use: use, Short: short, Example: "  quintet dev " + example, Args: argCount(arguments, arguments),
			RunE: func(cmd *cobra.Command, args []string) error {
				request, err := read(strings.Join(args, ""))
				if err != nil {
					return usageError(err)
				}
				return c.devAsk(cmd.Context(), cmd.Name(), request)
			},
		}
	}
	return group("dev", "Move the clock of 'testnet --dev', and undo its blocks", "  quintet dev snapshot\n  quintet dev warp 7d\n  quintet dev revert 1",
		control("warp DURATION", "Move the clock ahead, and make a block", "warp 24h", func(arg string) (devcontrol.Request, error) {
			ahead, err := human.ParseDuration(arg)
			return devcontrol.Request{Seconds: int64(ahead / time.Second)}, err
		}),
		control("mine BLOCKS", "Make empty blocks", "mine 100", func(arg string) (devcontrol.Request, error) {
			blocks, err := devNumber(arg)
			return devcontrol.Request{Blocks: blocks}, err
		}),
		control("snapshot", "Record the chain as it is, and print the record's id", "snapshot", func(string) (devcontrol.Request, error) {
			return devcontrol.Request{}, nil
		}),
		control("revert ID", "Put the chain and its clock back to a snapshot, which stays usable", "revert 1", func(arg string) (devcontrol.Request, error) {
			id, err := devNumber(arg)
			return devcontrol.Request{Snapshot: id}, err
		}))
}

func devNumber(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a whole number", text)
	}
	return n, nil
}

func (c *cli) devAsk(ctx context.Context, control string, request devcontrol.Request) error {
	info, err := testnet.ReadInfo(c.home)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("%w in %s; start one with 'quintet testnet --dev'", connect.ErrNoTestnet, c.home)
	case err != nil:
		return err
	case !info.Dev:
		return fmt.Errorf("the testnet in %s runs consensus, which can neither move its clock nor undo a block; use 'quintet testnet --dev', or start anew with --reset", c.home)
	case c.node != "" && c.node != info.RPC[0]:
		return usageError(fmt.Errorf("this controls only the home's dev chain, at %s, and --node or QUINTET_NODE names another; use --home", info.RPC[0]))
	}
	if _, err := c.client(ctx); err != nil { // so that the token goes to no other server
		return err
	}
	token, err := os.ReadFile(info.WalletToken)
	if err != nil {
		return err
	}
	answer, err := devcontrol.Ask(ctx, info.RPC[0], strings.TrimSpace(string(token)), control, request)
	if err != nil {
		return err
	}
	return c.print(answer, func(w io.Writer) {
		if answer.Snapshot > 0 {
			fmt.Fprintf(w, "snapshot  %d\n", answer.Snapshot)
		}
		fmt.Fprintf(w, "height    %d\ntime      %s\n", answer.Height, time.Unix(answer.Time, 0).UTC().Format(time.RFC3339))
	})
}
