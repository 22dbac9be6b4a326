package policy

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// kind is a value's type. The first three numbers are part of the binary form.
type kind uint8

const (
	kindMissing kind = iota
	kindInt
	kindBool
	kindString
	kindList  // only in a context, for built-in functions to read
	kindOther // only in a context: something that no instruction accepts
)

var kindNames = [...]string{"missing", "an integer", "a boolean", "a string", "a list", "unusable"}

func (k kind) String() string { return kindNames[k] }

// Value is an integer, a boolean or a string, or in a [Context] a list of
// them. The zero Value stands for a missing field.
type Value struct {
	kind  kind
	n     int64 // an integer, or 0 and 1 for false and true
	text  string
	items *[]Value
}

// Context holds what a policy may read, by full path: "resource.owner",
// "request.principal.id", "action.args.0.max".
type Context map[string]Value

// Int returns an integer value.
func Int(n int64) Value { return Value{kind: kindInt, n: n} }

// Uint returns an integer value or, above the int64 maximum, a value that is a
// type mismatch wherever a policy uses it.
func Uint(n uint64) Value {
	if n > math.MaxInt64 {
		return notInteger(strconv.FormatUint(n, 10))
	}
	return Int(int64(n))
}

// Bool returns a boolean value.
func Bool(b bool) Value {
	if b {
		return Value{kind: kindBool, n: 1}
	}
	return Value{kind: kindBool}
}

// String returns a string value.
func String(s string) Value { return Value{kind: kindString, text: s} }

// List returns a list of the given items.
func List(items ...Value) Value { return listOf(slices.Clone(items)) }

// Strings returns a list of strings.
func Strings(texts []string) Value {
	items := make([]Value, len(texts))
	for i, text := range texts {
		items[i] = String(text)
	}
	return listOf(items)
}

func listOf(items []Value) Value { return Value{kind: kindList, items: &items} }

// item returns an item of a list, or else a missing field.
func (v Value) item(index int) Value {
	if v.kind != kindList || index >= len(*v.items) {
		return Value{}
	}
	return (*v.items)[index]
}

// AsInt returns the value if it is an integer.
func (v Value) AsInt() (int64, bool) { return v.n, v.kind == kindInt }

// AsString returns the value if it is a string.
func (v Value) AsString() (string, bool) { return v.text, v.kind == kindString }

func other(description string) Value { return Value{kind: kindOther, text: description} }

func notInteger(number string) Value { return other(clip(number) + ", not a 64-bit integer") }

// shownItems and shownBytes bound how much of a value a message repeats.
const (
	shownItems = 8
	shownBytes = 120
)

// String writes the value as a policy would, with long ones cut short.
func (v Value) String() string {
	switch v.kind {
	case kindInt:
		return strconv.FormatInt(v.n, 10)
	case kindBool:
		return strconv.FormatBool(v.n != 0)
	case kindString:
		return quote(clip(v.text))
	case kindList:
		return showList(*v.items)
	case kindOther:
		return v.text
	}
	return "missing"
}

func showList(items []Value) string {
	var shown []string
	for _, item := range items[:min(len(items), shownItems)] {
		if item.kind == kindList {
			item = other("[…]")
		}
		shown = append(shown, item.String())
	}
	if len(items) > shownItems {
		shown = append(shown, "…")
	}
	return "[" + strings.Join(shown, ", ") + "]"
}

// Unlike strconv.Quote, this does not change with the Unicode tables.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func quote(text string) string { return `"` + escaper.Replace(text) + `"` }

func clip(text string) string {
	if len(text) <= shownBytes {
		return text
	}
	return strings.ToValidUTF8(text[:shownBytes], "") + "…"
}
