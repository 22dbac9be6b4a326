package cli

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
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
	effects, err := ledger.ReadLog(result)
	if err != nil {
		return nil, err
	}
	t := &txContents{
		TxID: result.TxID, MinTime: result.MinTime, MaxTime: result.MaxTime,
		Inputs: append([]zkvm.ID{}, effects.Inputs...), Outputs: []zkvm.ID{}, Calls: []contracts.Call{}, Effects: []string{},
	}
	if fee := effects.Fee; fee != nil {
		t.Fee, t.GasLimit, t.JobGasLimit = fee.Amount, fee.Gas, fee.JobGas
	}
	for _, output := range effects.Outputs {
		t.Outputs = append(t.Outputs, output.ID)
	}
	for _, entry := range result.Log {
		if err := t.add(entry); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *txContents) add(entry zkvm.Entry) error {
	var effect string
	switch entry := entry.(type) {
	case *zkvm.Issue:
		effect = fmt.Sprintf("issues the asset %s", entry.Flavor)
	case *zkvm.Retire:
		if entry.Value != zkvm.ClearValue(t.Fee, zkvm.NativeFlavor()) {
			effect = "retires a hidden value"
		}
	case *zkvm.Nonce:
		effect = fmt.Sprintf("uses the nonce %s", entry.ID)
	case *zkvm.Import:
		effect = fmt.Sprintf("imports %d of the asset %s", entry.Quantity, entry.Flavor)
	case *zkvm.Export:
		effect = fmt.Sprintf("exports %d of the asset %s to %s", entry.Quantity, entry.Flavor, txBytesText(entry.Destination, txShownBytes))
	case *zkvm.Data:
		if data, ok := entry.Item.(zkvm.String); ok && entry.TopLevel && contracts.IsCall(data) {
			call, err := contracts.DecodeCall(data)
			t.Calls = append(t.Calls, call)
			return err
		}
	}
	if effect != "" {
		t.Effects = append(t.Effects, effect)
	}
	return nil
}

// txShownBytes is how much of a byte string the text output shows.
const txShownBytes = 200

// write prints the contents, with at most limit bytes of each call's arguments.
func (t *txContents) write(w io.Writer, limit int) {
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
		fmt.Fprintf(w, "call      %s.%s as %s\n          %s\n", call.Contract, call.Method, call.Caller, txBytesText(call.Args, limit))
	}
}

func txTimeText(seconds uint64) string {
	if seconds > math.MaxInt32<<6 { // past the year 6000
		return "the end of time"
	}
	return time.Unix(int64(seconds), 0).UTC().Format(time.RFC3339)
}

// txBytesText shows text quoted, so that it cannot pose as further lines, and
// anything else in hex.
func txBytesText(data []byte, limit int) string {
	shown, rest := data[:min(len(data), limit)], ""
	if len(shown) < len(data) {
		rest = fmt.Sprintf("… (%d bytes in all)", len(data))
	}
	if utf8.Valid(data) && !bytes.ContainsFunc(data, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) }) {
		if strconv.CanBackquote(string(shown)) {
			return "`" + string(shown) + "`" + rest
		}
		return strconv.Quote(string(shown)) + rest
	}
	return fmt.Sprintf("0x%x%s", shown, rest)
}
