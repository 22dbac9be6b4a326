package txview

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

// Entry is one entry of a log, in the forms in which it is shown.
type Entry struct {
	Type   string  // as ZkVM names it: input, output, nonce, issue, retire, import, export or data
	Kind   string  // the same, but call, fee or note for data that the chain reads
	Fields []Field // its exact content
	Output string  // the id of the output that it spends or makes
	Text   string  // its content in a few words, which may hold a user's text
	Effect string  // a line for a signer, if the fee, inputs, outputs and calls do not cover it
	Stated bool    // it retires the fee or a call's funds, whose amount is public
}

// Field is a named value.
type Field struct{ Name, Value string }

// Describe describes a log, given the calls in it and its stated fee, which may be nil.
func Describe(log []zkvm.Entry, fee *ledger.Fee, calls []contracts.Call) []Entry {
	entries, purposes := make([]Entry, len(log)), statedRetirements(fee, calls)
	for i, entry := range log {
		e := describe(entry)
		e.Kind = e.Type
		switch entry := entry.(type) {
		case *zkvm.Retire:
			// Each purpose explains one entry; a further one of that amount burns it.
			if left := purposes[entry.Value]; len(left) > 0 {
				e.Stated, e.Text, e.Effect, purposes[entry.Value] = true, left[0], "", left[1:]
			}
		case *zkvm.Data:
			e.Kind, e.Text = describeData(entry, fee)
		}
		entries[i] = e
	}
	return entries
}

// statedRetirements says, for each value that must be retired, what for.
func statedRetirements(fee *ledger.Fee, calls []contracts.Call) map[zkvm.Value][]string {
	purposes := map[zkvm.Value][]string{}
	add := func(a contracts.Amount, purpose string) {
		value := zkvm.ClearValue(a.Amount, zkvm.Scalar(a.Asset))
		purposes[value] = append(purposes[value], fmt.Sprintf("%s %s, %s", human.Number(a.Amount), a.Asset, purpose))
	}
	if fee != nil {
		add(contracts.Amount{Asset: contracts.Coin, Amount: fee.Amount}, "the fee")
	}
	for _, call := range calls {
		for _, amount := range call.Funds {
			add(amount, "sent to "+call.Contract+"."+call.Method)
		}
	}
	return purposes
}

func describe(entry zkvm.Entry) Entry {
	switch e := entry.(type) {
	case *zkvm.Input:
		return Entry{Type: "input", Output: e.ID.String(), Fields: []Field{{"id", e.ID.String()}}}
	case *zkvm.Output:
		items := make([]string, min(len(e.Items), human.ListItems))
		for i := range items {
			items[i] = human.Clip(itemText(e.Items[i]), human.LineRunes)
		}
		return Entry{
			Type: "output", Output: e.ID.String(), Text: human.List(items, len(e.Items)),
			Fields: []Field{{"id", e.ID.String()}, {"items", strconv.Itoa(len(e.Items))}, hexField("snapshot", e.Snapshot())},
		}
	case *zkvm.Nonce:
		return Entry{
			Type: "nonce", Text: e.ID.String(), Effect: "uses the nonce " + e.ID.String(),
			Fields: []Field{{"predicate", e.Predicate.String()}, numberField("maxtime", e.MaxTime)},
		}
	case *zkvm.Issue:
		return Entry{
			Type: "issue", Effect: "issues the asset " + e.Flavor.String(),
			Text:   fmt.Sprintf("asset %s, quantity committed as %s", e.Flavor, human.Short(e.Quantity.String())),
			Fields: []Field{{"flavor", e.Flavor.String()}, {"quantity_commitment", e.Quantity.String()}},
		}
	case *zkvm.Retire:
		return Entry{
			Type: "retire", Text: itemText(e.Value), Effect: "retires a hidden value",
			Fields: []Field{{"flavor_commitment", e.Value.Flavor.String()}, {"quantity_commitment", e.Value.Quantity.String()}},
		}
	case *zkvm.Import:
		return Entry{
			Type: "import", Effect: fmt.Sprintf("imports %d of the asset %s", e.Quantity, e.Flavor),
			Text:   fmt.Sprintf("%s of asset %s, against %s", human.Number(e.Quantity), e.Flavor, human.Bytes(e.Reference)),
			Fields: []Field{{"flavor", e.Flavor.String()}, numberField("quantity", e.Quantity), hexField("reference", e.Reference)},
		}
	case *zkvm.Export:
		return Entry{
			Type: "export", Effect: fmt.Sprintf("exports %d of the asset %s to %s", e.Quantity, e.Flavor, Quote(e.Destination, ShownBytes)),
			Text:   fmt.Sprintf("%s of asset %s, to %s", human.Number(e.Quantity), e.Flavor, human.Bytes(e.Destination)),
			Fields: []Field{{"flavor", e.Flavor.String()}, numberField("quantity", e.Quantity), hexField("destination", e.Destination)},
		}
	case *zkvm.Data:
		push, _ := new(zkvm.Builder).Push(e.Item).Program()
		in, _, _ := zkvm.Decode(push)
		kind, text, _ := strings.Cut(in.String(), ":")
		return Entry{Type: "data", Fields: []Field{{kind, text}, {"top_level", strconv.FormatBool(e.TopLevel)}}}
	}
	return Entry{Type: "unknown"}
}

func describeData(e *zkvm.Data, fee *ledger.Fee) (kind, text string) {
	data := chainData(e)
	if call, err := contracts.DecodeCall(data); err == nil {
		return "call", call.Contract + "." + call.Method
	}
	if fee != nil && bytes.Equal(data, fee.Encode()) {
		return "fee", fmt.Sprintf("%s coin for %s gas and %s job gas", human.Number(fee.Amount), human.Number(fee.Gas), human.Number(fee.JobGas))
	}
	if note, ok := bytes.CutPrefix(data, ledger.EncodeNote(nil)); ok {
		return "note", human.Size(int64(len(note))) + " for the owner of the output above"
	}
	return "data", itemText(e.Item)
}

func itemText(item zkvm.Item) string {
	switch item := item.(type) {
	case zkvm.Value:
		return "a value committed as " + human.Short(item.Quantity.String()) + " of " + human.Short(item.Flavor.String())
	case zkvm.String:
		return human.Bytes(item)
	case zkvm.Point:
		return "point " + item.String()
	default:
		return fmt.Sprint("scalar ", item)
	}
}

func numberField(name string, n uint64) Field { return Field{name, strconv.FormatUint(n, 10)} }

func hexField(name string, data []byte) Field { return Field{name, fmt.Sprintf("0x%x", data)} }
