package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/wallet"
)

const defaultDelta = 1e-6

// capFlags are a private dataset's caps, as values of ε.
type capFlags struct {
	job, buyer float64
	given      func(flag string) bool
}

func (f *capFlags) bind(cmd *cobra.Command) {
	f.given = cmd.Flags().Changed
	cmd.Flags().Float64Var(&f.job, "max-job-epsilon", 0, "the most of the privacy budget that one request may take; 0 is no cap")
	cmd.Flags().Float64Var(&f.buyer, "max-buyer-epsilon", 0, "the most that one key's requests may take together; 0 is no cap")
}

// over returns the caps with those that were given replaced.
func (f *capFlags) over(caps dataset.Caps, p dataset.Privacy) (_ dataset.Caps, err error) {
	convert := func(flag string, epsilon float64, old uint64) (uint64, error) {
		switch {
		case !f.given(flag):
			return old, nil
		case p == dataset.Privacy{}:
			return 0, fmt.Errorf("--%s: only a dataset that is published with --epsilon has a budget to cap", flag)
		case epsilon == 0:
			return 0, nil
		}
		cost, err := p.Cost(epsilon)
		if err != nil {
			return 0, fmt.Errorf("--%s: %w", flag, err)
		}
		return cost, nil
	}
	if caps.Job, err = convert("max-job-epsilon", f.job, caps.Job); err != nil {
		return caps, err
	}
	caps.Buyer, err = convert("max-buyer-epsilon", f.buyer, caps.Buyer)
	return caps, err
}

// privacyFlags make a dataset private.
type privacyFlags struct {
	epsilon, delta float64
	capFlags
}

func (f *privacyFlags) bind(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.epsilon, "epsilon", 0, "make the dataset differentially private, with this budget for all its jobs together")
	cmd.Flags().Float64Var(&f.delta, "delta", defaultDelta, "the δ that goes with --epsilon")
	f.capFlags.bind(cmd)
}

func (f *privacyFlags) read() (p dataset.Privacy, caps dataset.Caps, err error) {
	if f.given("epsilon") {
		if p, err = dataset.NewPrivacy(f.epsilon, f.delta); err != nil {
			return p, caps, err
		}
	} else if f.given("delta") {
		return p, caps, usageError(errDeltaAlone)
	}
	caps, err = f.over(caps, p)
	return p, caps, err
}

var errDeltaAlone = errors.New("--delta goes with --epsilon")

// datasetWarnOfPrivacy points out a guarantee that is weaker than it may look.
func (c *cli) datasetWarnOfPrivacy(f *privacyFlags, rows int) {
	if f.epsilon > 10 {
		c.warnf("--epsilon %g allows answers that all but give a row away; 1 is usual", f.epsilon)
	}
	if f.delta*float64(rows) >= 1 {
		c.warnf("--delta %g is not below one in %d rows, as it should be", f.delta, rows)
	}
}

func datasetPrintBudget(w io.Writer, b *dataset.Budget) {
	if b == nil {
		return
	}
	fmt.Fprintf(w, "budget    epsilon %s left of %s, at delta %s\n", b.Remaining, b.Epsilon, b.Delta)
	fmt.Fprintf(w, "caps      %s for a job, %s for a buyer\n", cmp.Or(b.MaxJob, "none"), cmp.Or(b.MaxBuyer, "none"))
}

func (c *cli) datasetCapCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cap NAME", Short: "Limit what a request or a buyer takes from a private dataset's budget", Args: argCount(1, 1),
		Long:    "Limit what a request or a buyer takes from a private dataset's budget. A cap that you leave out\nstays as it is. Caps also hold when you accept a request, but not for 'job open'.",
		Example: "  quintet dataset cap people --max-job-epsilon 0.1 --max-buyer-epsilon 0.3 --from alice",
	}
	var given capFlags
	given.bind(cmd)
	cmd.MarkFlagsOneRequired("max-job-epsilon", "max-buyer-epsilon")
	flags := addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		node := w.Client()
		if _, err := datasetFind(cmd.Context(), node, args[0]); err != nil {
			return err
		}
		witness, err := c.datasetWitness(cmd.Context(), node, "the dataset's caps")
		if err != nil {
			return err
		}
		node = cmp.Or(witness, node)
		d, err := node.Dataset(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		spending, err := node.DatasetReader(cmd.Context()).Spending(d.ID)
		if err != nil {
			return err
		}
		if spending.Caps, err = given.over(spending.Caps, d.Privacy); err != nil {
			return err
		}
		request := wallet.Request{Calls: []contracts.Call{dataset.Cap{Dataset: d.ID, Caps: spending.Caps}.Call()}}
		return c.submitWith(cmd.Context(), w, flags, request, func(*client.Receipt) (report, error) {
			budget := new(spending.Budget(d.Privacy))
			return report{map[string]*dataset.Budget{"budget": budget}, func(w io.Writer) { datasetPrintBudget(w, budget) }}, nil
		})
	}
	return cmd
}
