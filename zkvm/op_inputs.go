package zkvm

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

func (m *machine) opInputs() error {
	if err := checkCount("snapshots", m.now.M); err != nil {
		return err
	}
	count := int(m.now.M)
	if err := m.expect(aPoint, 0, count); err != nil {
		return err
	}
	if err := m.expect(aString, count, count); err != nil {
		return err
	}
	predicates, snapshots := m.take(count), m.take(count)
	spent, contracts := make([]*Output, count), make([]*contract, count)
	for i, snapshot := range snapshots {
		out, err := m.spend(snapshot.(String))
		if err != nil {
			return err
		}
		spent[i], contracts[i] = out, &contract{predicate: predicates[i].(*point)}
		if !slices.EqualFunc(spent[0].Items, out.Items, alike) {
			return fmt.Errorf("%w: snapshots 0 and %d", ErrUnlikeInputs, i)
		}
	}
	m.unique = true
	for _, c := range contracts {
		m.push(c)
	}
	if count == 1 {
		return m.unlock(spent[0], contracts[0])
	}
	return m.unlockUnlinked(spent, contracts)
}

func (m *machine) spend(snapshot []byte) (*Output, error) {
	if err := m.charge(priceInput, len(snapshot)); err != nil {
		return nil, err
	}
	out, err := ParseSnapshot(snapshot)
	if err != nil {
		return nil, err
	}
	return out, m.recordOnce(&Input{out.ID, snapshot}, 0, out.ID, ErrDuplicateInput)
}

// alike reports whether two items could change places unnoticed.
func alike(a, b Item) bool {
	switch a := a.(type) {
	case Value:
		_, ok := b.(Value)
		return ok
	case String:
		s, ok := b.(String)
		return ok && bytes.Equal(a, s)
	default:
		return a == b
	}
}

// unlock proves that the output's lock commits to the contract's predicate.
func (m *machine) unlock(out *Output, c *contract) error {
	lock, err := m.commit(r1cs.Compressed(out.Lock))
	if err != nil {
		return err
	}
	m.cs.Constrain(r1cs.Sum{lock.Minus(), r1cs.Constant(Predicate(c.predicate.Point).digest())})
	c.payload = make([]item, len(out.Items))
	for i, stored := range out.Items {
		c.payload[i] = restore(stored)
	}
	return nil
}

// unlockUnlinked proves that the rows (predicate, values...) of the contracts
// are a permutation of the rows (lock, values...) of the outputs. The
// contracts' values are fresh wires, so nothing public ties one to an output.
func (m *machine) unlockUnlinked(spent []*Output, contracts []*contract) error {
	values := 0
	for _, stored := range spent[0].Items {
		if _, ok := stored.(Value); ok {
			values++
		}
	}
	count := len(spent)
	if err := m.reserve(count*(1+values) + cloak.ShuffleMultipliers(count)); err != nil {
		return err
	}
	m.secondPhase = true

	before, after := make([][]r1cs.Variable, count), make([][]r1cs.Variable, count)
	for i, out := range spent {
		row, err := m.commitRow(out, 1+2*values)
		if err != nil {
			return err
		}
		before[i] = row
	}
	secrets := m.assignments(before)
	for i, c := range contracts {
		digest := Predicate(c.predicate.Point).digest()
		if m.cs.Proving() {
			bringForward(secrets[i:], digest)
		}
		after[i] = m.newRow(secrets[i], digest)
		c.payload = shuffledPayload(spent[0].Items, after[i][1:])
	}
	return cloak.Shuffle(m.cs, before, after)
}

func (m *machine) commitRow(out *Output, width int) ([]r1cs.Variable, error) {
	lock, err := m.commit(r1cs.Compressed(out.Lock))
	if err != nil {
		return nil, err
	}
	row := append(make([]r1cs.Variable, 0, width), lock)
	for _, stored := range out.Items {
		if commitments, ok := stored.(Value); ok {
			v := value{commitments: commitments}
			if err := m.wire(&v); err != nil {
				return nil, err
			}
			row = append(row, v.wires.Quantity, v.wires.Flavor)
		}
	}
	return row, nil
}

// assignments returns what the wires hold; the verifier gets zeros.
func (m *machine) assignments(rows [][]r1cs.Variable) [][]curve.Scalar {
	secrets := make([][]curve.Scalar, len(rows))
	for i, row := range rows {
		secrets[i] = make([]curve.Scalar, len(row))
		for j, wire := range row {
			secrets[i][j] = m.cs.Value(r1cs.Sum{wire.Plus()})
		}
	}
	return secrets
}

// bringForward moves a row that starts with digest to the front. Which row that
// was is secret, so it touches them all.
func bringForward(rows [][]curve.Scalar, digest curve.Scalar) {
	front := rows[0]
	for _, row := range rows[1:] {
		match := curve.Same(row[0], digest)
		for j := range row {
			front[j], row[j] = curve.Select(match, row[j], front[j]), curve.Select(match, front[j], row[j])
		}
	}
}

// newRow returns wires that the prover fills with secrets. Only the first is
// constrained here, to digest.
func (m *machine) newRow(secrets []curve.Scalar, digest curve.Scalar) []r1cs.Variable {
	row := make([]r1cs.Variable, len(secrets))
	row[0], _, _ = m.cs.Gate(digest, curve.Scalar{})
	m.cs.Constrain(r1cs.Sum{row[0].Minus(), r1cs.Constant(digest)})
	for i := 1; i < len(row); i += 2 {
		row[i], row[i+1], _ = m.cs.Gate(secrets[i], secrets[i+1])
	}
	return row
}

func shuffledPayload(layout []Item, wires []r1cs.Variable) []item {
	payload := make([]item, len(layout))
	for i, stored := range layout {
		if _, ok := stored.(Value); !ok {
			payload[i] = restore(stored)
			continue
		}
		payload[i] = &value{wires: cloak.Value{Quantity: wires[0], Flavor: wires[1]}, wired: true, origin: shuffled}
		wires = wires[2:]
	}
	return payload
}
