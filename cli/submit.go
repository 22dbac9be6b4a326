package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// submitFlags are the flags of every command that submits a transaction.
type submitFlags struct {
	from   string
	id     string
	out    string
	dryRun bool
	gas    uint64
	funds  *fundsFlags // nil unless the command has called addFunds
}

// addSubmitFlags adds --from, --id, --out, --dry-run and --gas.
func addSubmitFlags(cmd *cobra.Command) *submitFlags {
	f := addSubmitFlagsWithoutFrom(cmd)
	addFromFlag(cmd, &f.from)
	return f
}

func addFromFlag(cmd *cobra.Command, from *string) {
	cmd.Flags().StringVar(from, "from", "", "the key that signs and pays (required)")
	_ = cmd.MarkFlagRequired("from") // fails only for an unknown flag
}

func addSubmitFlagsWithoutFrom(cmd *cobra.Command) *submitFlags {
	f := new(submitFlags)
	cmd.Flags().StringVar(&f.out, "out", "", "write the raw transaction to `FILE` and submit nothing")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "print the gas and the fee, and submit nothing")
	cmd.Flags().Uint64Var(&f.gas, "gas", 0, "gas limit; skips the simulation that otherwise sets it")
	addIDFlag(cmd, &f.id)
	cmd.MarkFlagsMutuallyExclusive("out", "dry-run")
	cmd.MarkFlagsMutuallyExclusive("out", "id")
	return f
}

func addIDFlag(cmd *cobra.Command, id *string) {
	cmd.Flags().Var(idFlag{id}, "id", "your own `ID` for this transaction, which makes the command safe to repeat")
}

// idFlag refuses an empty id, as an unset variable would silently give.
type idFlag struct{ id *string }

func (f idFlag) String() string { return *f.id }
func (f idFlag) Type() string   { return "string" }
func (f idFlag) Set(id string) error {
	*f.id = id
	return wallet.CheckID(id)
}

// report is what a command prints besides its receipt.
type report struct {
	fields any // a struct or map, whose JSON fields join the receipt's
	human  func(w io.Writer)
}

// submit sends, estimates or writes out a request, as the flags say. describe
// may be nil; it gets a simulated receipt with --dry-run, and none with --out.
func (c *cli) submit(ctx context.Context, f *submitFlags, request wallet.Request, describe func(*client.Receipt) (report, error)) error {
	w, err := c.wallet(ctx, f.from)
	if err != nil {
		return err
	}
	return c.submitWith(ctx, w, f, request, describe)
}

// submitWith is submit for a command that has opened the wallet already.
func (c *cli) submitWith(ctx context.Context, w *wallet.Wallet, f *submitFlags, request wallet.Request, describe func(*client.Receipt) (report, error)) error {
	request.ID = f.id
	if f.gas != 0 {
		request.Gas = f.gas
	}
	var err error
	if request.Calls, err = c.fund(f.funds, request.Calls); err != nil {
		return err
	}
	if f.out != "" {
		return c.submitToFile(ctx, w, request, f.out)
	}
	send := w.Send
	if f.dryRun {
		send = w.Estimate
	}
	receipt, err := send(ctx, request)
	if err != nil {
		return c.submitFailure(receipt, err)
	}
	var own report
	if describe != nil {
		if own, err = describe(receipt); err != nil {
			return unreported(receipt, err)
		}
	}
	paid := c.payoutsOf(ctx, w.Client(), receipt, new(w.Key().Identity()))
	if f.funds != nil && paid.PaidOut == nil {
		paid.PaidOut = map[string]string{}
	}
	return c.printPaidReceipt(receipt, own, paid)
}

// submitFailure says what a failure cost, and the way out where there is one.
func (c *cli) submitFailure(receipt *client.Receipt, err error) error {
	if receipt != nil && receipt.Height > 0 && receipt.Applied {
		_, fee := receipt.Total()
		if len(receipt.Payouts) > 0 {
			err = fmt.Errorf("%w; the funds that were sent have come back", err)
		}
		return fmt.Errorf("%w; the calls of %s were rolled back in block %d, and its payments and fee of %d coin stand", err, receipt.Hash, receipt.Height, fee)
	}
	if errors.Is(err, wallet.ErrFeeAboveCap) {
		return fmt.Errorf("%w; if that is the right price, raise --max-fee", err)
	}
	if shortage, ok := errors.AsType[*wallet.ShortageError](err); ok && shortage.Asset != wallet.Coin {
		return fmt.Errorf("%w: this needs %d %s, and the key has %d", wallet.ErrInsufficientFunds, shortage.Needed, c.assetNames().of(shortage.Asset), shortage.Available)
	}
	if fragmented, ok := errors.AsType[*wallet.FragmentedError](err); ok && !errors.Is(err, client.ErrUnconfirmed) {
		return fmt.Errorf("%w; run 'quintet asset merge %s' first", err, c.assetNames().of(fragmented.Asset))
	}
	return err
}

