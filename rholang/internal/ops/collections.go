package ops

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// splice copies runs of children into a new collection. It never shares their
// arrays, or a small value could keep a large one alive unaccounted.
func splice(b *budget.Budget, kind term.Kind, runs ...[]*term.Term) *term.Term {
	length := 0
	for _, run := range runs {
		length += len(run)
	}
	term.Reserve(b, length)
	return term.Check(term.Raw(kind, 0, "", slices.Concat(runs...)))
}

// put adds an element to a set, or a key and its value to a map.
func put(b *budget.Budget, t *term.Term, element ...*term.Term) *term.Term {
	index, found := term.Find(b, t, element[0])
	after := t.Kids[index:]
	if found {
		after = after[len(element):]
	}
	return splice(b, t.Kind, t.Kids[:index], element, after)
}

func remove(b *budget.Budget, t, key *term.Term) *term.Term {
	index, found := term.Find(b, t, key)
	if !found {
		return t
	}
	return splice(b, t.Kind, t.Kids[:index], t.Kids[index+t.Kind.Stride():])
}

func lookUp(b *budget.Budget, t, key, otherwise *term.Term) *term.Term {
	if index, found := term.Find(b, t, key); found {
		return t.Kids[index+1]
	}
	return otherwise
}

func difference(b *budget.Budget, x, y *term.Term) *term.Term {
	var kept []*term.Term
	b.Charge(budget.Search, len(x.Kids))
	for element := range slices.Chunk(x.Kids, x.Kind.Stride()) {
		if _, found := term.Find(b, y, element[0]); !found {
			kept = append(kept, element...)
		}
	}
	return splice(b, x.Kind, kept)
}

func keys(b *budget.Budget, t *term.Term) *term.Term {
	b.Charge(budget.Search, len(t.Kids))
	all := make([]*term.Term, len(t.Kids)/2)
	for i := range all {
		all[i] = t.Kids[2*i]
	}
	return term.Node(b, term.Set, all...)
}

// elements returns a new slice of what a collection holds; of a map, its pairs.
func elements(b *budget.Budget, t *term.Term) []*term.Term {
	b.Charge(budget.Search, len(t.Kids))
	if t.Kind != term.Map {
		return slices.Clone(t.Kids)
	}
	pairs := make([]*term.Term, len(t.Kids)/2)
	for i := range pairs {
		pairs[i] = splice(b, term.Tuple, t.Kids[2*i:2*i+2])
	}
	return pairs
}

func toMap(b *budget.Budget, t *term.Term) *term.Term {
	if t.Kind == term.Map {
		return t
	}
	b.Charge(budget.Search, 2*len(t.Kids))
	kids := make([]*term.Term, 0, 2*len(t.Kids))
	for _, pair := range t.Kids {
		if pair.Kind != term.Tuple || len(pair.Kids) != 2 {
			fail.Withf(fail.ErrType, "toMap needs pairs, not %s", pair)
		}
		kids = append(kids, pair.Kids...)
	}
	return term.Make(b, term.Map, 0, "", kids)
}

func nth(b *budget.Budget, t *term.Term, index int64) *term.Term {
	if length := max(len(t.Kids), len(t.Text)); index < 0 || index >= int64(length) {
		fail.Withf(fail.ErrIndex, "nth(%d) of a %s of length %d", index, t.Kind, length)
	}
	if t.Kind == term.Bytes {
		return term.OfInt(b, int64(t.Text[index]))
	}
	return t.Kids[index]
}

func clamp(from, until int64, length int) (int, int) {
	from = max(0, min(from, int64(length)))
	return int(from), int(max(from, min(until, int64(length))))
}

func slice(b *budget.Budget, t *term.Term, from, until int64) *term.Term {
	switch t.Kind {
	case term.String:
		return sliceString(b, t.Text, from, until)
	case term.Bytes:
		if from < 0 || from > until || until > int64(len(t.Text)) {
			fail.Withf(fail.ErrIndex, "slice(%d, %d) of a ByteArray of length %d", from, until, len(t.Text))
		}
		return copyText(b, term.Bytes, t.Text[from:until])
	}
	first, end := clamp(from, until, len(t.Kids))
	return splice(b, term.List, t.Kids[first:end])
}
