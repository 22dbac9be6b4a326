package filtervm

import (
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
	e, err := parse(expression, resolver{expression, schema}.comparison)
	if err != nil {
		return Program{}, err
	}
	return Build(e)
}

// Fields lists the columns that an expression mentions by name and by index,
// each once and in order of appearance, so that a caller can load just those.
func Fields(expression string) (names []string, indices []int, err error) {
	_, err = parse(expression, func(op Opcode, field fieldRef, _ token) (*Expr, error) {
		if field.name != "" && !slices.Contains(names, field.name) {
			names = append(names, field.name)
		} else if field.name == "" && !slices.Contains(indices, field.index) {
			indices = append(indices, field.index)
		}
		return comparison(op, 0, 0), nil
	})
	return names, indices, err
}

// resolver turns names into field indices and literals into cells.
type resolver struct {
	text   string
	schema Schema
}

func (r resolver) comparison(op Opcode, field fieldRef, literal token) (*Expr, error) {
	index, column, err := r.column(field)
	if err != nil {
		return nil, err
	}
	if literal.kind == tokenEnd {
		if column.Kind != Boolean {
			return nil, source.Errorf(ErrSyntax, r.text, literal.offset, "expected a comparison such as > or ==, or in or between")
		}
		return NE(index, 0), nil
	}
	cell, exact, err := column.floor(literal.text)
	if err != nil && field.name == "" && literal.kind == tokenNumber && (column.Kind == Category || column.Kind == Date) {
		cell, exact, err = parseNumber(literal.text, 0)
	}
	if err != nil {
		if _, unknown := r.schema.Index(literal.text); unknown == nil && literal.kind == tokenWord {
			return nil, source.Errorf(ErrSyntax, r.text, literal.offset, "a column can be compared only with a constant")
		}
		return nil, source.Errorf(ErrInvalidValue, r.text, literal.offset, "%v", err)
	}
	if exact {
		return comparison(op, index, cell), nil
	}
	// The literal lies between cell and cell + 1, so no row equals it.
	switch op {
	case OpGT, OpGE:
		return GT(index, cell), nil
	case OpLT, OpLE:
		return LE(index, cell), nil
	case OpEQ:
		return LT(index, 0), nil
	default:
		return GE(index, 0), nil
	}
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
