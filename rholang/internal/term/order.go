package term

import (
	"cmp"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
)

// Compare gives the canonical order: by kind, then by content from the left.
func Compare(b *budget.Budget, x, y *Term) int {
	b.Charge(budget.Compare, int(min(x.size, y.size)))
	return compare(x, y)
}

// Equal reports whether two canonical terms are the same.
func Equal(b *budget.Budget, x, y *Term) bool {
	return x.size == y.size && x.Kind == y.Kind && Compare(b, x, y) == 0
}

func compare(x, y *Term) int {
	switch {
	case x == y:
		return 0
	case x.Kind != y.Kind:
		return cmp.Compare(x.Kind, y.Kind)
	case x.Kind.IsUnforgeable() && x.Newest != y.Newest:
		return cmp.Compare(x.Newest, y.Newest)
	case x.Num != y.Num:
		return cmp.Compare(x.Num, y.Num)
	case x.Kind == BigInt:
		return int(x.Num) * cmp.Or(cmp.Compare(len(x.Text), len(y.Text)), strings.Compare(x.Text, y.Text))
	}
	if len(x.Text)+len(y.Text) > 0 {
		if order := strings.Compare(x.Text, y.Text); order != 0 {
			return order
		}
	}
	for i := range min(len(x.Kids), len(y.Kids)) {
		if order := compare(x.Kids[i], y.Kids[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(x.Kids), len(y.Kids))
}

// Find returns the index in Kids at which a set or map has key, or would have it.
func Find(b *budget.Budget, t, key *Term) (index int, found bool) {
	stride := t.Kind.Stride()
	low, high := 0, len(t.Kids)/stride
	for low < high {
		middle := (low + high) / 2
		switch order := Compare(b, t.Kids[middle*stride], key); {
		case order == 0:
			return middle * stride, true
		case order < 0:
			low = middle + 1
		default:
			high = middle
		}
	}
	return low * stride, false
}

// sorted returns the elements of a par, set or map in canonical order. It is a
// merge sort of our own because gas counts the comparisons, and those of the
// standard library may change with Go's version.
func sorted(b *budget.Budget, kind Kind, kids []*Term) []*Term {
	stride := kind.Stride()
	if len(kids) < 2*stride {
		return kids
	}
	half := len(kids) / stride / 2 * stride
	return Merge(b, kind, sorted(b, kind, kids[:half]), sorted(b, kind, kids[half:]))
}

// Merge joins two sorted runs of elements. Of two equal keys, a set or map
// keeps the right one; a par keeps both, as do keys that are patterns.
func Merge(b *budget.Budget, kind Kind, left, right []*Term) []*Term {
	b.Charge(budget.Search, len(left)+len(right))
	stride := kind.Stride()
	merged := make([]*Term, 0, len(left)+len(right))
	for len(left) > 0 && len(right) > 0 {
		switch order := Compare(b, left[0], right[0]); {
		case order > 0:
			merged, right = append(merged, right[:stride]...), right[stride:]
		case order == 0 && kind != Par && !left[0].IsPattern():
			left = left[stride:]
		default:
			merged, left = append(merged, left[:stride]...), left[stride:]
		}
	}
	merged = append(append(merged, left...), right...)
	if len(merged) < cap(merged)/2 {
		// A term's size must account for the memory that it keeps.
		return append([]*Term(nil), merged...)
	}
	return merged
}
