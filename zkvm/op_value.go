package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// wire puts a value into the constraint system when it is first needed there,
// so one that is only passed along needs no openings.
func (m *machine) wire(v *value) (err error) {
	if v.wired {
		return nil
	}
	if v.wires.Quantity, err = m.commit(r1cs.Compressed(v.commitments.Quantity)); err != nil {
		return err
	}
	v.wires.Flavor, err = m.commit(r1cs.Compressed(v.commitments.Flavor))
	v.wired = true
	return err
}

// newValue wires a value whose range its caller must prove.
func (m *machine) newValue(quantity, flavor *point) (*value, error) {
	v := &value{commitments: Value{Point(quantity.use()), Point(flavor.use())}}
	return v, m.wire(v)
}

func (m *machine) newRangedValue(quantity, flavor *point) (*value, error) {
	v, err := m.newValue(quantity, flavor)
	if err != nil {
		return nil, err
	}
	return v, m.constrainRange(r1cs.Sum{v.wires.Quantity.Plus()}, quantityBits)
}

// reveal returns the unblinded commitment to a public scalar.
func (m *machine) reveal(public Scalar) (Point, error) {
	if err := m.charge(priceFlavor, 0); err != nil {
		return Point{}, err
	}
	p := unblinded(public)
	m.learn(p, public)
	return p, nil
}

func (m *machine) opIssue() error {
	issuer, quantity := pop[*point](m), pop[*point](m)
	entry := &Issue{Issuer: Predicate(issuer.Point), Quantity: quantity.Point, Flavor: IssuedFlavor(Predicate(issuer.Point))}
	flavor, err := m.reveal(entry.Flavor)
	if err != nil {
		return err
	}
	v, err := m.newRangedValue(quantity, &point{Point: flavor})
	if err != nil {
		return err
	}
	m.push(&contract{predicate: issuer, payload: []item{v}})
	return m.record(entry, 0)
}

// opBorrow proves the range of the positive half, as borrowing a negative
// quantity would otherwise mint money.
func (m *machine) opBorrow() error {
	flavor, quantity := pop[*point](m), pop[*point](m)
	positive, err := m.newRangedValue(quantity, flavor)
	if err != nil {
		return err
	}
	if err := m.reserve(1); err != nil {
		return err
	}
	owed, _, _ := m.cs.Gate(m.cs.Value(r1cs.Sum{positive.wires.Quantity.Minus()}), r1cs.Scalar{})
	m.cs.Constrain(r1cs.Sum{owed.Plus(), positive.wires.Quantity.Plus()})
	negative := &value{wires: cloak.Value{Quantity: owed, Flavor: positive.wires.Flavor}, wired: true, origin: borrowed}
	m.push(negative, positive)
	return nil
}

func (m *machine) opRetire() error {
	v := pop[*value](m)
	if err := v.storable(); err != nil {
		return err
	}
	return m.record(&Retire{v.commitments, m.place.depth == 0}, 0)
}

func (m *machine) opQty() error {
	v := m.at(0).(*value)
	err := m.wire(v)
	m.push(variable{v.wires.Quantity.Plus()})
	return err
}

func (m *machine) opFlavor() error {
	v := m.at(0).(*value)
	err := m.wire(v)
	m.push(variable{v.wires.Flavor.Plus()})
	return err
}

func checkCount(what string, n uint32) error {
	if n < 1 || n > MaxCloak {
		return fmt.Errorf("%w: it takes 1 to %d %s, not %d", ErrImmediate, MaxCloak, what, n)
	}
	return nil
}

func (m *machine) opCloak() error {
	if err := checkCount("inputs", m.now.M); err != nil {
		return err
	}
	if err := checkCount("outputs", m.now.N); err != nil {
		return err
	}
	inputs, outputs := int(m.now.M), int(m.now.N)
	if err := m.expect(aPoint, 0, 2*outputs); err != nil {
		return err
	}
	if err := m.expect(anyValue, 2*outputs, inputs); err != nil {
		return err
	}
	if err := m.reserve(cloak.Multipliers(inputs, outputs)); err != nil {
		return err
	}
	m.secondPhase = m.secondPhase || inputs > 1 || outputs > 1

	commitments, values := m.take(2*outputs), m.take(inputs)
	wires := make([]cloak.Value, 0, inputs+outputs)
	for _, it := range values {
		v := it.(*value)
		if err := m.wire(v); err != nil {
			return err
		}
		wires = append(wires, v.wires)
	}
	for i := range outputs {
		v, err := m.newValue(commitments[2*i+1].(*point), commitments[2*i].(*point))
		if err != nil {
			return err
		}
		wires = append(wires, v.wires)
		m.push(v) // lands below the commitments that are still to be read
	}
	return cloak.Cloak(m.cs, wires[:inputs], wires[inputs:])
}
