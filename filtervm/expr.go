package filtervm

import (
	"encoding/binary"
	"fmt"
	"iter"
)

// Expr is an immutable filter expression. The nil Expr keeps every row.
type Expr struct {
	op          Opcode
	field       int    // of a comparison
	value       uint64 // of a comparison with a constant
	other       int    // of a comparison with a field
	left, right *Expr  // NOT has only left
	size        int    // bytes of bytecode, up to sizeCap
	slots       int    // of the bool stack, with operands in their best order
}

const (
	comparisonSize = 7
	isNullSize     = 4
	sizeCap        = 1 << 30 // shared operands can double the size at each level
)

// GT keeps the rows whose field is greater than value.
func GT(field int, value uint64) *Expr { return comparison(OpGT, field, value) }

// GE keeps the rows whose field is at least value.
func GE(field int, value uint64) *Expr { return comparison(OpGE, field, value) }

// LT keeps the rows whose field is less than value.
func LT(field int, value uint64) *Expr { return comparison(OpLT, field, value) }

// LE keeps the rows whose field is at most value.
func LE(field int, value uint64) *Expr { return comparison(OpLE, field, value) }

// EQ keeps the rows whose field equals value.
func EQ(field int, value uint64) *Expr { return comparison(OpEQ, field, value) }

// NE keeps the rows whose field differs from value.
func NE(field int, value uint64) *Expr { return comparison(OpNE, field, value) }

// IsNull keeps the rows whose field is missing. No comparison keeps them, and
// neither does its negation.
func IsNull(field int) *Expr { return &Expr{op: OpIsNull, field: field, size: isNullSize, slots: 1} }

// CompareFields keeps the rows whose two fields compare as op says. It panics
// unless op is one of [OpGTField] to [OpNEField].
func CompareFields(op Opcode, left, right int) *Expr {
	if !op.comparesFields() {
		panic(fmt.Sprintf("filtervm: opcode %#x does not compare fields", byte(op)))
	}
	return &Expr{op: op, field: left, other: right, size: comparisonSize, slots: 1}
}

// fields lists what a leaf reads.
func (e *Expr) fields() []int {
	if e.op.comparesFields() {
		return []int{e.field, e.other}
	}
	return []int{e.field}
}

// And keeps the rows that every operand keeps.
func And(first *Expr, rest ...*Expr) *Expr {
	for _, next := range rest {
		if first == nil {
			first = next
		} else if next != nil {
			first = connect(OpAnd, first, next)
		}
	}
	return first
}

// Or keeps the rows that any operand keeps.
func Or(first *Expr, rest ...*Expr) *Expr {
	for _, next := range rest {
		if first == nil || next == nil {
			return nil
		}
		first = connect(OpOr, first, next)
	}
	return first
}

// Not keeps the rows that e drops.
func Not(e *Expr) *Expr {
	if e == nil {
		return LT(0, 0)
	}
	return &Expr{op: OpNot, left: e, size: min(e.size+1, sizeCap), slots: e.slots}
}

func comparison(op Opcode, field int, value uint64) *Expr {
	return &Expr{op: op, field: field, value: value, size: comparisonSize, slots: 1}
}

func connect(op Opcode, left, right *Expr) *Expr {
	return &Expr{
		op: op, left: left, right: right,
		size:  int(min(int64(left.size)+int64(right.size)+1, sizeCap)),
		slots: min(max(left.slots, right.slots+1), max(right.slots, left.slots+1)),
	}
}

// comparisons yields the leaves of e from left to right.
func (e *Expr) comparisons() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) { e.walk(yield) }
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	switch {
	case e == nil:
		return true
	case e.op.isLeaf():
		return yield(e)
	}
	return e.left.walk(yield) && e.right.walk(yield)
}

// Build compiles e, with one constant for each comparison. Operands keep their
// order wherever the stack has room for it.
func Build(e *Expr) (Program, error) {
	var p Program
	if e == nil {
		return p, nil
	}
	if e.size > MaxCodeBytes {
		return p, fmt.Errorf("%w: %d bytes, and the limit is %d (%d comparisons)", ErrBytecodeTooLong, e.size, MaxCodeBytes, MaxConsts)
	}
	for leaf := range e.comparisons() {
		for _, field := range leaf.fields() {
			if field < 0 || field >= MaxColumns {
				return p, fmt.Errorf("%w: %d is not 0 to %d", ErrInvalidFieldIndex, field, MaxColumns-1)
			}
		}
	}
	// An expression that needs n slots has 2^(n-1) comparisons, so all that the bytecode holds fit.
	p.emit(e, MaxStack)
	return p, nil
}

// emit appends e, using at most room slots of the bool stack.
func (p *Program) emit(e *Expr, room int) {
	switch {
	case e.op.isLeaf():
		for _, field := range e.fields() {
			p.Bytecode = binary.BigEndian.AppendUint16(append(p.Bytecode, byte(OpPushField)), uint16(field))
		}
		if e.op.isComparison() {
			p.Bytecode = binary.BigEndian.AppendUint16(append(p.Bytecode, byte(OpPushConst)), uint16(len(p.Consts)))
			p.Consts = append(p.Consts, e.value)
		}
	case e.op == OpNot:
		p.emit(e.left, room)
	case e.right.slots < room:
		p.emit(e.left, room)
		p.emit(e.right, room-1)
	default:
		p.emit(e.right, room)
		p.emit(e.left, room-1)
	}
	p.Bytecode = append(p.Bytecode, byte(e.op))
}
