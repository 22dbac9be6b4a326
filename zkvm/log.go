package zkvm

import (
	"crypto/sha256"
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

// Entry is one effect of a transaction: an [*Input], [*Output], [*Nonce],
// [*Issue], [*Retire], [*Import], [*Export] or [*Data].
type Entry interface {
	// absorb writes the entry into its leaf of the transaction id.
	absorb(t *transcript.Transcript)
}

// Input spends an output, which the ledger must hold.
type Input struct {
	ID       ID
	Snapshot []byte // see [ParseSnapshot]
}

// Nonce makes a transaction unique without an input. The ledger must refuse its
// id again until MaxTime has passed.
type Nonce struct {
	ID        ID
	Predicate Predicate
	MaxTime   uint64
}

// Issue creates a value.
type Issue struct {
	Issuer   Predicate
	Quantity Point
	Flavor   Scalar
}

// Retire destroys a value.
type Retire struct {
	Value Value
	// TopLevel is false if a called or delegated program retired it. The
	// transaction id fixes that through the program.
	TopLevel bool
}

// Import creates a value that a bridge holds on another chain. The ledger must
// accept its id only once.
type Import struct {
	ID        ID // the hash of Bridge and Reference
	Bridge    Predicate
	Asset     []byte // the asset's name on the other chain
	Reference []byte // the deposit on the other chain
	Quantity  uint64
	Flavor    Scalar
}

// Export destroys an imported value, for its bridge to release at Destination.
type Export struct {
	Bridge      Predicate
	Asset       []byte
	Destination []byte
	Quantity    uint64
	Flavor      Scalar
}

// Data annotates a transaction with a [Scalar], a [Point] or a [String].
type Data struct {
	Item Item
	// TopLevel is false if a called or delegated program made the entry. Such a
	// program may be a stranger's, so its entries carry no signer's authority.
	TopLevel bool
}

func (e *Input) absorb(t *transcript.Transcript)  { t.Append("input", e.ID[:]) }
func (o *Output) absorb(t *transcript.Transcript) { t.Append("output", o.Bytes()) }
func (e *Nonce) absorb(t *transcript.Transcript)  { t.Append("nonce", e.ID[:]) }

func (e *Issue) absorb(t *transcript.Transcript) {
	t.Append("issue.qty", e.Quantity[:])
	t.Append("issue.flavor", e.Flavor[:])
}

func (e *Retire) absorb(t *transcript.Transcript) {
	t.Append("retire.qty", e.Value.Quantity[:])
	t.Append("retire.flavor", e.Value.Flavor[:])
}

func (e *Import) absorb(t *transcript.Transcript) {
	t.Append("import", e.ID[:])
	t.AppendUint64("import.qty", e.Quantity)
	t.Append("import.flavor", e.Flavor[:])
}

func (e *Export) absorb(t *transcript.Transcript) {
	t.Append("export", e.Destination)
	t.AppendUint64("export.qty", e.Quantity)
	t.Append("export.flavor", e.Flavor[:])
}

func (e *Data) absorb(t *transcript.Transcript) {
	switch item := e.Item.(type) {
	case Scalar:
		t.Append("data.scalar", item[:])
	case Point:
		t.Append("data.point", item[:])
	case String:
		t.Append("data.string", item)
	}
	var top uint64
	if e.TopLevel {
		top = 1
	}
	t.AppendUint64("data.top", top)
}

var txidDomain = transcript.New("ZkVM.TransactionID")

// headerLeaf binds the id to one chain and to every byte of the program, and so
// to every constant in the constraint system.
func headerLeaf(chainID string, tx *Tx) ID {
	program := sha256.Sum256(tx.Program)
	t := txidDomain.Clone()
	t.Append("chain", []byte(chainID))
	t.AppendUint64("version", tx.Version)
	t.AppendUint64("mintime", tx.MinTime)
	t.AppendUint64("maxtime", tx.MaxTime)
	t.Append("program", program[:])
	return challengeID(t, "leaf")
}

func entryLeaf(entry Entry) ID {
	t := txidDomain.Clone()
	entry.absorb(t)
	return challengeID(t, "leaf")
}

// merkleRoot splits at the largest power of two below the count, as RFC 6962 does.
func merkleRoot(leaves []ID) ID {
	if len(leaves) == 1 {
		return leaves[0]
	}
	half := 1 << (bits.Len(uint(len(leaves)-1)) - 1)
	left, right := merkleRoot(leaves[:half]), merkleRoot(leaves[half:])
	t := txidDomain.Clone()
	t.Append("left", left[:])
	t.Append("right", right[:])
	return challengeID(t, "node")
}

func nonceID(p Predicate, maxTime uint64) ID {
	t := transcript.New("ZkVM.nonce")
	t.Append("predicate", p[:])
	t.AppendUint64("maxtime", maxTime)
	return challengeID(t, "id")
}

func importID(bridge Predicate, reference []byte) ID {
	t := transcript.New("ZkVM.import")
	t.Append("bridge", bridge[:])
	t.Append("reference", reference)
	return challengeID(t, "id")
}
