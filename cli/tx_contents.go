package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/zkvm"
)

// txContents is what anyone can read from a transaction's log.
type txContents struct {
	TxID        zkvm.ID          `json:"txid"`
	MinTime     uint64           `json:"min_time"`
	MaxTime     uint64           `json:"max_time"`
	Fee         uint64           `json:"fee,string"`
	GasLimit    uint64           `json:"gas_limit"`
	JobGasLimit uint64           `json:"job_gas_limit"`
	Inputs      []zkvm.ID        `json:"inputs"`
	Outputs     []zkvm.ID        `json:"outputs"`
	Calls       []contracts.Call `json:"calls"`
	// Effects describes the log's other entries.
	Effects []string `json:"effects"`
}

// readTxContents runs a raw transaction's program, without checking its proof.
func readTxContents(ctx context.Context, node *client.Client, raw []byte, tracer zkvm.Tracer) (*txContents, error) {
	status, err := node.Status(ctx)
	if err != nil {
		return nil, err
	}
	tx, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, _, err := zkvm.Run(tx, zkvm.Options{ChainID: status.ChainID, Schedule: status.Params.Prices, Tracer: tracer})
	if err != nil {
		return nil, err
	}
	return newTxContents(result)
}

func newTxContents(result *zkvm.Result) (*txContents, error) {
	tx, err := txview.Read(result)
	if err != nil {
		return nil, err
	}
	t := &txContents{
		TxID: result.TxID, MinTime: result.MinTime, MaxTime: result.MaxTime, Inputs: append([]zkvm.ID{}, tx.Effects.Inputs...),
		Outputs: []zkvm.ID{}, Calls: append([]contracts.Call{}, tx.Calls...), Effects: []string{},
	}
	if fee := tx.Effects.Fee; fee != nil {
		t.Fee, t.GasLimit, t.JobGasLimit = fee.Amount, fee.Gas, fee.JobGas
	}
	for _, output := range tx.Effects.Outputs {
		t.Outputs = append(t.Outputs, output.ID)
	}
	for _, entry := range tx.Entries() {
		if entry.Effect != "" {
			t.Effects = append(t.Effects, entry.Effect)
		}
	}
	return t, nil
}

// txIndent lines text up with the values of the lines above it.
const txIndent = "          "

// write prints the contents, with the calls cut short as [txview.WriteDetails] does.
func (t *txContents) write(w io.Writer, extra txview.Contracts, limit int) {
	fmt.Fprintf(w, "txid      %s\nfee       %d coin, for at most %d gas", t.TxID, t.Fee, t.GasLimit)
	if t.JobGasLimit > 0 {
		fmt.Fprintf(w, " and %d job gas", t.JobGasLimit)
	}
	fmt.Fprintln(w)
	if t.MinTime > 0 {
		fmt.Fprintf(w, "from      %s\n", txTimeText(t.MinTime))
	}
	fmt.Fprintf(w, "until     %s\n", txTimeText(t.MaxTime))
	for _, id := range t.Inputs {
		fmt.Fprintf(w, "input     %s\n", id)
	}
	for _, id := range t.Outputs {
		fmt.Fprintf(w, "output    %s\n", id)
	}
	for _, effect := range t.Effects {
		fmt.Fprintf(w, "effect    %s\n", effect)
	}
	for _, call := range t.Calls {
		fmt.Fprintf(w, "call      %s.%s as %s\n", call.Contract, call.Method, call.Caller)
		if call.HasFunds() {
			txview.WriteDetails(w, txIndent, txview.Funds(call), nil, math.MaxInt)
		}
		txview.WriteDetails(w, txIndent, extra.Arguments(call), call.Args, limit)
	}
}

// writeTxReturns prints what each call returned.
func writeTxReturns(w io.Writer, extra txview.Contracts, calls []contracts.Call, returns [][]byte) {
	for i, returned := range returns {
		var details []contracts.Detail
		if i < len(calls) {
			details = extra.Result(calls[i], returned)
		}
		var text strings.Builder
		txview.WriteDetails(&text, txIndent, details, returned, txview.ShownBytes)
		fmt.Fprint(w, "returns   ", strings.TrimPrefix(text.String(), txIndent))
	}
}

func txTimeText(seconds uint64) string {
	if seconds > math.MaxInt32<<6 { // past the year 6000
		return "the end of time"
	}
	return time.Unix(int64(seconds), 0).UTC().Format(time.RFC3339)
}
