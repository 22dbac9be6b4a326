package cli

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

func (c *cli) txSubmitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "submit FILE", Short: "Submit a raw transaction or a fully signed draft, and wait for its block", Args: argCount(1, 1),
		Example: "  quintet tx submit pay.tx",
	}
	var id string
	addIDFlag(cmd, &id)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		raw, err := c.readTx(args[0])
		if err != nil {
			return err
		}
		node, err := c.client(ctx)
		if err != nil {
			return err
		}
		if id != "" {
			if err := c.claimFileID(ctx, node, id, raw); err != nil {
				return err
			}
		}
		receipt, err := node.SubmitAndWait(ctx, raw)
		if id != "" && receipt == nil {
			if earlier, missing := node.Tx(ctx, client.HashOf(raw)); missing == nil {
				receipt, err = earlier, earlier.Err
			}
		}
		if err != nil && receipt == nil {
			return explainTxFile(ctx, node, raw, err)
		} else if err != nil {
			return c.submitFailure(receipt, err)
		}
		return c.printPaidReceipt(receipt, report{}, c.payoutsOf(ctx, node, receipt, nil))
	}
	return cmd
}

// claimFileID ties an id to one signed transaction. A file names no key, and so
// no journal; nor does it need one, as the same bytes commit only once.
func (c *cli) claimFileID(ctx context.Context, node *client.Client, id string, raw []byte) error {
	status, err := node.Status(ctx)
	if err != nil {
		return err
	}
	path := filepath.Join(c.home, "submitted", fmt.Sprintf("%x", sha256.Sum256([]byte(status.ChainID+"\x00"+id))))
	// A node that named another chain would have the id claimed there, in vain.
	if _, err := os.Stat(path); err != nil {
		if _, err := zkvm.Verify(raw, zkvm.Options{ChainID: status.ChainID, Schedule: status.Params.Prices}); err != nil {
			return fmt.Errorf("the file was made for another chain than %q, or was altered: %w", status.ChainID, err)
		}
	}
	hash := client.HashOf(raw)
	if err := privatefile.Create(path, []byte(hash.String())); !errors.Is(err, os.ErrExist) {
		return err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	earlier, err := client.ParseHash(string(text))
	if err != nil {
		return fmt.Errorf("%s: %w: %w", path, wallet.ErrDamaged, err)
	}
	if earlier != hash {
		return fmt.Errorf("%w: %q belongs to the transaction %s; submit that one, or choose a new id", wallet.ErrIDReused, id, earlier)
	}
	return nil
}
