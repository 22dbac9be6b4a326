package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) jobCommand() *cobra.Command {
	return group("job", "Ask questions of an encrypted dataset",
		"  quintet job open people --from alice --buyer bob --op count --where 'age >= 40'\n  quintet job result 1 --from bob",
		c.jobOpenCommand(), c.jobRequestCommand(), c.jobListCommand(), c.jobStatusCommand(), c.jobResultCommand())
}

func (c *cli) jobOpenCommand() *cobra.Command {
	var buyer string
	cmd := &cobra.Command{
		Use: "open DATASET", Short: "As a dataset's owner, open a job for a buyer",
		Example: "  quintet job open people --from alice --buyer bob --op sum --field income --where 'age >= 40' --round 1000",
	}
	cmd.Flags().StringVar(&buyer, "buyer", "", "the key or address that gets the answer (required)")
	_ = cmd.MarkFlagRequired("buyer") // fails only for an unknown flag
	return c.jobSubmitCommand(cmd, func(request dataset.Request) (contracts.Call, error) {
		address, err := c.address(buyer)
		if err != nil {
			return contracts.Call{}, fmt.Errorf("--buyer: %w", err)
		}
		return dataset.Open{Dataset: request.Dataset, Buyer: address.Identity(), SealingKey: address.SealingKey(), Job: request.Job}.Call()
	})
}

func (c *cli) jobRequestCommand() *cobra.Command {
	return c.jobSubmitCommand(&cobra.Command{
		Use: "request DATASET", Short: "As a buyer, open a job that the dataset's policy allows",
		Example: "  quintet job request people --from bob --op count --where 'age >= 40' --round 10",
	}, dataset.Request.Call)
}

// jobSubmitCommand completes a command whose call is made from the signer's request.
func (c *cli) jobSubmitCommand(cmd *cobra.Command, makeCall func(dataset.Request) (contracts.Call, error)) *cobra.Command {
	var spec filterJobFlags
	spec.register(cmd)
	flags := addSubmitFlags(cmd)
	cmd.Args = argCount(1, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		request, err := c.jobRequest(cmd.Context(), w, args[0], &spec)
		if err != nil {
			return err
		}
		call, err := makeCall(request)
		if err != nil {
			return err
		}
		return jobspec.Named(c.submitWith(cmd.Context(), w, flags, wallet.Request{Calls: []contracts.Call{call}}, jobReport))
	}
	return cmd
}

func (c *cli) jobRequest(ctx context.Context, w *wallet.Wallet, name string, spec *filterJobFlags) (dataset.Request, error) {
	d, err := datasetFind(ctx, w.Client(), name)
	if err != nil {
		return dataset.Request{}, err
	}
	// A false schema would make the signer approve another question than she typed.
	witness, err := c.datasetWitness(ctx, w.Client(), "the schema")
	if witness != nil {
		d, err = witness.Dataset(ctx, name)
	}
	if err != nil {
		return dataset.Request{}, err
	}
	job, err := spec.job(c, d.Schema)
	return dataset.Request{Dataset: d.ID, SealingKey: w.Key().Address().SealingKey(), Job: job}, err
}

func jobReport(receipt *client.Receipt) (report, error) {
	if receipt.Height == 0 {
		return report{}, nil // a dry run's id would mislead
	}
	if len(receipt.Returns) != 1 {
		return report{}, errors.New("the node's receipt holds no job id")
	}
	id, err := dataset.ReturnedID(receipt.Returns[0])
	return report{fields: map[string]uint64{"job": id}, human: func(w io.Writer) { fmt.Fprintf(w, "job       %d\n", id) }}, err
}
