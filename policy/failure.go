package policy

import "fmt"

// errorAt places the failure of the running policy.
func (b *Binding) errorAt(offset int, path string, cause error) error {
	e := &Error{Policy: b.set.policies[b.policy].Name, Op: b.set.code[offset].op, Offset: offset, Field: path, Err: cause}
	if b.set.origins != nil && b.set.origins[offset].condition != nil {
		e.Line = b.set.origins[offset].condition.line
	}
	return e
}

func (b *Binding) missingField(offset int) error {
	path := b.set.fields[b.set.code[offset].index].fullPath()
	return b.errorAt(offset, path, fmt.Errorf("%w: %s", ErrMissingField, path))
}

func (b *Binding) notBoolean(offset int, x *Value) error {
	return b.wrongType(offset, "a condition", "a boolean", x)
}

func (b *Binding) wrongType(offset int, user, want string, x *Value) error {
	path, description := b.describe(x)
	return b.errorAt(offset, path, fmt.Errorf("%w: %s needs %s, and got %s", ErrTypeMismatch, user, want, description))
}

func (b *Binding) cannotCompare(offset int, x, y *Value) error {
	path, left := b.describe(x)
	rightPath, right := b.describe(y)
	if path == "" {
		path = rightPath
	}
	symbol := comparisons[b.set.code[offset].small].symbol
	return b.errorAt(offset, path, fmt.Errorf("%w: %s cannot compare %s with %s", ErrTypeMismatch, symbol, left, right))
}

// describe returns the path of the field that v was loaded from, if any, and
// words for v in a message.
func (b *Binding) describe(v *Value) (path, description string) {
	for i := range b.set.fields {
		if v != &b.values[i] {
			continue
		}
		f := b.set.fields[i]
		if v.kind == kindOther {
			return f.path, fmt.Sprintf("%s (%s)", f, v)
		}
		return f.path, fmt.Sprintf("%s (%s, %s)", f, v, v.kind)
	}
	return "", fmt.Sprintf("%s (%s)", v, v.kind)
}
