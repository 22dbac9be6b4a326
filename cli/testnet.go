package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/connect"
	"github.com/quintet-chain/quintet/testnet"
)

func (c *cli) testnetCommand() *cobra.Command {
	var config testnet.Config
	cmd := &cobra.Command{
		Use:   "testnet",
		Short: "Run a local network until Ctrl-C",
		Long: "Runs validators as child processes on loopback, with an explorer and a faucet. A new home\n" +
			"gets the funded keys alice, bob and carol; an existing one resumes where it stopped.\n" +
			"The keys operator0, operator1, … vote for the validators.\n\n" +
			"With --dev there is no consensus: each transaction gets a block at once, 'quintet dev' moves\n" +
			"the clock and undoes blocks, and the chain is gone when it stops.",
		Example: "  quintet testnet\n  quintet testnet --validators 1 --base-port 27000 --home ./scratch\n  quintet testnet --dev",
		Args:    argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if config.Validators < 1 || config.BasePort < 0 {
				return errors.New("--validators must be at least 1, and --base-port cannot be negative")
			}
			if config.Dev && (c.verify || c.trustHeight != 0) {
				return connect.ErrDevUnverifiable
			}
			if !cmd.Flags().Changed("validators") {
				config.Validators = 0 // an existing network keeps its size
			}
			self, err := os.Executable()
			if err != nil {
				return err
			}
			config.Home, config.Command, config.Contracts = c.home, []string{self}, c.extra
			config.OnExit = func(index int, cause error) {
				if cause != nil && cmd.Context().Err() == nil {
					c.notef("validator %d stopped: %v", index, cause)
				}
			}
			network, err := testnet.Start(cmd.Context(), config)
			if err != nil {
				return err
			}
			c.noteOldProtocol(cmd.Context(), network.RPC[0])
			if err = c.printTestnet(network.Info()); err == nil {
				<-cmd.Context().Done()
				if config.Dev {
					c.notef("stopping; a dev chain keeps nothing")
				} else {
					c.notef("stopping; 'quintet testnet' resumes this chain")
				}
			}
			return errors.Join(err, network.Stop())
		},
	}
	cmd.Flags().IntVar(&config.Validators, "validators", testnet.DefaultValidators, "number of validators in a new network")
	cmd.Flags().IntVar(&config.BasePort, "base-port", 26650, "first of the 100 ports that it may use; 0 picks free ones")
	cmd.Flags().BoolVar(&config.Upgrade, "upgrade", false, "take a home that runs protocol 1 to protocol 2")
	cmd.Flags().BoolVar(&config.Reset, "reset", false, "delete the home's chain, and start a new one with the same keys")
	cmd.Flags().BoolVar(&config.Dev, "dev", false, "run a dev chain: no consensus, in memory, under 'quintet dev'")
	cmd.Flags().StringSliceVar(&config.CORSOrigins, "cors", nil, `web origins whose pages may call the RPC, such as http://localhost:5173, or *; kept until --cors ""`)
	return cmd
}

func (c *cli) printTestnet(info testnet.Info) error {
	return c.print(info, func(w io.Writer) {
		if info.Dev {
			fmt.Fprintf(w, "Chain %s is ready in %s. Its clock stands still until 'quintet dev warp'.\n  RPC          %s\n", info.ChainID, c.home, info.RPC[0])
		} else {
			fmt.Fprintf(w, "Chain %s is making blocks in %s\n", info.ChainID, c.home)
			for i, url := range info.RPC {
				fmt.Fprintf(w, "  validator %-2d %s (pid %d)\n", i, url, info.PIDs[i])
			}
		}
		fmt.Fprintf(w, "  explorer     %s\n", info.Explorer)
		fmt.Fprintf(w, "  wallet API   %s/v1, with the token in %s\n", info.WalletAPI, info.WalletToken)
		fmt.Fprint(w, "Keys alice, bob and carol are funded. In another terminal, try:\n  quintet send alice bob 250\nCtrl-C stops the network.\n")
	})
}

func (c *cli) noteOldProtocol(ctx context.Context, url string) {
	if node, err := client.New(url); err == nil {
		if status, err := node.Status(ctx); err == nil && status.Protocol == 1 {
			c.notef("this chain runs protocol 1; 'quintet testnet --upgrade' adds governance and money in contracts")
		}
	}
}
