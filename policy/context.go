package policy

import (
	"encoding/json"
	"errors"
	"io"
	"math/big"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

// ParseContext reads a JSON object such as {"resource": {...}, "action": {...},
// "request": {...}}. Nested members and array items get dotted paths, an array
// is also a list, and null is a missing field. A number that is not a 64-bit
// integer is a type mismatch only for a policy that uses it.
func ParseContext(text string) (Context, error) {
	// Checking the whole text first gives exact places, and refuses leftovers.
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		offset := len(text)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = int(syntax.Offset) - 1
		}
		return nil, source.Errorf(ErrContext, text, offset, "not JSON: %v", err)
	}
	f := flattener{text: text, decoder: json.NewDecoder(strings.NewReader(text)), ctx: Context{}}
	f.decoder.UseNumber()
	if first, _ := f.decoder.Token(); first != json.Delim('{') {
		return nil, f.errorf("a context is a JSON object with resource, action and request")
	}
	if err := f.members("", 1); err != nil {
		return nil, err
	}
	for path, v := range f.ctx {
		if v.kind == kindMissing {
			delete(f.ctx, path)
		}
	}
	return f.ctx, nil
}

type flattener struct {
	text      string
	decoder   *json.Decoder
	ctx       Context
	pathBytes int
}

func (f *flattener) errorf(format string, args ...any) error {
	return source.Errorf(ErrContext, f.text, int(f.decoder.InputOffset())-1, format, args...)
}

// members reads the rest of an object.
func (f *flattener) members(prefix string, depth int) error {
	for f.decoder.More() {
		key, err := f.decoder.Token()
		name, ok := key.(string)
		if err != nil || !ok {
			return errors.Join(ErrContext, io.ErrUnexpectedEOF)
		}
		if _, err := f.value(prefix+name, depth); err != nil {
			return err
		}
	}
	_, err := f.decoder.Token()
	return err
}

// items reads the rest of an array.
func (f *flattener) items(prefix string, depth int) (Value, error) {
	var items []Value
	for f.decoder.More() {
		item, err := f.value(prefix+strconv.Itoa(len(items)), depth)
		if err != nil {
			return Value{}, err
		}
		items = append(items, item)
	}
	_, err := f.decoder.Token()
	return listOf(items), err
}

// value reads any JSON value and records it under path.
func (f *flattener) value(path string, depth int) (v Value, err error) {
	if _, seen := f.ctx[path]; seen {
		return v, f.errorf("%s is given twice", clip(path))
	}
	if depth > MaxNesting {
		return v, f.errorf("more than %d levels of nesting", MaxNesting)
	}
	// An entry's own size counts too, so that many short paths are bounded.
	if f.pathBytes += len(path) + 100; f.pathBytes > maxContextBytes {
		return v, f.errorf("the context's fields take more than %d MiB", maxContextBytes>>20)
	}
	token, err := f.decoder.Token()
	switch t := token.(type) {
	case bool:
		v = Bool(t)
	case string:
		v = String(t)
	case json.Number:
		v = numberValue(string(t))
	case json.Delim:
		if t == '[' {
			v, err = f.items(path+".", depth+1)
		} else {
			v, err = other("an object"), f.members(path+".", depth+1)
		}
	}
	f.ctx[path] = v
	return v, err
}

// numberValue takes 10.0 and 1e3 for the integers that they are.
func numberValue(text string) Value {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return Int(n)
	}
	// Short digits and a short exponent keep the exact arithmetic cheap.
	if _, exponent, _ := strings.Cut(strings.ToLower(text), "e"); len(text) <= 64 && len(exponent) <= 3 {
		if r, ok := new(big.Rat).SetString(text); ok && r.IsInt() && r.Num().IsInt64() {
			return Int(r.Num().Int64())
		}
	}
	return notInteger(text)
}