type receiptFields struct {
	Hash       client.Hash `json:"hash,omitzero"`
	TxID       zkvm.ID     `json:"txid,omitzero"`
	Height     int64       `json:"height,omitempty"`
	GasUsed    uint64      `json:"gas_used"`
	JobGasUsed uint64      `json:"job_gas_used,omitempty"`
	Fee        uint64      `json:"fee,string"`
	DryRun     bool        `json:"dry_run,omitempty"`
	// Merges came first, and GasUsed and Fee include theirs.
	Merges []receiptFields `json:"merges,omitempty"`
}

func newReceiptFields(r *client.Receipt) receiptFields {
	f := receiptFields{Hash: r.Hash, TxID: r.TxID, Height: r.Height, JobGasUsed: r.JobGasUsed, DryRun: r.Height == 0}
	f.GasUsed, f.Fee = r.Total()
	for _, merge := range r.Merges {
		f.Merges = append(f.Merges, newReceiptFields(merge))
	}
	return f
}

// unreported keeps a failure after the block from passing for a failure to pay.
func unreported(r *client.Receipt, err error) error {
	if err == nil || r.Height == 0 {
		return err
	}
	return fmt.Errorf("%w: %w; %s is in block %d, so do not send it again", errUnreported, err, r.Hash, r.Height)
}

// printReceipt prints a command's own report and the receipt as one result.
func (c *cli) printReceipt(r *client.Receipt, own report) error {
	return c.printPaidReceipt(r, own, payoutFields{})
}

func (c *cli) printPaidReceipt(r *client.Receipt, own report, paid payoutFields) (err error) {
	defer func() { err = unreported(r, err) }()
	total, fields := newReceiptFields(r), map[string]json.RawMessage{}
	for _, part := range []any{own.fields, paid, total} {
		if part == nil {
			continue
		}
		data, err := json.Marshal(part)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(data, &fields); err != nil {
			return err
		}
	}
	return c.print(fields, func(w io.Writer) {
		if own.human != nil {
			own.human(w)
		}
		paid.write(w)
		if r.Height == 0 {
			fmt.Fprintln(w, "dry run: nothing was submitted")
		} else {
			fmt.Fprintf(w, "hash      %s\ntxid      %s\nheight    %d\n", r.Hash, r.TxID, r.Height)
		}
		if len(r.Merges) > 0 {
			fmt.Fprintf(w, "merges    %d beforehand, which account for %d coin of the fee\n", len(r.Merges), total.Fee-r.Fee)
		}
		fmt.Fprintf(w, "gas used  %d\n", total.GasUsed)
		if r.JobGasUsed > 0 {
			fmt.Fprintf(w, "job gas   %d\n", r.JobGasUsed)
		}
		fmt.Fprintf(w, "fee       %d coin\n", total.Fee)
	})
}

func (c *cli) submitToFile(ctx context.Context, w *wallet.Wallet, request wallet.Request, path string) error {
	if path == "-" && c.json {
		return usageError(errors.New("--out - and --json both need standard output; name a file"))
	}
	raw, err := w.Build(ctx, request)
	if err != nil {
		return c.submitFailure(nil, err)
	}
	if path == "-" {
		_, err := c.stdout.Write(raw)
		return err
	}
	contents, err := readTxContents(ctx, w.Client(), raw, nil)
	if err != nil {
		return err
	}
	if err := os.WriteFile(c.path(path), raw, 0o600); err != nil {
		return err
	}
	result := struct {
		File  string      `json:"file"`
		Bytes int         `json:"bytes"`
		Hash  client.Hash `json:"hash"`
		TxID  zkvm.ID     `json:"txid"`
		Fee   uint64      `json:"fee,string"`
	}{path, len(raw), client.HashOf(raw), contents.TxID, contents.Fee}
	return c.print(result, func(w io.Writer) {
		fmt.Fprintf(w, "wrote %d bytes to %s; send them with 'quintet tx submit'\nhash      %s\ntxid      %s\nfee       %d coin\n",
			result.Bytes, path, result.Hash, result.TxID, result.Fee)
	})
}

// printAligned lines up the tab-separated rows that write prints.
func printAligned(w io.Writer, write func(table io.Writer)) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	write(table)
	_ = table.Flush() // c.print writes to memory
}
