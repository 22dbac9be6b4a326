package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/dataset"
	"github.com/quintet-chain/quintet/filtervm"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/wallet/publish"
)

type datasetPublishFlags struct {
	csv      csvFlags
	options  publish.Options
	privacy  privacyFlags
	from     string
	columns  []string
	cooldown time.Duration
	dryRun   bool
}

type datasetPublishJSON struct {
	ID           uint64            `json:"id,omitempty"`
	Name         string            `json:"name"`
	Rows         int               `json:"rows"`
	Skipped      int               `json:"skipped"`
	Schema       filtervm.Schema   `json:"schema"`
	Profile      string            `json:"profile"`
	K            uint64            `json:"k"`
	Bytes        int64             `json:"bytes"`
	Transactions int               `json:"transactions"`
	Committee    dataset.Committee `json:"committee"`
	dataset.Terms
	Budget *dataset.Budget `json:"budget,omitempty"`
}

func (c *cli) datasetPublishCommand() *cobra.Command {
	var f datasetPublishFlags
	cmd := &cobra.Command{
		Use:   "publish CSV",
		Short: "Encrypt a table, upload it and deal its key to the validators",
		Long: "Encrypt a table, upload it and deal its key to the validators. Column names, category names,\n" +
			"widths and the number of rows are public. Repeat the command to resume an interrupted upload.",
		Example: "  quintet dataset publish people.csv --name people --from alice --columns age,sex,income --k 10\n" +
			"  quintet dataset publish people.csv --name people --from alice --redeal",
		Args: argCount(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.datasetPublish(cmd.Context(), args[0], &f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.options.Name, "name", "", "the dataset's name on the chain (required)")
	_ = cmd.MarkFlagRequired("name") // fails only for an unknown flag
	addFromFlag(cmd, &f.from)
	addIDFlag(cmd, &f.options.ID)
	flags.StringSliceVar(&f.columns, "columns", nil, "the columns to publish (default: all)")
	flags.Uint64Var(&f.options.K, "k", 0, "suppress the answer when a filter keeps fewer rows than this")
	flags.DurationVar(&f.cooldown, "cooldown", 0, "the time between one buyer's jobs, such as 10m")
	flags.StringVar(&f.options.Profile, "profile", "", "standard, large or deep, which runs every filter (default: the cheapest for the rows)")
	flags.BoolVar(&f.options.Redeal, "redeal", false, "deal the published dataset to the newest committee of custodians, without uploading it again")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the columns, the size and the estimated fee, and submit nothing")
	addTermsFlags(cmd, &f.options.Terms)
	f.privacy.bind(cmd)
	f.csv.bind(cmd)
	f.csv.bindTyping(cmd)
	return cmd
}

func (c *cli) datasetPublish(ctx context.Context, path string, f *datasetPublishFlags) error {
	if f.cooldown < 0 || f.cooldown%time.Second != 0 {
		return fmt.Errorf("--cooldown %s is not a whole number of seconds from 0 up", f.cooldown)
	}
	f.options.CooldownSeconds = uint64(f.cooldown / time.Second)
	var err error
	if f.options.Privacy, f.options.Caps, err = f.privacy.read(); err != nil {
		return err
	}
	f.csv.options.Declared = f.options.Privacy != dataset.Privacy{} && !f.options.Redeal
	node, err := c.client(ctx)
	if err != nil {
		return err
	}
	if f.csv.options.Format, err = publish.Format(ctx, node, f.options.Name); err != nil {
		return err
	}
	if f.options.Redeal && f.columns == nil {
		if f.columns, err = c.datasetColumns(ctx, f.options.Name); err != nil {
			return err
		}
	}
	table, err := c.loadCSV(path, &f.csv, f.columns)
	if err != nil {
		return err
	}
	w, err := c.wallet(ctx, f.from)
	if err != nil {
		return err
	}
	if f.options.Witness, err = c.datasetWitness(ctx, w.Client(), "the list of custodians, who together can read every row,"); err != nil {
		return err
	}
	rows := filtervm.Table{Schema: table.Schema, Rows: table.Rows, Batches: table.Batches}
	if !f.dryRun {
		if seal, err := publish.Finish(ctx, w, rows, f.options); err != nil {
			return c.submitFailure(seal, err)
		} else if seal != nil {
			return c.datasetPublishedBefore(ctx, node, f.options.Name, table.Skipped, seal)
		}
	}
	upload, err := publish.Prepare(ctx, w, rows, f.options)
	if err != nil {
		return err
	}
	c.datasetAnnounce(upload, f.options.Redeal)
	d := upload.Description
	result := datasetPublishJSON{0, d.Name, d.Rows, table.Skipped, d.Schema, d.Profile, d.K, upload.Bytes, upload.Transactions, upload.Committee, f.options.Terms, nil}
	if d.Private() {
		result.Budget = new(dataset.Spending{Caps: f.options.Caps}.Budget(d.Privacy))
		c.notef("all jobs together may spend epsilon %s, at delta %s; the dataset stays with this committee for good", result.Budget.Epsilon, result.Budget.Delta)
		c.datasetWarnOfPrivacy(&f.privacy, d.Rows)
	}
	c.datasetWarnUnsold(&dataset.Dataset{Description: d, Terms: f.options.Terms})
	if f.dryRun {
		estimate := &client.Receipt{GasUsed: upload.Gas}
		estimate.Fee = upload.Fee
		return c.printReceipt(estimate, report{fields: result})
	}
	bar := c.progress("uploading")
	done, err := upload.Run(ctx, func(done, total int64) { bar(int(done>>10), int(total>>10)) })
	if errors.Is(err, wallet.ErrInsufficientFunds) || err != nil && f.options.Redeal {
		return err
	} else if err != nil {
		return fmt.Errorf("%w; repeat the command to resume the upload", err)
	}
	total := *done.Seal
	result.ID, total.GasUsed, total.Fee, total.Merges = done.ID, done.GasUsed, done.Fee, nil
	if result.Committee = done.Committee; done.Committee.Number != upload.Committee.Number {
		c.notef("the custodians changed meanwhile, and the key went to committee %s", datasetCommittee(done.Committee))
	}
	return c.printReceipt(&total, report{fields: result, human: func(w io.Writer) {
		if f.options.Redeal {
			fmt.Fprintf(w, "dealt %s to committee %d\n", d.Name, done.Committee.Number)
			return
		}
		fmt.Fprintf(w, "published %s in %d transactions; the last, with the gas and fee of all:\n", d.Name, upload.Transactions)
	}})
}

// datasetPublishedBefore answers a repeated --id.
func (c *cli) datasetPublishedBefore(ctx context.Context, node *client.Client, name string, skipped int, seal *client.Receipt) error {
	d, err := node.Dataset(ctx, name)
	if err != nil {
		return unreported(seal, err)
	}
	committee, err := node.CommitteeOf(ctx, d.ID)
	if err != nil {
		return unreported(seal, err)
	}
	result := datasetPublishJSON{
		ID: d.ID, Name: d.Name, Rows: d.Rows, Skipped: skipped, Schema: d.Schema, Profile: d.Profile, K: d.K, Bytes: d.Bytes, Committee: committee, Terms: d.Terms,
	}
	return c.printReceipt(seal, report{fields: result, human: func(w io.Writer) { fmt.Fprintf(w, "published %s before; its last transaction:\n", d.Name) }})
}

// datasetColumns names the columns of a published dataset.
func (c *cli) datasetColumns(ctx context.Context, name string) (columns []string, err error) {
	node, err := c.client(ctx)
	if err != nil {
		return nil, err
	}
	d, err := datasetFind(ctx, node, name)
	if err != nil {
		return nil, err
	}
	for _, column := range d.Schema {
		columns = append(columns, column.Name)
	}
	return columns, nil
}

// datasetAnnounce says what becomes public and what it costs, before it is paid.
func (c *cli) datasetAnnounce(upload *publish.Upload, redeal bool) {
	if upload.Committee.Weakened() {
		c.warnf("the custodians have shrunk to %d, so f is 0: each one alone can decrypt every row; it takes four to prevent that", len(upload.Committee.Custodians))
	}
	if redeal {
		c.notef("dealing to committee %s takes about %d coin, and cancels running jobs; former custodians keep the pieces that they had",
			datasetCommittee(upload.Committee), upload.Fee)
		return
	}
	var schema strings.Builder
	d := upload.Description
	datasetPrintSchema(&schema, d.Schema)
	c.notef("%s%d rows encrypt to %s on the %s profile", schema.String(), d.Rows, datasetSize(upload.Bytes), d.Profile)
	if d.K == 0 && !d.Private() {
		c.notef("without --k, no answer is suppressed, however few rows it covers")
	}
	if upload.Remaining < upload.Bytes {
		c.notef("resuming: %s are on the chain already", datasetSize(upload.Bytes-upload.Remaining))
	}
	c.notef("uploading takes %d transactions and about %d coin", upload.Transactions, upload.Fee)
}
