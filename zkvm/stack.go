package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/zkvm/cloak"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// kind is the type of a stack item, or a set of types.
type kind uint8

const (
	aScalar kind = 1 << iota
	aPoint
	aString
	aVariable
	aConstraint
	aValue
	aSignedValue
	aContract

	anyValue = aValue | aSignedValue
	linear   = anyValue | aContract
	anyItem  = ^kind(0)
)

var kindNames = map[kind]string{
	aScalar: "scalar", aPoint: "point", aString: "string", aVariable: "variable", aConstraint: "constraint",
	aValue: "value", aSignedValue: "signed value", aContract: "contract", anyValue: "value",
}

func (k kind) String() string { return kindNames[k] }

// item is anything on the stack: a Scalar, *point, String, variable,
// *constraint, *value or *contract.
type item interface{ kind() kind }

// point is a point whose validity is still to be checked.
type point struct {
	Point
	pushedAt place
	// covered says that a deferred equation holds the point, and so checks it.
	covered bool
}

// use returns the point for a deferred equation.
func (p *point) use() r1cs.Compressed {
	p.covered = true
	return r1cs.Compressed(p.Point)
}

// variable is a linear combination. It is never changed once on the stack.
type variable r1cs.Sum

// value has commitments, wires in the constraint system, or both.
type value struct {
	commitments Value
	wires       cloak.Value
	wired       bool
	origin      origin
}

type origin uint8

const (
	committed origin = iota // it has commitments, and so can be stored
	borrowed                // the negative half of a borrow: wires only
	shuffled                // from one of several inputs: wires only
)

type contract struct {
	predicate *point
	payload   []item
}

func (Scalar) kind() kind      { return aScalar }
func (*point) kind() kind      { return aPoint }
func (String) kind() kind      { return aString }
func (variable) kind() kind    { return aVariable }
func (*constraint) kind() kind { return aConstraint }
func (*contract) kind() kind   { return aContract }

func (v *value) kind() kind {
	if v.origin == borrowed {
		return aSignedValue
	}
	return aValue
}

// at returns the item with depth items above it.
func (m *machine) at(depth int) item { return m.stack[len(m.stack)-1-depth] }

func (m *machine) push(items ...item) { m.stack = append(m.stack, items...) }

// take pops n items, deepest first. The next push overwrites them.
func (m *machine) take(n int) []item {
	rest := len(m.stack) - n
	taken := m.stack[rest:]
	m.stack = m.stack[:rest]
	return taken
}

// pop returns the top item, whose type was checked before.
func pop[T item](m *machine) T { return m.take(1)[0].(T) }

func (m *machine) need(n int) error {
	if len(m.stack) < n {
		return fmt.Errorf("%w: needs %d items and has %d", ErrStackUnderflow, n, len(m.stack))
	}
	return nil
}

// expect checks the types of count items, from the given depth down.
func (m *machine) expect(want kind, depth, count int) error {
	if err := m.need(depth + count); err != nil {
		return err
	}
	for d := depth; d < depth+count; d++ {
		if got := m.at(d).kind(); got&want == 0 {
			return fmt.Errorf("%w: needs a %s at depth %d, not a %s", ErrType, want, d, got)
		}
	}
	return nil
}

// portable returns the form in which an item is stored.
func portable(it item) (Item, error) {
	switch it := it.(type) {
	case Scalar:
		return it, nil
	case *point:
		return it.Point, nil
	case String:
		return it, nil
	case *value:
		if err := it.storable(); err != nil {
			return nil, err
		}
		return it.commitments, nil
	}
	return nil, fmt.Errorf("%w: it is a %s", ErrNotPortable, it.kind())
}

func (v *value) storable() error {
	switch v.origin {
	case borrowed:
		return fmt.Errorf("%w: it is a %s", ErrNotPortable, aSignedValue)
	case shuffled:
		return ErrNotCloaked
	default:
		return nil
	}
}

// restore is the inverse of portable.
func restore(stored Item) item {
	switch stored := stored.(type) {
	case Point:
		return &point{Point: stored}
	case Value:
		return &value{commitments: stored}
	default:
		return stored.(item)
	}
}

func copyable(it item) error {
	if it.kind()&linear != 0 {
		return fmt.Errorf("%w: it is a %s", ErrLinear, it.kind())
	}
	return nil
}

func (m *machine) opDrop() error { return copyable(pop[item](m)) }

// opPeek is dup too, whose M is zero.
func (m *machine) opPeek() error {
	depth := int(m.now.M)
	if err := m.need(depth + 1); err != nil {
		return err
	}
	if err := copyable(m.at(depth)); err != nil {
		return err
	}
	m.push(m.at(depth))
	return nil
}

func (m *machine) opRoll() error {
	depth := int(m.now.M)
	if err := m.need(depth + 1); err != nil {
		return err
	}
	top := m.stack[len(m.stack)-1-depth:]
	moved := top[0]
	copy(top, top[1:])
	top[depth] = moved
	return nil
}

func (m *machine) opBury() error {
	depth := int(m.now.M)
	if err := m.need(depth + 1); err != nil {
		return err
	}
	top := m.stack[len(m.stack)-1-depth:]
	moved := top[depth]
	copy(top[1:], top)
	top[0] = moved
	return nil
}
