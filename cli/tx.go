package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/zkvm/cosign"
)

func (c *cli) txCommand() *cobra.Command {
	return group("tx", "Show, trace, co-sign and submit transactions", "  quintet send alice bob 250 --out pay.tx\n  quintet tx submit pay.tx",
		c.txShowCommand(), c.txSubmitCommand(), c.txTraceCommand(), c.txDraftCommand(), c.txSignCommand())
}

// readTxOrDraft reads a file that holds a raw transaction or a draft.
func (c *cli) readTxOrDraft(path string) ([]byte, *cosign.Draft, error) {
	data, err := c.readFile(path)
	if err != nil {
		return nil, nil, err
	}
	if len(data) == 0 {
		return nil, nil, fmt.Errorf("%s is empty, and so no transaction", path)
	}
	// A draft is text, which mail and editors may have re-encoded.
	text, err := source.Decode(data)
	if err != nil || strings.ContainsRune(text, 0) {
		return data, nil, nil
	}
	if !cosign.IsDraft(data) && !strings.HasPrefix(strings.TrimSpace(text), "{") {
		return nil, nil, fmt.Errorf("%s is malformed: a raw transaction is binary and a draft is one JSON object, but it starts with %.20q", path, text)
	}
	draft, err := cosign.Parse([]byte(text))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return nil, draft, nil
}

// readTx reads a raw transaction, or a draft that all have signed.
func (c *cli) readTx(path string) ([]byte, error) {
	raw, draft, err := c.readTxOrDraft(path)
	if draft == nil {
		return raw, err
	}
	if draft.Stage() != cosign.Complete {
		return nil, fmt.Errorf("%s is not ready: %s", path, txDraftNext(draft))
	}
	tx, err := draft.Tx()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return tx.Bytes(), nil
}

// txArgument tells a hash or txid from the name of a file.
func (c *cli) txArgument(text string) (id client.Hash, onChain bool, err error) {
	if id, err = client.ParseHash(text); err == nil {
		return id, true, nil
	}
	if _, err := os.Stat(c.path(text)); text != "-" && errors.Is(err, os.ErrNotExist) {
		return id, false, fmt.Errorf("%.80q is neither a file nor a hash or txid of 64 hex digits", text)
	}
	return id, false, nil
}

// txOutcome is what the chain made of a transaction.
type txOutcome struct {
	Hash       client.Hash       `json:"hash"`
	Bytes      int               `json:"bytes"`
	Height     int64             `json:"height,omitempty"`
	Code       uint32            `json:"code"`
	Error      string            `json:"error,omitempty"`
	Applied    bool              `json:"applied"`
	FailedCall *int              `json:"failed_call,omitempty"`
	GasUsed    uint64            `json:"gas_used"`
	JobGasUsed uint64            `json:"job_gas_used,omitempty"`
	Returns    [][]byte          `json:"returns,omitempty"`
	Events     []contracts.Event `json:"events,omitempty"`
	payoutFields
}

func (c *cli) txOutcome(ctx context.Context, node *client.Client, r *client.Receipt) txOutcome {
	o := txOutcome{
		payoutFields: c.payoutsOf(ctx, node, r, nil),
		Hash:         client.HashOf(r.Tx), Bytes: len(r.Tx), Height: r.Height, Applied: r.Applied, FailedCall: r.FailedCall,
		GasUsed: r.GasUsed, JobGasUsed: r.JobGasUsed, Returns: r.Returns, Events: r.Events,
	}
	if failure, ok := errors.AsType[*client.Error](r.Err); ok {
		o.Code, o.Error = failure.Code, failure.Error()
	}
	return o
}

func (o txOutcome) write(w io.Writer) {
	fmt.Fprintf(w, "hash      %s\nsize      %d bytes\n", o.Hash, o.Bytes)
	if o.Height > 0 {
		fmt.Fprintf(w, "height    %d\n", o.Height)
	} else {
		fmt.Fprintln(w, "height    none: simulated on the latest state, without checking proof, signature or fee")
	}
	switch {
	case o.Code == 0:
		fmt.Fprintln(w, "result    ok")
	case o.Applied:
		fmt.Fprintf(w, "result    code %d, %q; the payments and the fee stand\n", o.Code, o.Error)
	default:
		fmt.Fprintf(w, "result    code %d, %q; no effect\n", o.Code, o.Error)
	}
	fmt.Fprintf(w, "gas used  %d\n", o.GasUsed)
	if o.JobGasUsed > 0 {
		fmt.Fprintf(w, "job gas   %d\n", o.JobGasUsed)
	}
	o.payoutFields.write(w)
}

func (c *cli) txShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show HASH|TXID|FILE", Short: "Print what a transaction spends, makes and calls, and its result", Args: argCount(1, 1),
		Example: "  quintet tx show pay.tx",
		RunE: func(cmd *cobra.Command, args []string) error {
			if info, err := os.Stat(c.path(args[0])); err == nil && info.Mode().IsRegular() { // a pipe can be read only once
				_, draft, err := c.readTxOrDraft(args[0])
				if err != nil {
					return err
				}
				if draft != nil && draft.Stage() != cosign.Complete {
					return c.printDraft(args[0], draft, true)
				}
			}
			node, err := c.client(cmd.Context())
			if err != nil {
				return err
			}
			receipt, err := c.findTx(cmd.Context(), node, args[0], node.Tx)
			if pending, ok := errors.AsType[*pendingError](err); ok {
				return c.printPending(cmd.Context(), node, pending)
			} else if err != nil {
				return err
			}
			contents, err := readTxContents(cmd.Context(), node, receipt.Tx, nil)
			if err != nil {
				return err
			}
			result := struct {
				txOutcome
				*txContents
			}{c.txOutcome(cmd.Context(), node, receipt), contents}
			return c.print(result, func(w io.Writer) {
				result.txOutcome.write(w)
				contents.write(w, c.extra, txview.ShownBytes)
				writeTxReturns(w, c.extra, contents.Calls, receipt.Returns)
				writeTxEvents(w, receipt)
			})
		},
	}
}

func writeTxEvents(w io.Writer, receipt *client.Receipt) {
	for _, event := range receipt.Events {
		if event.Type == "quintet" || event.Type == "ledger" { // they repeat the lines above
			continue
		}
		fmt.Fprintf(w, "event     %s", event.Type)
		for _, attribute := range event.Attributes {
			fmt.Fprintf(w, " %s=%.200q", attribute.Key, attribute.Value)
		}
		fmt.Fprintln(w)
	}
}
