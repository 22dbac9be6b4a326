package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/guard"
	"github.com/quintet-chain/quintet/policy"
)

func addPolicyOwner(cmd *cobra.Command) *string {
	owner := cmd.Flags().String("owner", "", "the key, address or identity that deployed it (required)")
	_ = cmd.MarkFlagRequired("owner") // fails only for an unknown flag
	return owner
}

func (c *cli) connectForPolicies(ctx context.Context, owner string) (*client.Client, contracts.Key, error) {
	key, err := c.identity(owner)
	if err != nil {
		return nil, key, err
	}
	node, err := c.client(ctx)
	return node, key, err
}

func (c *cli) policyShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "show SET --owner KEY", Short: "Show a deployed set", Args: argCount(1, 1),
		Example: "  quintet policy show research --owner alice --disasm",
	}
	owner := addPolicyOwner(cmd)
	disasm := cmd.Flags().Bool("disasm", false, "list its bytecode, which is what decides")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		node, key, err := c.connectForPolicies(cmd.Context(), *owner)
		if err != nil {
			return err
		}
		deployed, err := node.PolicySet(cmd.Context(), key, args[0])
		if err != nil {
			return err
		}
		result := struct {
			*guard.Deployed
			Text string `json:"text,omitempty"`
		}{Deployed: deployed}
		if *disasm {
			set, err := policy.Load(deployed.Code)
			if err != nil {
				return err
			}
			result.Text = policy.Disassemble(set)
		}
		return c.print(result, func(w io.Writer) {
			fmt.Fprintf(w, "%s, revision %d, since block %d\nowner: %s\nsha256: %s (%d bytes)\n",
				deployed.Name, deployed.Revision, deployed.Height, deployed.Owner, deployed.Hash, deployed.Size)
			printPolicies(w, deployed.Policies, deployed.Fields)
			if *disasm {
				fmt.Fprint(w, "\n", result.Text)
			}
		})
	}
	return cmd
}

func (c *cli) policyListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list --owner KEY", Short: "List the sets that a key has deployed", Args: argCount(0, 0),
		Example: "  quintet policy list --owner alice",
	}
	owner := addPolicyOwner(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		node, key, err := c.connectForPolicies(cmd.Context(), *owner)
		if err != nil {
			return err
		}
		sets, err := node.PolicySets(cmd.Context(), key)
		if err != nil {
			return err
		}
		result := struct {
			Sets []guard.Summary `json:"sets"`
		}{sets}
		return c.print(result, func(w io.Writer) {
			printAligned(w, func(table io.Writer) {
				fmt.Fprintln(table, "NAME\tREVISION\tHEIGHT\tBYTES")
				for _, s := range sets {
					fmt.Fprintf(table, "%s\t%d\t%d\t%d\n", s.Name, s.Revision, s.Height, s.Size)
				}
			})
		})
	}
	return cmd
}
