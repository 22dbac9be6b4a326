package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/testnet"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) faucetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "faucet NAME|ADDRESS", Short: "Get coin from a testnet's faucet", Args: argCount(1, 1),
		Long: fmt.Sprintf("Get %d coin from a testnet's faucet. It pays an address once a minute,\nand %d addresses a minute in all.",
			faucet.GrantCoins, faucet.GrantsPerMinute),
		Example: "  quintet key new savings\n  quintet faucet savings",
	}
	explorer := cmd.Flags().String("explorer", "", "`URL` of the testnet's explorer; that of the home's testnet by default")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		to, err := c.address(args[0])
		if err != nil {
			return err
		}
		grant, err := c.faucetAsk(cmd.Context(), *explorer, to)
		if err != nil {
			return err
		}
		return c.print(grant, func(w io.Writer) {
			fmt.Fprintf(w, "payment   %d coin from the faucet to %s\nhash      %s\ntxid      %s\nheight    %d\n",
				grant.Amount, args[0], grant.Hash, grant.TxID, grant.Height)
			fmt.Fprintf(w, "gas used  %d\nfee       %d coin, paid by the faucet\n", grant.GasUsed, grant.Fee)
		})
	}
	return cmd
}

func (c *cli) faucetAsk(ctx context.Context, explorer string, to wallet.Address) (*faucet.Grant, error) {
	if explorer != "" {
		return faucet.Ask(ctx, explorer, to)
	}
	info, err := testnet.ReadInfo(c.home)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("no testnet is running in %s; start one with 'quintet testnet', or name one with --explorer", c.home)
	} else if err != nil {
		return nil, err
	}
	node, err := c.client(ctx)
	if err != nil {
		return nil, err
	}
	grant, err := faucet.Ask(ctx, info.Explorer, to)
	if err == nil && c.node == "" {
		// The faucet may have used another validator than the next command will.
		_, err = node.Wait(ctx, grant.Hash)
	}
	return grant, err
}
