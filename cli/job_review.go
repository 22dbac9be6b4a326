package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) jobAcceptCommand() *cobra.Command {
	return c.jobDecideCommand(&cobra.Command{
		Use: "accept ID", Short: "As a dataset's owner, start a pending job", Example: "  quintet job accept 1 --from alice",
	}, dataset.Running, func(id uint64) contracts.Call { return dataset.Accept{Job: id}.Call() })
}

func (c *cli) jobRejectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "reject ID", Short: "As a dataset's owner, decline a pending job and refund its price",
		Example: "  quintet job reject 1 --reason 'round to 10, please' --from alice",
	}
	reason := cmd.Flags().String("reason", "", "tell the buyer why, in public")
	return c.jobDecideCommand(cmd, dataset.Rejected, func(id uint64) contracts.Call { return dataset.Reject{Job: id, Reason: *reason}.Call() })
}

func (c *cli) jobCancelCommand() *cobra.Command {
	return c.jobDecideCommand(&cobra.Command{
		Use: "cancel ID", Short: "As a buyer, withdraw a pending job and get its price back", Example: "  quintet job cancel 1 --from bob",
	}, dataset.Cancelled, func(id uint64) contracts.Call { return dataset.Cancel{Job: id}.Call() })
}

type jobStateJSON struct {
	Job   uint64        `json:"job"`
	State dataset.State `json:"state"`
}

// jobDecideCommand completes a command that takes a pending job to its next state.
func (c *cli) jobDecideCommand(cmd *cobra.Command, next dataset.State, makeCall func(id uint64) contracts.Call) *cobra.Command {
	flags := addSubmitFlags(cmd)
	cmd.Args = argCount(1, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		id, err := parseJobID(args[0])
		if err != nil {
			return err
		}
		return c.submit(cmd.Context(), flags, wallet.Request{Calls: []contracts.Call{makeCall(id)}}, func(*client.Receipt) (report, error) {
			return report{jobStateJSON{id, next}, func(w io.Writer) { fmt.Fprintf(w, "job       %d\nstate     %s\n", id, next) }}, nil
		})
	}
	return cmd
}
