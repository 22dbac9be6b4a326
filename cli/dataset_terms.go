package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/wallet"
)

// coinFlag is a number of coin, which unlike an amount may be 0.
type coinFlag uint64

func (f *coinFlag) String() string { return fmt.Sprint(uint64(*f)) }
func (*coinFlag) Type() string     { return "amount" }

func (f *coinFlag) Set(text string) error {
	if text = strings.TrimSuffix(text, ":coin"); text == "0" {
		*f = 0
		return nil
	}
	amount, err := parseAmount(text)
	*f = coinFlag(amount)
	return err
}

func addTermsFlags(cmd *cobra.Command, terms *dataset.Terms) {
	cmd.Flags().Var((*coinFlag)(&terms.Price), "price", "the coin that a buyer pays you for each job that is answered or suppressed")
	cmd.Flags().BoolVar(&terms.Review, "review", false, "let anyone request a job, and accept or reject each one yourself")
	cmd.Flags().StringVar(&terms.About, "description", "", "tell buyers what the data is, in public")
}

func (c *cli) datasetTermsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "terms NAME", Short: "Change a dataset's price, review or description", Args: argCount(1, 1),
		Long:    "Change a dataset's price, review or description. What you leave out stays as it is,\nand requests that were made before keep their price.",
		Example: "  quintet dataset terms people --price 500 --review=false --from alice",
	}
	var given dataset.Terms
	addTermsFlags(cmd, &given)
	cmd.MarkFlagsOneRequired("price", "review", "description")
	flags := addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, err := c.wallet(cmd.Context(), flags.from)
		if err != nil {
			return err
		}
		d, err := c.datasetWitnessed(cmd.Context(), w.Client(), args[0], "the dataset's terms")
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("price") {
			d.Price = given.Price
		}
		if cmd.Flags().Changed("review") {
			d.Review = given.Review
		}
		if cmd.Flags().Changed("description") {
			d.About = given.About
		}
		offer := dataset.Offer{Dataset: d.Name, Terms: d.Terms}
		if err := offer.Terms.Check(); err != nil {
			return err
		}
		request := wallet.Request{Calls: []contracts.Call{offer.Call()}}
		return c.submitWith(cmd.Context(), w, flags, request, func(*client.Receipt) (report, error) {
			c.datasetWarnUnsold(d)
			return report{d.Terms, func(w io.Writer) { datasetPrintTerms(w, d) }}, nil
		})
	}
	return cmd
}

func (c *cli) datasetWarnUnsold(d *dataset.Dataset) {
	if d.Price > 0 && !d.Review && d.Policy == "" {
		c.warnf("nobody can buy a job on %s until you attach a policy, or run 'quintet dataset terms %[1]s --review'", d.Name)
	}
}

func datasetPrintTerms(w io.Writer, d *dataset.Dataset) {
	if d.About != "" {
		fmt.Fprintf(w, "about     %s\n", datasetIndent(d.About))
	}
	fmt.Fprintf(w, "price     %d coin a job\n", d.Price)
	switch {
	case d.Review && d.Policy != "":
		fmt.Fprintf(w, "policy    %s, and the owner reviews each request that it allows\n", d.Policy)
	case d.Review:
		fmt.Fprintln(w, "policy    none; the owner reviews each request")
	case d.Policy != "":
		fmt.Fprintf(w, "policy    %s\n", d.Policy)
	default:
		fmt.Fprintln(w, "policy    none, so only the owner opens jobs")
	}
}

// datasetIndent keeps an owner's lines from passing for the command's own.
func datasetIndent(text string) string { return strings.ReplaceAll(text, "\n", "\n          ") }
