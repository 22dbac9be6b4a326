package cli

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/demo/zkvmplay"
)

func (c *cli) zkvmExampleCommand() *cobra.Command {
	var list bool
	var patience time.Duration
	cmd := &cobra.Command{
		Use:     "example NAME",
		Short:   "Play a worked contract on the testnet, as alice, bob and carol",
		Example: "  quintet zkvm example --list\n  quintet zkvm example loan-interest",
		Args:    argCount(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if list || len(args) == 0 {
				return c.zkvmListExamples()
			}
			example, err := zkvmplay.Find(args[0])
			if err != nil {
				return fmt.Errorf("%w (see 'quintet zkvm example --list')", err)
			}
			return c.zkvmPlay(cmd.Context(), example, patience)
		},
	}
	cmd.Flags().BoolVar(&list, "list", false, "list the examples")
	cmd.Flags().DurationVar(&patience, "patience", 5*time.Second, "time that the channel's dispute gives a transaction to reach a block")
	return cmd
}

func (c *cli) zkvmListExamples() error {
	var result struct {
		Examples []string `json:"examples"`
	}
	for _, e := range zkvmplay.Examples() {
		result.Examples = append(result.Examples, e.Name)
	}
	return c.print(result, func(w io.Writer) {
		for _, e := range zkvmplay.Examples() {
			fmt.Fprintf(w, "%-14s %s\n", e.Name, e.Summary)
		}
	})
}

func (c *cli) zkvmPlay(ctx context.Context, example zkvmplay.Example, patience time.Duration) (err error) {
	if patience <= 0 {
		return fmt.Errorf("--patience must be positive, not %s", patience)
	}
	opts := zkvmplay.Options{Patience: patience, Narrate: c.zkvmNarrate}
	if opts.Alice, err = c.wallet(ctx, "alice"); err != nil {
		return err
	}
	if opts.Bob, err = c.wallet(ctx, "bob"); err != nil {
		return err
	}
	if opts.Carol, err = c.wallet(ctx, "carol"); err != nil {
		return err
	}
	receipts, err := example.Play(ctx, opts)
	if err != nil {
		return err
	}
	result := struct {
		Example string        `json:"example"`
		Txs     []client.Hash `json:"txs"`
	}{Example: example.Name}
	for _, receipt := range receipts {
		result.Txs = append(result.Txs, receipt.Hash)
	}
	return c.print(result, func(w io.Writer) {
		fmt.Fprintf(w, "%s: %d transactions; 'quintet tx trace HASH' steps through one\n", example.Name, len(receipts))
		for _, hash := range result.Txs {
			fmt.Fprintln(w, hash)
		}
	})
}

func (c *cli) zkvmNarrate(step string, receipt *client.Receipt) {
	if receipt == nil {
		c.notef("%-11s %s", "", step)
		return
	}
	c.notef("block %-5d %s", receipt.Height, step)
}
