package policy

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/source"
)

// CompileOptions configures [Compile]. The zero value works.
type CompileOptions struct {
	// Params gives each $name in the text its value: an integer, true, false,
	// a list in brackets or a string, whose quotes are optional.
	Params map[string]string
	// Rewrite, if set, replaces each string that is tested against a field with
	// ==, != or in. It lets users name a key where the context holds its bytes.
	Rewrite func(field, text string) (string, error)
}

// Compile turns source text into a set. A mistake at one place in the text is a
// [*SyntaxError].
func Compile(text string, opts CompileOptions) (*Set, error) {
	if len(text) > MaxSourceBytes {
		return nil, fmt.Errorf("%w: %d bytes of text, and the limit is %d", ErrTooLarge, len(text), MaxSourceBytes)
	}
	policies, doubts, err := parse(text, opts)
	if err != nil {
		return nil, err
	}
	l := linker{set: &Set{}, constants: map[Value]uint16{}, fields: map[field]uint16{}}
	for i := range policies {
		p := &policies[i]
		code := emitPolicy(p)
		if code != nil {
			l.add(p.Policy, optimise(code))
		}
		if code == nil || len(l.set.code) > MaxInstructions {
			return nil, source.Errorf(ErrTooLarge, text, p.at.offset, "with this policy the set has more than %d instructions%s", MaxInstructions, p.sizeAdvice())
		}
		if len(l.set.fields) > MaxFields {
			return nil, source.Errorf(ErrTooLarge, text, p.at.offset, "with this policy the set reads more than %d fields%s", MaxFields, p.sizeAdvice())
		}
	}
	// Loading applies the remaining limits, and proves that a chain will take it.
	set, err := Load(l.set.Bytes())
	if err != nil {
		return nil, err
	}
	set.origins, set.doubts = l.set.origins, doubts
	return set, nil
}

// linker joins policies into a set, with one pool entry for each distinct
// constant and field that is still in use.
type linker struct {
	set       *Set
	constants map[Value]uint16
	fields    map[field]uint16
}

func (l *linker) add(p Policy, code []draft) {
	s := l.set
	s.policies = append(s.policies, rule{p, len(s.code), len(s.code) + len(code)})
	for i, d := range code {
		switch {
		case d.op == OpLoadField:
			d.index = intern(l.fields, &s.fields, d.field)
		case d.op == OpLoadConst:
			d.index = intern(l.constants, &s.constants, d.value)
		case d.op == OpReturn && d.value.kind == kindString:
			d.index = 1 + intern(l.constants, &s.constants, d.value)
		case d.jumps():
			d.index = uint16(d.target - i)
		}
		s.code, s.origins = append(s.code, d.instruction), append(s.origins, d.origin)
	}
}

func intern[T comparable](indices map[T]uint16, pool *[]T, entry T) uint16 {
	index, known := indices[entry]
	if !known {
		index = uint16(len(*pool))
		indices[entry], *pool = index, append(*pool, entry)
	}
	return index
}
