package cli

import (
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
		c.jobOpenCommand(), c.jobRequestCommand(), c.jobAcceptCommand(), c.jobRejectCommand(), c.jobCancelCommand(),
		c.jobListCommand(), c.jobStatusCommand(), c.jobResultCommand())
}

func (c *cli) jobOpenCommand() *cobra.Command {
	var buyer string
	cmd := &cobra.Command{
		Use: "open DATASET", Short: "As a dataset's owner, open a job for a buyer",
		Example: "  quintet job open people --from alice --buyer bob --op sum --field income --where 'age >= 40' --round 1000",
	}
	cmd.Flags().StringVar(&buyer, "buyer", "", "the key or address that gets the answer (required)")
	_ = cmd.MarkFlagRequired("buyer") // fails only for an unknown flag
	return c.jobSubmitCommand(cmd, addSubmitFlags(cmd), func(_ *dataset.Dataset, request dataset.Request) (contracts.Call, error) {
		address, err := c.address(buyer)
		if err != nil {
			return contracts.Call{}, fmt.Errorf("--buyer: %w", err)
		}
		return dataset.Open{Dataset: request.Dataset, Buyer: address.Identity(), SealingKey: address.SealingKey(), Job: request.Job}.Call()
	})
}

func (c *cli) jobRequestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "request DATASET", Short: "As a buyer, ask for a job and put its price in escrow",
		Long: "As a buyer, ask for a job and put its price in escrow. The dataset's policy or its owner decides.\n" +
			"The owner is paid if the job is answered or suppressed; in any other ending the price comes back.",
		Example: "  quintet job request people --from bob --op count --where 'age >= 40' --round 10 --max-price 500",
	}
	flags := addSubmitFlags(cmd)
	flags.addFunds(cmd)
	var maxPrice coinFlag
	cmd.Flags().Var(&maxPrice, "max-price", "send nothing if a job costs more coin than this (default: pay the dataset's price)")
	return c.jobSubmitCommand(cmd, flags, func(d *dataset.Dataset, request dataset.Request) (contracts.Call, error) {
		call, err := request.Call()
		if err != nil {
			return call, err
		}
		if call.Funds, err = c.parseFunds("pay", flags.funds.pay); err != nil {
			return call, err
		}
		if len(call.Funds) == 0 && d.Price > 0 {
			call.Funds = []contracts.Amount{{Asset: contracts.Coin, Amount: d.Price}}
		}
		if cmd.Flags().Changed("max-price") {
			if err := jobCheckMaxPrice(d, call.Funds, uint64(maxPrice)); err != nil {
				return call, err
			}
		}
		if d.Price > 0 {
			c.notef("a job on %s costs %d coin, which waits in escrow until it ends", d.Name, d.Price)
		}
		if d.Review {
			c.notef("the owner reviews each request; until then, 'quintet job cancel' withdraws it")
		}
		return call, nil
	})
}

// jobCheckMaxPrice bounds the funds too, as the price may rise to meet them before
// the request lands.
func jobCheckMaxPrice(d *dataset.Dataset, funds []contracts.Amount, most uint64) error {
	if d.Price > most {
		return fmt.Errorf("%w: a job on %q costs %d coin, and --max-price is %d", dataset.ErrUnderpaid, d.Name, d.Price, most)
	}
	for _, sent := range funds {
		if sent.Asset == contracts.Coin && sent.Amount > most {
			return usageError(fmt.Errorf("--pay %d is more than --max-price %d; leave out --pay to send just the price", sent.Amount, most))
		}
	}
	return nil
}

// jobSubmitCommand completes a command whose call is made from the signer's request.
func (c *cli) jobSubmitCommand(cmd *cobra.Command, flags *submitFlags, makeCall func(*dataset.Dataset, dataset.Request) (contracts.Call, error)) *cobra.Command {
	var spec filterJobFlags
	spec.register(cmd)
	cmd.Args = argCount(1, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		// A false schema would make the signer approve another question than she typed.
		d, err := c.datasetWitnessed(cmd.Context(), w.Client(), args[0], "the schema")
		if err != nil {
			return err
		}
		if err := spec.spendOn(d); err != nil {
			return err
		}
		job, err := spec.job(c, d.Schema, d.Format())
		if err != nil {
			return err
		}
		forecast, err := forecastJob(d, job)
		if err != nil {
			return jobspec.Named(err)
		}
		call, err := makeCall(d, dataset.Request{Dataset: d.ID, SealingKey: w.Key().Address().SealingKey(), Job: job})
		if err != nil {
			return err
		}
		err = c.submitWith(cmd.Context(), w, flags, wallet.Request{Calls: []contracts.Call{call}}, forecast.report)
		return jobspec.Named(jobExplainRefusal(cmd.Context(), w.Client(), d, err))
	}
	return cmd
}

type jobOpenedJSON struct {
	Job uint64 `json:"job,omitzero"`
	jobForecast
}

func (f jobForecast) report(receipt *client.Receipt) (report, error) {
	if receipt.Height == 0 && f.Epsilon == "" {
		return report{}, nil
	} else if receipt.Height == 0 { // a dry run's id would mislead
		return report{fields: f, human: f.write}, nil
	}
	if len(receipt.Returns) != 1 {
		return report{}, errors.New("the node's receipt holds no job id")
	}
	id, err := dataset.ReturnedID(receipt.Returns[0])
	return report{fields: jobOpenedJSON{id, f}, human: func(w io.Writer) {
		fmt.Fprintf(w, "job       %d\n", id)
		f.write(w)
	}}, err
}
