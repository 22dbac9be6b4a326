package ledger

import (
	"fmt"
	"iter"
	"strings"

	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/internal/wire"
)

const (
	outputPrefix = "ledger/output/"
	lastSeqKey   = "ledger/seq"
	seqIndex     = "seq/" // Seq → ID, outside the tree
)

// Output is an unspent output as the ledger keeps it.
type Output struct {
	ID   ID     `json:"id"`
	Seq  uint64 `json:"seq"` // order of creation, from 1
	TxID ID     `json:"txid"`
	Data []byte `json:"data"` // the ZkVM output's canonical bytes
	Note []byte `json:"note,omitempty"`
}

// Snapshot returns the string with which a program spends the output.
func (o Output) Snapshot() []byte { return append(o.Data[:len(o.Data):len(o.Data)], o.TxID[:]...) }

// OutputKey returns the tree key of an unspent output, for reading it with a
// proof; [DecodeOutput] reads the value.
func OutputKey(id ID) []byte { return []byte(outputKey(id)) }

func outputKey(id ID) string { return outputPrefix + string(id[:]) }

func (o Output) size() int { return len(o.ID) + len(o.TxID) + len(o.Data) + len(o.Note) }

func (o Output) encode() []byte {
	w := make(wire.Writer, 0, o.size())
	w.Uint64(o.Seq)
	w.Fixed(o.TxID[:])
	w.Bytes(o.Data)
	w.Fixed(o.Note)
	return w
}

// DecodeOutput reads the value stored under an output's key.
func DecodeOutput(id ID, value []byte) (Output, error) {
	r := wire.NewReader(value)
	output := Output{ID: id, Seq: r.Uint64(), TxID: r.Array32(), Data: r.Bytes(), Note: r.Rest()}
	if err := r.Done(); err != nil {
		return Output{}, fmt.Errorf("output %s: %w", id, err)
	}
	return output, nil
}

// seqKey reads the sequence number at the front of a stored output.
func seqKey(value []byte) string { return seqIndex + store.Number(wire.NewReader(value).Uint64()) }

// Index returns the index entry that a tree entry implies, or an empty key. A
// node that joins from a snapshot rebuilds its index with it.
func Index(key string, value []byte) (indexKey string, indexValue []byte) {
	id, ok := strings.CutPrefix(key, outputPrefix)
	if !ok {
		return "", nil
	}
	return seqKey(value), []byte(id)
}

// ScanOutputs visits the unspent outputs after a sequence number, in order,
// until visit returns false.
func ScanOutputs(view *store.View, after uint64, visit func(Output) (more bool)) (err error) {
	view.ScanIndex(seqIndex, seqIndex+store.Number(after)+"\x00", func(_ string, id []byte) bool {
		var output Output
		output, err = DecodeOutput(ID(id), view.Get(outputKey(ID(id))))
		return err == nil && visit(output)
	})
	return err
}

// UnspentSeqs yields the sequence numbers of the outputs that [ScanOutputs]
// visits, and reads only the index.
func UnspentSeqs(view *store.View, after uint64) iter.Seq[uint64] {
	return view.IndexNumbers(seqIndex, after)
}

// IsUnspent reports whether the output exists in the view.
func IsUnspent(view *store.View, id ID) bool { return view.Has(outputKey(id)) }
