package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/gov"
	"github.com/quintet-chain/quintet/internal/node"
)

func (c *cli) nodeCommand() *cobra.Command {
	return group("node", "Set up and run one node of a network", "  quintet node init\n  quintet node start",
		c.nodeInitCommand(), c.nodeStartCommand(), c.nodeShowCommand(), c.nodeUpgradeCommand())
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
	var operator string
	cmd := &cobra.Command{
		Use:     "show",
		Short:   "Print what others need in order to peer with this node, or to admit it",
		Example: "  quintet node show\n  quintet node show --json > member.json",
		Args:    argCount(0, 0),
		RunE: func(*cobra.Command, []string) (err error) {
			var key contracts.Key
			if operator != "" {
				if key, err = c.identity(operator); err != nil {
					return err
				}
			}
			return c.printNode(key)
		},
	}
	cmd.Flags().StringVar(&operator, "operator", "", "the key that would vote for this node, if not the one in its config")
	return cmd
}

func (c *cli) printNode(operator contracts.Key) error {
	identity, err := node.IdentityWith(c.home, operator)
	if err != nil {
		return err
	}
	return c.print(identity, func(w io.Writer) {
		fmt.Fprintf(w, "chain    %s\npeer     %s\nrpc      %s\ngenesis  %s\n", identity.ChainID, identity.Peer, identity.RPC, identity.Genesis)
		if member := identity.Member; member != nil {
			fmt.Fprintf(w, "name     %s\noperator %s\n", member.Name, member.Operator)
		}
	})
}

func (c *cli) nodeUpgradeCommand() *cobra.Command {
	var (
		height    int64
		operators []string
	)
	cmd := &cobra.Command{
		Use:   "upgrade --at HEIGHT --operator KEY,...",
		Short: "Schedule a chain's one upgrade from protocol 1, which has no voters",
		Long: "Writes config/upgrade.json. Every node needs the same file, and must be restarted with it\n" +
			"before that height. Later upgrades go by vote: see 'quintet gov propose'.",
		Example: "  quintet node upgrade --at 120000 --operator operator0,operator1,operator2,operator3",
		Args:    argCount(0, 0),
		RunE: func(*cobra.Command, []string) (err error) {
			keys := make([]contracts.Key, len(operators))
			for i, operator := range operators {
				if keys[i], err = c.identity(operator); err != nil {
					return err
				}
			}
			// A running node's database is locked; it makes the same check when it restarts.
			if reached, version, err := node.Progress(c.home, c.extra...); err == nil && version > 1 {
				return fmt.Errorf("the chain runs protocol %d already; later upgrades go by 'quintet gov propose'", version)
			} else if err == nil && height < reached+2 {
				return fmt.Errorf("--at %d is too early: this node has executed block %d", height, reached)
			}
			upgrade, err := node.ScheduleUpgrade(c.home, height, keys)
			if err != nil {
				return err
			}
			result := struct {
				File    string       `json:"file"`
				Height  int64        `json:"height"`
				Members []gov.Member `json:"members"`
			}{node.UpgradeFile(c.home), upgrade.Height, upgrade.Members}
			return c.print(result, func(w io.Writer) {
				c.printMembers(w, result.Members)
				fmt.Fprintf(w, "Copy %s to every node, and restart each before block %d.\n", result.File, result.Height-1)
			})
		},
	}
	cmd.Flags().Int64Var(&height, "at", 0, "the first block under protocol 2 (required)")
	cmd.Flags().StringSliceVar(&operators, "operator", nil, "the key that will vote for each validator, in the genesis's order (required)")
	_, _ = cmd.MarkFlagRequired("at"), cmd.MarkFlagRequired("operator") // they fail only for an unknown flag
	return cmd
}
