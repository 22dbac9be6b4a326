package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/internal/input/jobspec"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/wallet"
)

func (c *cli) datasetCommand() *cobra.Command {
	return group("dataset", "Publish encrypted tables for others to question",
		"  quintet dataset publish people.csv --name people --from alice --k 10\n  quintet dataset show people",
		c.datasetPublishCommand(), c.datasetListCommand(), c.datasetShowCommand(), c.datasetTermsCommand(), c.datasetCapCommand(), c.datasetDeleteCommand())
}

func (c *cli) datasetListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the datasets on the chain", Example: "  quintet dataset list", Args: argCount(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			datasets, err := node.Datasets(cmd.Context())
			if err != nil {
				return err
			}
			return c.print(map[string][]*dataset.Dataset{"datasets": datasets}, func(w io.Writer) {
				if len(datasets) == 0 {
					fmt.Fprintln(w, "no datasets; add one with 'quintet dataset publish'")
					return
				}
				printAligned(w, func(w io.Writer) {
					fmt.Fprintln(w, "NAME\tROWS\tK\tSIZE\tSTATUS\tOWNER\tPRICE")
					for _, d := range datasets {
						fmt.Fprintf(w, "%s\t%d\t%d\t%s\t%s\t%s\t%d\n", d.Name, d.Rows, d.K, datasetSize(d.Bytes), datasetStatus(d), c.datasetKeyName(d.Owner), d.Price)
					}
				})
			})
		},
	}
}

type datasetShowJSON struct {
	*dataset.Dataset
	Committee       dataset.Committee `json:"committee"`
	NewestCommittee uint64            `json:"newest_committee"`
	Pending         []uint64          `json:"pending,omitempty"` // the oldest
	Budget          *dataset.Budget   `json:"budget,omitempty"`
}

func (c *cli) datasetShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show NAME", Short: "Show a dataset's columns, terms and committee", Example: "  quintet dataset show people", Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			d, err := datasetFind(cmd.Context(), node, args[0])
			if err != nil {
				return err
			}
			shown := datasetShowJSON{Dataset: d}
			if shown.Committee, err = node.CommitteeOf(cmd.Context(), d.ID); err != nil {
				return err
			}
			newest, err := node.NewestCommittee(cmd.Context())
			if err != nil {
				return err
			}
			shown.NewestCommittee = newest.Number
			if shown.Budget, err = node.Budget(cmd.Context(), d); err != nil {
				return err
			}
			shown.Pending, _, err = node.PendingJobs(cmd.Context(), d.Name, 0)
			if err != nil && !errors.Is(err, contracts.ErrUnknownMethod) { // a node of the first release has none
				return err
			}
			return c.print(shown, func(w io.Writer) {
				fmt.Fprintf(w, "name      %s (id %d)\nowner     %s\nstatus    %s\n", d.Name, d.ID, c.datasetKeyName(d.Owner), datasetStatus(d))
				fmt.Fprintf(w, "rows      %d of %d bits\nsize      %s, %s profile\n", d.Rows, d.RowBits, datasetSize(d.Bytes), d.Profile)
				fmt.Fprintf(w, "k         %d\ncooldown  %s\n", d.K, time.Duration(d.CooldownSeconds)*time.Second)
				datasetPrintBudget(w, shown.Budget)
				fmt.Fprintf(w, "committee %s\n", datasetCommittee(shown.Committee))
				if d.Status == dataset.Ready && newest.Number > shown.Committee.Number {
					remedy := "the owner can move it with 'dataset publish --redeal'"
					if d.Private() {
						remedy = "a private dataset cannot be moved"
					}
					fmt.Fprintf(w, "          %d of them are in the newest, %d, and an answer takes %d; %s\n",
						datasetOverlap(shown.Committee, newest), newest.Number, 2*shown.Committee.Faults()+1, remedy)
				}
				datasetPrintTerms(w, d)
				if len(shown.Pending) > 0 {
					fmt.Fprintf(w, "pending   since job %d; see 'quintet job list --pending %s'\n", shown.Pending[0], d.Name)
				}
				fmt.Fprintln(w)
				datasetPrintSchema(w, d.Schema)
			})
		},
	}
}

