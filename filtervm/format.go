package filtervm

import (
	"fmt"
	"strconv"
	"strings"
)

// String returns e in infix form.
func (e *Expr) String() string { return e.format(nil) }

func (e *Expr) format(schema Schema) string {
	switch {
	case e == nil:
		return ""
	case e.op.isComparison():
		return fmt.Sprintf("%s %s %s", fieldText(schema, e.field), opcodes[e.op].symbol, e.valueText(schema))
	case e.op.comparesFields():
		return fmt.Sprintf("%s %s %s", fieldText(schema, e.field), opcodes[e.op].symbol, otherFieldText(schema, e))
	case e.op == OpIsNull:
		return fieldText(schema, e.field) + " is null"
	case e.op == OpNot && e.left.op == OpIsNull:
		return fieldText(schema, e.left.field) + " is not null"
	case e.op == OpNot:
		return "not (" + e.left.format(schema) + ")"
	}
	left, right := e.left.format(schema), e.right.format(schema)
	if e.left.right != nil && e.left.op != e.op {
		left = "(" + left + ")"
	}
	if e.right.right != nil {
		right = "(" + right + ")"
	}
	return left + " " + opcodes[e.op].symbol + " " + right
}

func fieldText(schema Schema, field int) string {
	if field < 0 || field >= len(schema) {
		return fmt.Sprintf("field[%d]", field)
	}
	name := schema[field].Name
	if isPlainName(name) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// otherFieldText quotes a name that would be read as a value.
func otherFieldText(schema Schema, e *Expr) string {
	text := fieldText(schema, e.other)
	if isPlainName(text) && e.field >= 0 && e.field < len(schema) {
		if _, _, err := schema[e.field].literal(text); err == nil || text == schema[e.field].Placeholder {
			return "`" + text + "`"
		}
	}
	return text
}

func (e *Expr) valueText(schema Schema) string {
	if e.field < 0 || e.field >= len(schema) {
		return strconv.FormatUint(e.value, 10)
	}
	column := schema[e.field]
	column.Nullable = false // a constant is never missing
	if column.Kind == Timestamp || column.Kind == Category && e.value < uint64(len(column.Categories)) {
		return strconv.Quote(column.Format(e.value))
	}
	return column.Format(e.value)
}
