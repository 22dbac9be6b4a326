package explorer

import (
	"fmt"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// program is a committed transaction, run again for its log.
type program struct {
	*zkvm.Result
	tx      *zkvm.Tx
	effects *ledger.Effects
	calls   []contracts.Call
}

func (v *visit) run(raw []byte) (*program, error) {
	tx, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	p := &program{tx: tx}
	if p.Result, _, err = zkvm.Run(tx, zkvm.Options{ChainID: v.ChainID, Schedule: v.status.Params.Prices}); err != nil {
		return nil, err
	}
	for _, entry := range p.Log {
		if call, ok := asCall(entry); ok {
			p.calls = append(p.calls, call)
		}
	}
	p.effects, err = ledger.ReadLog(p.Result)
	return p, err
}

// chainData returns an entry's bytes if the chain reads them.
func chainData(entry zkvm.Entry) []byte {
	if data, ok := entry.(*zkvm.Data); ok && data.TopLevel {
		text, _ := data.Item.(zkvm.String)
		return text
	}
	return nil
}

func asCall(entry zkvm.Entry) (contracts.Call, bool) {
	call, err := contracts.DecodeCall(chainData(entry))
	return call, err == nil
}

// summary says in a few words what the transaction does, and in which VM.
func (p *program) summary() (machine, text string) {
	if len(p.calls) > 0 {
		first := p.calls[0]
		if text = first.Contract + "." + first.Method; len(p.calls) > 1 {
			text += fmt.Sprintf(" +%d", len(p.calls)-1)
		}
		return machineOf(first.Contract), text
	}
	for _, entry := range p.Log {
		switch entry.(type) {
		case *zkvm.Issue:
			return "zkvm", "issuance"
		case *zkvm.Import:
			return "zkvm", "import"
		case *zkvm.Export:
			return "zkvm", "export"
		}
	}
	return "zkvm", fmt.Sprintf("transfer %d → %d", len(p.effects.Inputs), len(p.effects.Outputs))
}

// machineOf names the colour of a contract, or of a family of priced operations.
func machineOf(name string) string {
	switch name {
	case "zkvm", "policy":
		return name
	case "vault", "vil":
		return "vil"
	case "dataset", "filter":
		return "filter"
	case "rho", "rholang":
		return "rholang"
	}
	return "chain"
}

// logRow is an entry of the log.
type logRow struct {
	Kind   string
	Output string // the id of the output that it spends or makes
	Text   string
}

func (p *program) logRows() []logRow {
	rows := make([]logRow, len(p.Log))
	for i, entry := range p.Log {
		rows[i] = p.logRow(entry)
	}
	return rows
}

func (p *program) logRow(entry zkvm.Entry) logRow {
	switch e := entry.(type) {
	case *zkvm.Input:
		return logRow{Kind: "input", Output: e.ID.String()}
	case *zkvm.Output:
		items := make([]string, min(len(e.Items), shownItems))
		for i := range items {
			items[i] = clipTo(itemText(e.Items[i]), lineRunes)
		}
		return logRow{"output", e.ID.String(), mention(items, len(e.Items))}
	case *zkvm.Nonce:
		return logRow{Kind: "nonce", Text: e.ID.String()}
	case *zkvm.Issue:
		return logRow{Kind: "issue", Text: fmt.Sprintf("asset %s, quantity committed as %s", e.Flavor, short(e.Quantity.String()))}
	case *zkvm.Retire:
		if p.isFee(e) {
			return logRow{Kind: "retire", Text: number(p.effects.Fee.Amount) + " coin, the fee"}
		}
		return logRow{Kind: "retire", Text: itemText(e.Value)}
	case *zkvm.Import:
		return logRow{Kind: "import", Text: fmt.Sprintf("%s of asset %s, against %s", number(e.Quantity), e.Flavor, bytesText(e.Reference))}
	case *zkvm.Export:
		return logRow{Kind: "export", Text: fmt.Sprintf("%s of asset %s, to %s", number(e.Quantity), e.Flavor, bytesText(e.Destination))}
	case *zkvm.Data:
		return p.dataRow(e)
	}
	return logRow{Kind: "unknown"}
}

func (p *program) isFee(e *zkvm.Retire) bool {
	return p.effects.Fee != nil && e.Value == zkvm.ClearValue(p.effects.Fee.Amount, zkvm.NativeFlavor())
}

func (p *program) dataRow(e *zkvm.Data) logRow {
	if call, ok := asCall(e); ok {
		return logRow{Kind: "call", Text: call.Contract + "." + call.Method}
	}
	data := string(chainData(e))
	if fee := p.effects.Fee; fee != nil && data == string(fee.Encode()) {
		return logRow{Kind: "fee", Text: fmt.Sprintf("%s coin for %s gas and %s job gas", number(fee.Amount), number(fee.Gas), number(fee.JobGas))}
	}
	if note, ok := strings.CutPrefix(data, string(ledger.EncodeNote(nil))); ok {
		return logRow{Kind: "note", Text: size(int64(len(note))) + " for the owner of the output above"}
	}
	return logRow{Kind: "data", Text: itemText(e.Item)}
}

func itemText(item zkvm.Item) string {
	switch item := item.(type) {
	case zkvm.Value:
		return "a value committed as " + short(item.Quantity.String()) + " of " + short(item.Flavor.String())
	case zkvm.String:
		return bytesText(item)
	case zkvm.Point:
		return "point " + item.String()
	default:
		return fmt.Sprint("scalar ", item)
	}
}
