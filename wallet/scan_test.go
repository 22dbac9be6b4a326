package wallet

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/zkvm"
)

func ledgerOutput(note []byte, lock zkvm.Lock, items ...zkvm.Item) ledger.Output {
	output := must(zkvm.NewOutput(zkvm.ID{7}, lock.Commitment(), items...))
	return ledger.Output{ID: output.ID, TxID: output.TxID, Data: output.Bytes(), Note: note}
}

func paid(to Address, asset Asset, amount uint64) ledger.Output {
	invoice := must(to.Invoice(asset, amount))
	return ledgerOutput(invoice.Note, invoice.Lock, invoice.Amount.Value())
}

func TestScanFindsOwnOutputsInOrder(t *testing.T) {
	key, other := NewKey(), NewKey()
	foreign := paid(other.Address(), Coin, 5)
	outputs := slices.Repeat([]ledger.Output{foreign}, 3*scanBatch)
	want := map[int]Amount{0: {Coin, 1}, scanBatch - 1: {key.Asset("gold"), math.MaxUint64}, scanBatch: {Coin, 3}, len(outputs) - 1: {Coin, 4}}
	var order []int
	for i := range outputs {
		if value, own := want[i]; own {
			outputs[i], order = paid(key.Address(), value.Asset, value.Amount), append(order, i)
		}
	}
	found := key.Scan(outputs)
	if len(found) != len(order) {
		t.Fatalf("found %d of %d", len(found), len(order))
	}
	keys := map[zkvm.Predicate]bool{zkvm.Predicate(key.Identity()): true}
	for n, i := range order {
		if found[n].ID != outputs[i].ID || (Amount{found[n].Asset, found[n].Amount}) != want[i] {
			t.Errorf("output %d: %+v", i, found[n])
		}
		coin, _, _ := key.Unlock(found[n])
		keys[coin.Lock.Predicate] = true
	}
	if len(keys) != len(order)+1 {
		t.Error("a one-time key repeats")
	}
}

func TestScanBelievesNoFalseNote(t *testing.T) {
	key := NewKey()
	invoice := must(key.Address().Invoice(Coin, 100))
	less, otherAsset, stolen := invoice.Amount, invoice.Amount, invoice.Lock
	less.Quantity, otherAsset.Flavor, stolen.Predicate = 1, zkvm.NewScalar(9), zkvm.NewSecretKey().Predicate()
	value := invoice.Amount.Value()
	lies := map[string]ledger.Output{
		"smaller quantity": ledgerOutput(invoice.Note, invoice.Lock, less.Value()),
		"other asset":      ledgerOutput(invoice.Note, invoice.Lock, otherAsset.Value()),
		"payer's key":      ledgerOutput(invoice.Note, stolen, value),
		"two values":       ledgerOutput(invoice.Note, invoice.Lock, value, value),
		"no value":         ledgerOutput(invoice.Note, invoice.Lock, zkvm.String("x")),
		"no note":          ledgerOutput(nil, invoice.Lock, value),
		"short note":       ledgerOutput(invoice.Note[:noteBytes-1], invoice.Lock, value),
		"garbage output":   {Data: []byte{1, 2}, Note: invoice.Note},
		"zero":             paid(key.Address(), Coin, 0),
	}
	for name, output := range lies {
		if found := key.Scan([]ledger.Output{output}); len(found) != 0 {
			t.Errorf("%s: found %+v", name, found)
		}
	}
	for i := range invoice.Note {
		note := slices.Clone(invoice.Note)
		note[i] ^= 2
		if len(key.Scan([]ledger.Output{ledgerOutput(note, invoice.Lock, value)})) != 0 {
			t.Errorf("byte %d of the note does not matter", i)
		}
	}
	if len(key.Scan([]ledger.Output{ledgerOutput(invoice.Note, invoice.Lock, value)})) != 1 {
		t.Error("the true output was not found")
	}
}

// BenchmarkScan reads pages of other people's outputs, from the node's JSON on.
// One op is one output; run it with -cpu 1 for the rate of one core.
func BenchmarkScan(b *testing.B) {
	key, other := NewKey(), NewKey().Address()
	var page api.OutputsPage
	for range 1000 {
		page.Outputs = append(page.Outputs, paid(other, Coin, 5))
	}
	encoded, scanned := must(json.Marshal(page)), 0
	b.ResetTimer()
	for ; scanned < b.N; scanned += len(page.Outputs) {
		if err := json.Unmarshal(encoded, &page); err != nil || len(key.Scan(page.Outputs)) != 0 {
			b.Fatal("the page is not all foreign", err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(scanned), "ns/op")
	b.ReportMetric(float64(scanned)/b.Elapsed().Seconds(), "outputs/s")
}
