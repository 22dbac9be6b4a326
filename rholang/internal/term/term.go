// Package term represents Rholang processes, names, values and patterns, all
// as one immutable tree. A name is the process that it quotes.
//
// In canonical form, which [Make] keeps, variables are numbered by binder and
// the parts of a par, set or map are sorted. Two terms are then the same name
// exactly when their trees, or their encodings, are equal.
package term

import (
	"math"
	"math/big"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

// Limits, which package rholang documents.
const (
	MaxSize       = 1 << 18
	MaxDepth      = 2048
	MaxJoin       = 64
	MaxVariables  = 1 << 16
	MaxBigIntBits = 8192
)

// CellBytes is how much text counts as one cell.
const CellBytes = 64

// pointersPerCell is how many children's slots count as one cell.
const pointersPerCell = 8

type flags uint8

const (
	isPattern flags = 1 << iota
	isPending
)

// Term is one node. Nothing changes it once it is shared.
type Term struct {
	Kind   Kind
	flags  flags
	depth  uint16
	size   int32
	free   int32
	Line   int32 // in the source; only on terms that are not canonical yet
	Num    int64
	Newest uint64 // the latest deploy that made a name in the term
	Text   string
	Kids   []*Term
}

// Shared leaves.
var (
	Nothing = Raw(Nil, 0, "", nil)
	False   = Raw(Bool, 0, "", nil)
	True    = Raw(Bool, 1, "", nil)
	Any     = Raw(Wildcard, 0, "", nil)
)

var smallInts = func() (ints [256]*Term) {
	for i := range ints {
		ints[i] = Raw(Int, int64(i), "", nil)
	}
	return ints
}()

// Size returns the number of cells, counting a shared subterm each time.
func (t *Term) Size() int { return int(t.size) }

// Free returns how many enclosing variables the term needs; 0 if it is closed.
func (t *Term) Free() int { return int(t.free) }

// IsPattern reports whether the term can match something other than itself.
func (t *Term) IsPattern() bool { return t.flags&isPattern != 0 }

// IsPending reports whether evaluating the term would change it.
func (t *Term) IsPending() bool { return t.flags&isPending != 0 }

// Body returns the last child.
func (t *Term) Body() *Term { return t.Kids[len(t.Kids)-1] }

// Head returns every child but the last.
func (t *Term) Head() []*Term { return t.Kids[:len(t.Kids)-1] }

// Parts returns the processes that run side by side in t.
func (t *Term) Parts() []*Term {
	switch t.Kind {
	case Nil:
		return nil
	case Par:
		return t.Kids
	}
	return []*Term{t}
}

// Raw returns a term as given: unpaid, unsorted and not held to the limits.
func Raw(kind Kind, num int64, text string, kids []*Term) *Term {
	t := &Term{Kind: kind, Num: num, Text: text, Kids: kids}
	size, depth, inherited := 1+len(text)/CellBytes, uint16(0), flags(0)
	for _, kid := range kids {
		size += int(kid.size)
		depth = max(depth, kid.depth)
		inherited |= kid.flags
		t.free = max(t.free, kid.free)
		t.Newest = max(t.Newest, kid.Newest)
	}
	t.size, t.depth, t.flags = int32(min(size, math.MaxInt32)), min(depth, MaxDepth)+1, inherited
	if kind > Par {
		t.summarizeProcess()
	}
	return t
}

// summarizeProcess corrects the summary for the kinds that are not plain data.
func (t *Term) summarizeProcess() {
	t.flags, t.free = 0, 0
	for i, kid := range t.Kids {
		if !t.Kind.HoldsPattern(i) {
			t.flags |= kid.flags & isPattern
		}
		t.free = max(t.free, kid.free-int32(t.boundIn(i)))
	}
	switch {
	case t.Kind == Var:
		t.free = int32(t.Num) + 1
	case t.Kind.IsExpression():
		t.flags |= isPending
	case t.Kind.IsPatternPart():
		t.flags |= isPattern
	}
}

// boundIn returns how many variables t binds in its child at index.
func (t *Term) boundIn(index int) int {
	if index == len(t.Kids)-1 && t.Kind.Binds() {
		return int(t.Num)
	}
	return 0
}

// Check holds a term to the limits.
func Check(t *Term) *Term {
	if t.size > MaxSize {
		fail.Withf(fail.ErrTooLarge, "a value of %d cells exceeds the limit of %d", t.size, MaxSize)
	}
	if t.depth > MaxDepth {
		fail.Withf(fail.ErrTooDeep, "a value has more than %d levels", MaxDepth)
	}
	return t
}

// Reserve pays for a term with that many children, before they are gathered.
func Reserve(b *budget.Budget, kids int) {
	b.Charge(budget.Build, kids)
	b.Allocate(1 + kids/pointersPerCell)
}

// ReserveText pays for that many bytes of text, before they are written.
func ReserveText(b *budget.Budget, bytes int) {
	if bytes >= MaxSize*CellBytes {
		fail.Withf(fail.ErrTooLarge, "%d bytes of text exceed the limit of %d", bytes, MaxSize*CellBytes-1)
	}
	b.Charge(budget.Text, bytes/8)
	b.Allocate(bytes / CellBytes)
}

// Node pays for a term whose children are already in canonical order.
func Node(b *budget.Budget, kind Kind, kids ...*Term) *Term {
	Reserve(b, len(kids))
	return Check(Raw(kind, 0, "", kids))
}

// OfText returns a String, URI or ByteArray; the caller pays for the text.
func OfText(b *budget.Budget, kind Kind, text string) *Term {
	Reserve(b, 0)
	return Check(Raw(kind, 0, text, nil))
}

// OfBool returns a Bool.
func OfBool(v bool) *Term {
	if v {
		return True
	}
	return False
}

// OfInt returns an Int.
func OfInt(b *budget.Budget, n int64) *Term {
	if uint64(n) < uint64(len(smallInts)) {
		return smallInts[n]
	}
	Reserve(b, 0)
	return &Term{Kind: Int, Num: n, size: 1, depth: 1}
}

// OfBig returns a BigInt.
func OfBig(b *budget.Budget, n *big.Int) *Term {
	if n.BitLen() > MaxBigIntBits {
		fail.Withf(fail.ErrOverflow, "a BigInt has at most %d bits", MaxBigIntBits)
	}
	Reserve(b, 0)
	ReserveText(b, (n.BitLen()+7)/8)
	return Raw(BigInt, int64(n.Sign()), string(n.Bytes()), nil)
}

// Big returns the value of a BigInt.
func (t *Term) Big() *big.Int {
	n := new(big.Int).SetBytes([]byte(t.Text))
	if t.Num < 0 {
		n.Neg(n)
	}
	return n
}

// Fresh returns a Name or DeployID made by the given deploy.
func Fresh(kind Kind, deploy uint64, index int64) *Term {
	return &Term{Kind: kind, Num: index, Newest: deploy, size: 1, depth: 1}
}

// NewPurse returns a purse, which is a Name whose Num is not positive. So it is
// exactly as hard to forge as a name. Index 0 is the deploy's attached funds.
func NewPurse(deploy uint64, index int64) *Term { return Fresh(Name, deploy, -index) }

// IsPurse reports whether [NewPurse] made the term.
func (t *Term) IsPurse() bool { return t.Kind == Name && t.Num <= 0 }

// Copy is slices.Clone, but faster on the few terms that a message has.
func Copy(terms []*Term) []*Term {
	clone := make([]*Term, len(terms))
	copy(clone, terms)
	return clone
}

// SizeOf returns the cells in all the terms.
func SizeOf(terms []*Term) int {
	size := 0
	for _, t := range terms {
		size += int(t.size)
	}
	return size
}
