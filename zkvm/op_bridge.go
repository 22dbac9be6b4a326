package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// transfer holds the operands that import and export share.
type transfer struct {
	quantity uint64
	asset    []byte
	note     []byte // the reference of an import, or the destination of an export
	bridge   *point
}

func (m *machine) popTransfer() (t transfer, err error) {
	t.bridge, t.note, t.asset = pop[*point](m), pop[String](m), pop[String](m)
	for _, s := range [][]byte{t.asset, t.note} {
		if len(s) == 0 || len(s) > MaxBridgeBytes {
			return t, fmt.Errorf("%w: %d bytes, where 1 to %d fit", ErrBridgeString, len(s), MaxBridgeBytes)
		}
	}
	t.quantity, err = inRange(pop[Scalar](m), quantityBits)
	return t, err
}

func (m *machine) opImport() error {
	t, err := m.popTransfer()
	if err != nil {
		return err
	}
	bridge := Predicate(t.bridge.use())
	entry := &Import{
		ID: importID(bridge, t.note), Bridge: bridge, Asset: t.asset, Reference: t.note,
		Quantity: t.quantity, Flavor: ImportedFlavor(bridge, t.asset),
	}
	v := &value{}
	if v.commitments.Quantity, err = m.reveal(NewScalar(t.quantity)); err != nil {
		return err
	}
	if v.commitments.Flavor, err = m.reveal(entry.Flavor); err != nil {
		return err
	}
	m.result.Signers = append(m.result.Signers, bridge)
	m.push(v)
	return m.recordOnce(entry, len(t.asset)+len(t.note), entry.ID, ErrDuplicateImport)
}

func (m *machine) opExport() error {
	t, err := m.popTransfer()
	if err != nil {
		return err
	}
	v := pop[*value](m)
	if err := v.storable(); err != nil {
		return err
	}
	if err := m.wire(v); err != nil {
		return err
	}
	bridge := Predicate(t.bridge.Point)
	entry := &Export{Bridge: bridge, Asset: t.asset, Destination: t.note, Quantity: t.quantity, Flavor: ImportedFlavor(bridge, t.asset)}
	m.cs.Constrain(r1cs.Sum{v.wires.Quantity.Minus(), r1cs.Constant(NewScalar(t.quantity).field())})
	m.cs.Constrain(r1cs.Sum{v.wires.Flavor.Minus(), r1cs.Constant(entry.Flavor.field())})
	return m.record(entry, len(t.asset)+len(t.note))
}
