package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/rholang"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) rhoDeployCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "deploy FILE --from KEY", Short: "Run a program in the chain's tuple space", Args: argCount(1, 1),
		Long: "Run a program in the chain's tuple space. What it leaves waiting stays there for later deploys.\n\n" +
			"The funds of --pay are in the purse `rho:funds:attached`, and what is left there comes back.\n\n" +
			"With --dry-run it runs for free and changes nothing, which is the way to ask a contract a question.",
		Example: "  quintet rho deploy token.rho --from alice\n  quintet rho deploy token_pay.rho --from bob --pay 250 --dry-run",
	}
	flags := addSubmitFlags(cmd)
	flags.addFunds(cmd)
	params := addRhoParams(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		text, err := c.readRhoSource(args[0], params)
		if err != nil {
			return err
		}
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		request := wallet.Request{Calls: []contracts.Call{rho.Deploy(text, w.Key().Address().SealingKey())}}
		return c.submitWith(cmd.Context(), w, flags, request, c.describeRhoDeploy)
	}
	return cmd
}

// readRhoSource reads a program for the chain, and finds its mistakes first.
func (c *cli) readRhoSource(path string, params *rhoParams) (string, error) {
	data, err := c.readFile(path)
	if err != nil {
		return "", err
	}
	if rholang.IsBytecode(data) {
		return "", fmt.Errorf("%s is bytecode, and the chain takes source text", path)
	}
	text, _, err := c.compileRho(path, data, params, nil)
	return text, cmp.Or(err, params.checkUsed())
}

func (c *cli) describeRhoDeploy(receipt *client.Receipt) (report, error) {
	if len(receipt.Returns) != 1 {
		return report{}, fmt.Errorf("%w: %d results for one call", client.ErrBadAnswer, len(receipt.Returns))
	}
	output, err := rho.DecodeOutput(receipt.Returns[0])
	return report{fields: output, human: func(w io.Writer) {
		c.writeRhoOutput(w, output)
		fmt.Fprintf(w, "deploy    %d\n", output.Deploy)
		for _, job := range output.Jobs {
			fmt.Fprintf(w, "job       %d\n", job)
		}
	}}, err
}

func (c *cli) rhoReadCommand() *cobra.Command {
	return &cobra.Command{
		Use: "read NAME", Short: "Print the messages that wait on a public channel, or an entry of the registry", Args: argCount(1, 1),
		Long: "Print the messages that wait on a public channel, oldest first, or an entry of the registry.\n\n" +
			"NAME is Rholang, such as '@(\"score\", 7)'. A bare word stands for that string, and a rho:id URI needs no backquotes.",
		Example: "  quintet rho read token\n  quintet rho read '@(\"score\", 7)' --verify\n  quintet rho read rho:id:4kx8...",
		RunE: func(cmd *cobra.Command, args []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			name := action.ChannelName(args[0])
			channel, err := node.RhoChannel(cmd.Context(), name)
			if err != nil {
				return err
			}
			return c.print(channel, func(w io.Writer) {
				if len(channel.Messages) == 0 {
					c.notef("no message waits on %s", name)
				}
				for _, message := range channel.Messages {
					fmt.Fprint(w, strings.Join(message.Values, ", "))
					if message.Persistent {
						fmt.Fprint(w, "  (persistent)")
					}
					fmt.Fprintln(w)
				}
			})
		},
	}
}
