package filtervm

import (
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/internal/source"
)

// Compile turns an expression into a program. It reads three forms:
//
//	age between 18 and 65 and not (sex == "Male" or field[3] in (1, 2))
//	and(gt(0, 18), lt(1, 100000))
//	["AND", ["GT", 0, 18], ["LT", 1, 100000]]
//
// The schema gives columns their names and literals their meaning, as in
// [Column.Parse]. A field that goes by index also takes the number of a category
// or a day. With a nil schema, all fields go by index and hold plain numbers.
// An empty expression keeps every row.
func Compile(expression string, schema Schema) (Program, error) {
	return Job{Version: JobVersion}.Compile(expression, schema)
}

// Compile is like the function [Compile], but takes only what the job's version can run.
func (j Job) Compile(expression string, schema Schema) (Program, error) {
	r, leaves := resolver{expression, schema, j.version(schema)}, 0
	e, err := parse(expression, r.version, func(op Opcode, field fieldRef, right operand) (*Expr, error) {
		// A literal takes longer to read than Rholang charges for its few bytes.
		if leaves++; leaves > maxComparisons && r.version >= 2 {
			return nil, errTooManyComparisons
		}
		return r.leaf(op, field, right)
	})
	if err != nil {
		return Program{}, err
	}
	return Build(e)
}

// Fields lists the columns that an expression mentions by name and by index,
// each once and in order of appearance, so that a caller can load just those.
// It takes a bare word after == or != for a value, and after < or > for a column.
func Fields(expression string) (names []string, indices []int, err error) {
	add := func(field fieldRef) {
		if field.name != "" && !slices.Contains(names, field.name) {
			names = append(names, field.name)
		} else if field.name == "" && !slices.Contains(indices, field.index) {
			indices = append(indices, field.index)
		}
	}
	_, err = parse(expression, JobVersion, func(op Opcode, field fieldRef, right operand) (*Expr, error) {
		if add(field); right.column != nil {
			add(*right.column)
		} else if right.kind == tokenWord && op.orders() {
			add(fieldRef{name: right.text})
		}
		return IsNull(0), nil
	})
	return names, indices, err
}

// resolver turns names into field indices and literals into cells.
type resolver struct {
	text    string
	schema  Schema
	version int
}

func (r resolver) leaf(op Opcode, field fieldRef, right operand) (*Expr, error) {
	index, column, err := r.column(field)
	switch {
	case err != nil:
		return nil, err
	case op == OpIsNull:
		return IsNull(index), nil
	case right.column != nil:
		return r.compareFields(op, index, column, *right.column)
	case right.kind == tokenEnd && (column.Kind == Boolean || r.version >= 2 && column.isFlag()):
		return NE(index, 0), nil
	case right.kind == tokenEnd:
		return nil, source.Errorf(ErrSyntax, r.text, right.offset, "expected a comparison such as > or ==, or in or between")
	}
	cell, exact, err := r.constant(column, right.text)
	if err != nil && field.name == "" && right.kind == tokenNumber && !column.Kind.numeric() {
		cell, exact, err = r.constant(column.raw(), right.text)
	}
	if err != nil {
		return r.notAValue(op, index, column, right.token, err)
	}
	return compareWithNumber(op, index, cell, exact, column), nil
}

// constant returns the number that a literal stands for, rounded down.
func (r resolver) constant(column Column, text string) (cell *big.Int, exact bool, err error) {
	if r.version < 2 {
		unsigned, exact, err := column.floor(text)
		return bigUint(unsigned), exact, err
	}
	if cell, exact, err = column.literal(text); err == nil && (cell.Sign() >= 0 || column.Kind.signed()) {
		_, err = column.cell(cell, text)
	}
	return cell, exact, err
}

func compareWithNumber(op Opcode, field int, number *big.Int, exact bool, column Column) *Expr {
	// Unlike a constant true or false, a comparison with this keeps no missing cell, even negated.
	least := -column.signBit()
	cell, err := column.cell(number, "")
	switch below := err != nil; {
	case exact && !below:
		return comparison(op, field, cell)
	case op == OpEQ, below && (op == OpLT || op == OpLE):
		return LT(field, least)
	case op == OpNE, below:
		return GE(field, least)
	case op == OpGT || op == OpGE: // the number lies between cell and cell + 1
		return GT(field, cell)
	}
	return LE(field, cell)
}

// notAValue deals with a literal that its column cannot hold.
func (r resolver) notAValue(op Opcode, index int, column Column, literal token, cause error) (*Expr, error) {
	_, unknown := r.schema.Index(literal.text)
	switch {
	case column.Placeholder != "" && literal.text == column.Placeholder && op == OpEQ:
		return IsNull(index), nil
	case column.Placeholder != "" && literal.text == column.Placeholder && op == OpNE:
		return Not(IsNull(index)), nil
	case unknown == nil && literal.kind == tokenWord && r.version < 2:
		return nil, source.Errorf(ErrSyntax, r.text, literal.offset, "a column can be compared only with a constant")
	case unknown == nil && r.version >= 2 && (literal.kind == tokenWord || literal.kind == tokenString && column.Kind != Category):
		return r.compareFields(op, index, column, fieldRef{name: literal.text, offset: literal.offset})
	case literal.is("null") && r.version >= 2:
		return nil, source.Errorf(ErrSyntax, r.text, literal.offset, `nothing compares with null; write "is null" or "is not null"`)
	}
	err := source.Errorf(ErrInvalidValue, r.text, literal.offset, "%v", cause)
	if want, ok := column.kindFor(literal.text); ok && column.Name != "" {
		return nil, &TypeError{column, want, err}
	}
	return nil, err
}

func (r resolver) compareFields(op Opcode, index int, column Column, right fieldRef) (*Expr, error) {
	otherIndex, other, err := r.column(right)
	if err != nil {
		return nil, err
	}
	if err := checkComparable(column, other); err != nil {
		return nil, source.Errorf(ErrNotComparable, r.text, right.offset, "%v", err)
	}
	return CompareFields(op+betweenFields, index, otherIndex), nil
}

func (r resolver) column(field fieldRef) (int, Column, error) {
	switch {
	case field.name != "":
		index, err := r.schema.Index(field.name)
		if err != nil {
			return 0, Column{}, source.Errorf(ErrUnknownColumn, r.text, field.offset, "%v", err)
		}
		return index, r.schema[index], nil
	case r.schema == nil:
		return field.index, Column{Width: MaxWidth}, nil
	case field.index >= len(r.schema):
		return 0, Column{}, source.Errorf(ErrInvalidFieldIndex, r.text, field.offset, "there is no field %d in a table of %d columns; the first is 0", field.index, len(r.schema))
	}
	return field.index, r.schema[field.index], nil
}
