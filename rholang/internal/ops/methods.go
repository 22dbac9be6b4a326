package ops

import (
	"maps"
	"slices"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// call is one use of a method.
type call struct {
	b      *budget.Budget
	name   string
	target *term.Term
	args   []*term.Term
}

type method struct {
	on    []term.Kind // nil for any value
	arity int
	apply func(c call) *term.Term
}

func on(kinds ...term.Kind) []term.Kind { return kinds }

var (
	keyed   = on(term.Set, term.Map)
	numbers = on(term.String, term.Int, term.BigInt)
)

func plain(kinds []term.Kind, apply func(*budget.Budget, *term.Term) *term.Term) method {
	return method{kinds, 0, func(c call) *term.Term { return apply(c.b, c.target) }}
}

var methods = map[string]method{
	"nth":    {on(term.List, term.Tuple, term.Bytes), 1, func(c call) *term.Term { return nth(c.b, c.target, c.int(0)) }},
	"slice":  {on(term.List, term.String, term.Bytes), 2, func(c call) *term.Term { return slice(c.b, c.target, c.int(0), c.int(1)) }},
	"take":   {on(term.List), 1, func(c call) *term.Term { return slice(c.b, c.target, 0, c.int(0)) }},
	"length": plain(on(term.List, term.String, term.Bytes), length),

	"size":      plain(keyed, length),
	"keys":      plain(on(term.Map), keys),
	"add":       {on(term.Set), 1, func(c call) *term.Term { return put(c.b, c.target, c.args...) }},
	"set":       {on(term.Map), 2, func(c call) *term.Term { return put(c.b, c.target, c.args...) }},
	"get":       {on(term.Map), 1, func(c call) *term.Term { return lookUp(c.b, c.target, c.args[0], term.Nothing) }},
	"getOrElse": {on(term.Map), 2, func(c call) *term.Term { return lookUp(c.b, c.target, c.args[0], c.args[1]) }},
	"delete":    {keyed, 1, func(c call) *term.Term { return remove(c.b, c.target, c.args[0]) }},
	"union":     {keyed, 1, func(c call) *term.Term { return concat(c.b, c.target, c.arg(0, c.target.Kind)) }},
	"diff":      {keyed, 1, func(c call) *term.Term { return difference(c.b, c.target, c.arg(0, c.target.Kind)) }},
	"contains": {keyed, 1, func(c call) *term.Term {
		_, found := term.Find(c.b, c.target, c.args[0])
		return term.OfBool(found)
	}},

	"toList": plain(on(term.List, term.Tuple, term.Set, term.Map), func(b *budget.Budget, t *term.Term) *term.Term {
		return term.Node(b, term.List, elements(b, t)...)
	}),
	"toSet": plain(on(term.List, term.Set, term.Map), func(b *budget.Budget, t *term.Term) *term.Term {
		return term.Make(b, term.Set, 0, "", elements(b, t))
	}),
	"toMap":       plain(on(term.List, term.Set, term.Map), toMap),
	"toInt":       plain(numbers, toInt),
	"toBigInt":    plain(numbers, toBigInt),
	"toByteArray": plain(nil, toByteArray),
	"hexToBytes":  plain(on(term.String), hexToBytes),
	"bytesToHex":  plain(on(term.Bytes), bytesToHex),
	"toUtf8Bytes": plain(on(term.String), func(b *budget.Budget, t *term.Term) *term.Term {
		return term.OfText(b, term.Bytes, t.Text)
	}),
}

// maxNameBytes is far more than any method has; a longer name is not hashed whole.
const maxNameBytes = 64

// Call applies a method.
func Call(b *budget.Budget, name string, target *term.Term, args []*term.Term) *term.Term {
	b.Charge(budget.Method, 0)
	name = name[:min(len(name), maxNameBytes)]
	m, known := methods[name]
	if !known || !m.appliesTo(target) {
		offered := slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), func(name string) bool { return !methods[name].appliesTo(target) })
		fail.Withf(fail.ErrMethod, "%s has no method %q%s", TypeName(target), name, source.Suggest(name, offered))
	}
	if len(args) != m.arity {
		fail.Withf(fail.ErrArgument, "%s takes %d arguments, not %d", name, m.arity, len(args))
	}
	return m.apply(call{b, name, target, args})
}

func (m method) appliesTo(t *term.Term) bool { return m.on == nil || slices.Contains(m.on, t.Kind) }

func (c call) arg(index int, kind term.Kind) *term.Term {
	if c.args[index].Kind != kind {
		fail.Withf(fail.ErrType, "%s needs a value of type %s, not %s", c.name, kind, TypeName(c.args[index]))
	}
	return c.args[index]
}

func (c call) int(index int) int64 { return c.arg(index, term.Int).Num }

func length(b *budget.Budget, t *term.Term) *term.Term {
	switch t.Kind {
	case term.String:
		return term.OfInt(b, int64(stringLength(b, t.Text)))
	case term.Bytes:
		return term.OfInt(b, int64(len(t.Text)))
	}
	return term.OfInt(b, int64(len(t.Kids)/t.Kind.Stride()))
}
