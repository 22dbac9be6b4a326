package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/load"
	"github.com/quintet-chain/quintet/testnet"
)

// loadSummary describes a saved load.
type loadSummary struct {
	File     string `json:"file"`
	ChainID  string `json:"chain_id"`
	Payments int    `json:"payments"`
	Lanes    int    `json:"lanes"`
}

func loadSummarize(file string, l *load.Load) loadSummary {
	return loadSummary{file, l.ChainID, len(l.Payments), l.Lanes()}
}

func (c *cli) loadPrepareCommand() *cobra.Command {
	var count, lanes int
	cmd := &cobra.Command{
		Use:   "prepare FILE",
		Short: "Prove payments and save them, for any number of runs",
		Long: "Proves payments offline, for a chain of their own whose genesis funds them.\n" +
			"Ctrl-C saves those that are done, and the same command goes on from there.",
		Example: "  quintet load prepare big.load --count 30000",
		Args:    argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if count < 1 || count > load.MaxPayments {
				return fmt.Errorf("--count is from 1 to %d, not %d", load.MaxPayments, count)
			}
			l, err := load.Open(c.path(args[0]))
			if errors.Is(err, fs.ErrNotExist) {
				if l, err = load.New(lanes); err == nil {
					err = l.Save(c.path(args[0])) // a path that cannot be written fails before the proving
				}
			} else if err == nil && cmd.Flags().Changed("lanes") && lanes != l.Lanes() {
				err = fmt.Errorf("%s has %d lanes, not %d; go on with it as it is, or name a new file", args[0], l.Lanes(), lanes)
			}
			if err != nil {
				return err
			}
			stopped := l.Prove(cmd.Context(), count, c.progress("proving"))
			if err := l.Save(c.path(args[0])); err != nil {
				return err
			}
			if stopped != nil {
				return fmt.Errorf("%w; %s holds %d payments, and the same command goes on from there", stopped, args[0], len(l.Payments))
			}
			return c.print(loadSummarize(args[0], l), func(w io.Writer) {
				fmt.Fprintf(w, "%s holds %d payments in %d lanes; 'quintet load init' makes a testnet for them\n", args[0], len(l.Payments), l.Lanes())
			})
		},
	}
	cmd.Flags().IntVar(&count, "count", 10_000, "number of payments that the file should hold")
	cmd.Flags().IntVar(&lanes, "lanes", 5000, "independent chains of payments, each funded with two outputs")
	return cmd
}

func (c *cli) loadInitCommand() *cobra.Command {
	var validators, utxos int
	cmd := &cobra.Command{
		Use:   "init FILE",
		Short: "Make a new testnet whose genesis funds a saved load",
		Long: "Writes a testnet for a saved load into a new home; 'quintet testnet' starts it.\n" +
			"A payment commits once on a chain, so each run takes a new home.",
		Example: "  quintet load init big.load --home ./bench\n  quintet load init big.load --home ./large --validators 1 --utxos 1000000",
		Args:    argCount(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			l, err := load.Open(c.path(args[0]))
			if err != nil {
				return err
			}
			if err := l.Init(c.home, validators, utxos); err != nil {
				return err
			}
			return c.print(loadSummarize(args[0], l), func(w io.Writer) {
				fmt.Fprintf(w, "Made the chain %s. Start it, and send the load from another terminal:\n", l.ChainID)
				fmt.Fprintf(w, "  quintet testnet --home %s\n  quintet load --file %s --home %[1]s\n", c.home, args[0])
			})
		},
	}
	cmd.Flags().IntVar(&validators, "validators", testnet.DefaultValidators, "number of validators")
	cmd.Flags().IntVar(&utxos, "utxos", 0, "fill the ledger up to this many unspent outputs")
	return cmd
}
