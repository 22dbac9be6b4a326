package zkvm

import (
	"encoding/binary"
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

// Output is a contract at rest: a payload under a predicate commitment. As a
// log entry, it asks the ledger to keep the output until an input spends it.
type Output struct {
	ID    ID // the hash of all the other fields
	TxID  ID // the transaction that made it
	Items []Item
	Lock  Point // see [Lock.Commitment]
}

var outputDomain = transcript.New("ZkVM.output")

// NewOutput makes an output without a transaction, as for a genesis. The origin
// stands for the transaction's id.
func NewOutput(origin ID, lock Point, items ...Item) (*Output, error) {
	out := &Output{TxID: origin, Items: items, Lock: lock}
	if len(items) > maxPayload || out.size() > MaxOutputBytes {
		return nil, fmt.Errorf("%w: the limits are %d items and %d bytes", ErrOutputTooLarge, maxPayload, MaxOutputBytes)
	}
	if !lock.valid() {
		return nil, fmt.Errorf("lock: %w", ErrBadPoint)
	}
	for i, item := range items {
		if err := checkItem(item); err != nil {
			return nil, fmt.Errorf("item %d: %w", i, err)
		}
	}
	out.ID = outputID(out.Snapshot())
	return out, nil
}

func checkItem(item Item) error {
	switch item := item.(type) {
	case Scalar:
		if !item.reduced() {
			return ErrBadScalar
		}
	case Point:
		if !item.valid() {
			return ErrBadPoint
		}
	case Value:
		if !item.Quantity.valid() || !item.Flavor.valid() {
			return ErrBadPoint
		}
	case String:
	default:
		return ErrNotPortable
	}
	return nil
}

// ParseSnapshot decodes what [Output.Snapshot] returns. The output aliases the
// snapshot. Its points are not checked: a ledger holds only valid outputs, so
// finding the id there vouches for them.
func ParseSnapshot(snapshot []byte) (*Output, error) {
	r := reader{rest: snapshot}
	count := r.uint32()
	if count > maxPayload || len(snapshot) > MaxOutputBytes+len(ID{}) {
		return nil, fmt.Errorf("%w: the limits are %d items and %d bytes", ErrBadSnapshot, maxPayload, MaxOutputBytes)
	}
	out := &Output{Items: make([]Item, 0, min(int(count), len(snapshot)))}
	for len(out.Items) < int(count) && !r.short {
		item, err := r.item()
		if err != nil {
			return nil, err
		}
		out.Items = append(out.Items, item)
	}
	out.Lock, out.TxID = Point(r.fixed(32)), ID(r.fixed(32))
	if r.short || len(r.rest) > 0 {
		return nil, fmt.Errorf("%w: %d bytes is the wrong length for its items", ErrBadSnapshot, len(snapshot))
	}
	out.ID = outputID(snapshot)
	return out, nil
}

// Bytes returns the canonical encoding of the payload and the lock.
func (o *Output) Bytes() []byte {
	out := make([]byte, 0, o.size()+len(o.TxID))
	out = binary.LittleEndian.AppendUint32(out, uint32(len(o.Items)))
	for _, item := range o.Items {
		out = item.appendItem(out)
	}
	return append(out, o.Lock[:]...)
}

// Snapshot returns Bytes followed by TxID: what the inputs instruction takes.
func (o *Output) Snapshot() []byte { return append(o.Bytes(), o.TxID[:]...) }

// Value returns the payload if that is exactly one value, as in a payment.
func (o *Output) Value() (Value, bool) {
	if len(o.Items) != 1 {
		return Value{}, false
	}
	v, ok := o.Items[0].(Value)
	return v, ok
}

func (o *Output) size() int {
	size := 4 + len(o.Lock)
	for _, item := range o.Items {
		size += itemSize(item)
	}
	return size
}

func outputID(snapshot []byte) ID {
	t := outputDomain.Clone()
	t.Append("snapshot", snapshot)
	return challengeID(t, "id")
}
