package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/node"
)

func (c *cli) nodeCommand() *cobra.Command {
	return group("node", "Set up and run one node of a network", "  quintet node init\n  quintet node start",
		c.nodeInitCommand(), c.nodeStartCommand(), c.nodeShowCommand())
}

func (c *cli) nodeStartCommand() *cobra.Command {
	var leashed bool
	cmd := &cobra.Command{
		Use:     "start",
		Short:   "Run the home's node until Ctrl-C",
		Example: "  quintet node start --home ./network/node0",
		Args:    argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, cancel := context.WithCancel(cmd.Context())
			defer cancel()
			if leashed {
				go func() {
					_, _ = io.Copy(io.Discard, c.stdin) // any end of input means stop
					cancel()
				}()
			}
			running, err := node.Start(c.home, c.stderr, c.extra...)
			if err != nil {
				return err
			}
			select {
			case <-ctx.Done():
			case <-running.Failed():
			}
			return running.Stop()
		},
	}
	cmd.Flags().BoolVar(&leashed, "until-stdin-closes", false, "also stop when standard input closes, as it does when a supervisor dies")
	return cmd
}

func (c *cli) nodeShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "show",
		Short:   "Print what other nodes need in order to join this one",
		Example: "  quintet node show",
		Args:    argCount(0, 0),
		RunE:    func(*cobra.Command, []string) error { return c.printNode() },
	}
}

func (c *cli) printNode() error {
	identity, err := node.ReadIdentity(c.home)
	if err != nil {
		return err
	}
	return c.print(identity, func(w io.Writer) {
		fmt.Fprintf(w, "chain    %s\npeer     %s\nrpc      %s\ngenesis  %s\n", identity.ChainID, identity.Peer, identity.RPC, identity.Genesis)
	})
}