func (c *cli) datasetDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "delete NAME", Short: "Delete a dataset and cancel its open jobs",
		Long:    "Delete a dataset and cancel its open jobs, whose buyers get the price back.\nIts ciphertexts and sealed key stay in the block history.",
		Example: "  quintet dataset delete people --from alice", Args: argCount(1, 1),
	}
	flags := addSubmitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		request := wallet.Request{Calls: []contracts.Call{dataset.Delete{Dataset: args[0]}.Call()}}
		return c.submit(cmd.Context(), flags, request, nil)
	}
	return cmd
}

// datasetFind looks a dataset up, and suggests the nearest name if there is none.
func datasetFind(ctx context.Context, node *client.Client, name string) (*dataset.Dataset, error) {
	d, err := node.Dataset(ctx, name)
	if !errors.Is(err, dataset.ErrDatasetNotFound) {
		return d, err
	}
	all, _ := node.Datasets(ctx) // only for the hint
	var names []string
	for _, other := range all {
		names = append(names, other.Name)
	}
	return nil, fmt.Errorf("%w%s", err, cmp.Or(source.Suggest(name, names), "; see 'quintet dataset list'"))
}

// datasetWitnessed is datasetFind for a command that signs on the strength of it.
func (c *cli) datasetWitnessed(ctx context.Context, node *client.Client, name, what string) (*dataset.Dataset, error) {
	d, err := datasetFind(ctx, node, name)
	if err != nil {
		return nil, err
	}
	witness, err := c.datasetWitness(ctx, node, what)
	if witness != nil {
		return witness.Dataset(ctx, name)
	}
	return d, err
}

// datasetKeyName gives the name that this home has for a key, or else its hex.
func (c *cli) datasetKeyName(key contracts.Key) string {
	if ring, err := c.keyring(); err == nil {
		infos, _ := ring.List() // a damaged key file only costs a name
		for _, info := range infos {
			if info.Address.Identity() == key {
				return info.Name
			}
		}
	}
	return key.String()
}

func datasetCommittee(c dataset.Committee) string {
	return fmt.Sprintf("%d (n = %d custodians, f = %d)", c.Number, len(c.Custodians), c.Faults())
}

func datasetOverlap(a, b dataset.Committee) (shared int) {
	for _, custodian := range a.Custodians {
		if slices.Contains(b.Custodians, custodian) {
			shared++
		}
	}
	return shared
}

func datasetSize(bytes int64) string { return fmt.Sprintf("%.1f MB", float64(bytes)/1e6) }

func datasetStatus(d *dataset.Dataset) string {
	if d.Status == dataset.Uploading {
		return fmt.Sprintf("%s (%d%%)", d.Status, 100*d.Uploaded/max(d.Bytes, 1))
	}
	return string(d.Status)
}

func datasetPrintSchema(w io.Writer, schema filtervm.Schema) {
	const shown = 8
	printAligned(w, func(w io.Writer) {
		fmt.Fprintln(w, "COLUMN\tBITS\tTYPE")
		for _, column := range schema {
			kind := column.Kind.String()
			if column.Kind == filtervm.Decimal || column.Kind == filtervm.SignedDecimal {
				kind += fmt.Sprintf(", %d places", column.Decimals)
			}
			for _, name := range column.Categories[:min(shown, len(column.Categories))] {
				kind += fmt.Sprintf(" %q", name)
			}
			if more := len(column.Categories) - shown; more > 0 {
				kind += fmt.Sprintf(" and %d more", more)
			}
			kind = strings.Join(append([]string{kind}, jobspec.Notes(column)...), ", ")
			fmt.Fprintf(w, "%s\t%d\t%s\n", strings.Join(strings.Fields(column.Name), " "), column.Width, kind)
		}
	})
}
