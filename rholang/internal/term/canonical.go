package term

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

// Make returns the canonical term with the given canonical children, and owns
// the slice from then on.
func Make(b *budget.Budget, kind Kind, num int64, text string, kids []*Term) *Term {
	switch kind {
	case Par:
		return OfParts(b, sorted(b, Par, flatten(b, kids)))
	case Set, Map:
		elements, rest := SplitRest(kids)
		if kids = sorted(b, kind, elements); rest != nil {
			kids = append(kids, rest)
		}
	case Bundle:
		if inner := kids[0]; inner.Kind == Bundle {
			num, kids = num&inner.Num, inner.Kids
		}
	}
	Reserve(b, len(kids))
	return Check(Raw(kind, num, text, kids))
}

// OfParts returns the par of parts that are flat and sorted.
func OfParts(b *budget.Budget, parts []*Term) *Term {
	switch len(parts) {
	case 0:
		return Nothing
	case 1:
		return parts[0]
	}
	return Node(b, Par, parts...)
}

func flatten(b *budget.Budget, kids []*Term) []*Term {
	if size := SizeOf(kids); size > MaxSize {
		fail.Withf(fail.ErrTooLarge, "a process of %d cells exceeds the limit of %d", size, MaxSize)
	}
	b.Charge(budget.Search, len(kids))
	parts := make([]*Term, 0, len(kids))
	for _, kid := range kids {
		if kid.Kind == Par {
			b.Charge(budget.Search, len(kid.Kids))
			parts = append(parts, kid.Kids...)
		} else if kid.Kind != Nil {
			parts = append(parts, kid)
		}
	}
	return parts
}

// SplitRest separates a collection's children from its Rest, which may be nil.
func SplitRest(kids []*Term) (elements []*Term, rest *Term) {
	if last := len(kids) - 1; last >= 0 && kids[last].Kind == Rest {
		return kids[:last], kids[last]
	}
	return kids, nil
}

// Canonical returns the canonical form of a term in source order. The free
// variable with a given index becomes the one with the index renumber returns.
func Canonical(b *budget.Budget, t *Term, renumber func(index int) int) *Term {
	return canonical(b, t, 0, renumber)
}

func canonical(b *budget.Budget, t *Term, bound int, renumber func(int) int) *Term {
	b.Charge(budget.Compile, 0)
	switch {
	case t.Kind == Var:
		index := int(t.Num)
		if index >= bound {
			index = bound + renumber(index-bound)
		}
		return Make(b, Var, int64(index), "", nil)
	case len(t.Kids) == 0:
		return t
	}
	kids := make([]*Term, len(t.Kids))
	for i, kid := range t.Kids {
		kids[i] = canonical(b, kid, bound+t.boundIn(i), renumber)
	}
	return Make(b, t.Kind, t.Num, t.Text, kids)
}

// Substitute closes a canonical term: its free variable i becomes values[i].
// The values are closed, so nothing is captured and nothing is renumbered.
func Substitute(b *budget.Budget, t *Term, values []*Term) *Term {
	return substitute(b, t, 0, values)
}

func substitute(b *budget.Budget, t *Term, bound int, values []*Term) *Term {
	switch {
	case t.Free() <= bound:
		return t
	case t.Kind == Var:
		return values[int(t.Num)-bound]
	}
	b.Charge(budget.Search, len(t.Kids))
	kids := make([]*Term, len(t.Kids))
	for i, kid := range t.Kids {
		kids[i] = substitute(b, kid, bound+t.boundIn(i), values)
	}
	return Make(b, t.Kind, t.Num, t.Text, kids)
}
