package term

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

// Reader decodes terms, and the formats that hold them.
type Reader struct {
	Budget *budget.Budget
	Data   []byte
	// Trusted marks bytes that the machine itself stored. No others may hold an
	// unforgeable name.
	Trusted bool

	offset int
}

// Fail rejects the input at the reader's place.
func (r *Reader) Fail(format string, args ...any) {
	kind := fail.ErrBytecode
	if r.Trusted {
		kind = fail.ErrCorrupt
	}
	fail.Withf(kind, "byte %d: %s", r.offset, fmt.Sprintf(format, args...))
}

// End rejects bytes that are left over.
func (r *Reader) End() {
	if r.offset != len(r.Data) {
		r.Fail("%d bytes follow the end", len(r.Data)-r.offset)
	}
}

// Rest returns the bytes that are left.
func (r *Reader) Rest() []byte { return r.Data[r.offset:] }

// Uint reads a varint in its shortest form.
func (r *Reader) Uint() uint64 {
	n, width := binary.Uvarint(r.Data[r.offset:])
	if width <= 0 || width > 1 && r.Data[r.offset+width-1] == 0 {
		r.Fail("a number is cut short or malformed")
	}
	r.offset += width
	return n
}

// UpTo reads a number that is at most limit.
func (r *Reader) UpTo(limit int) int {
	n := r.Uint()
	if n > uint64(limit) {
		r.Fail("%d exceeds the limit of %d", n, limit)
	}
	return int(n)
}

// Count reads the length of something that takes a byte or more for each item.
func (r *Reader) Count() int {
	n := r.Uint()
	if n > uint64(len(r.Data)-r.offset) {
		r.Fail("a length of %d runs past the end", n)
	}
	return int(n)
}

// Terms reads what [AppendAll] wrote.
func (r *Reader) Terms() []*Term { return r.terms(0) }

// Term reads what [Append] wrote.
func (r *Reader) Term() *Term { return r.term(1) }

func (r *Reader) terms(depth int) []*Term {
	count := r.Count()
	Reserve(r.Budget, count)
	terms := make([]*Term, count)
	for i := range terms {
		terms[i] = r.term(depth + 1)
	}
	return terms
}

func (r *Reader) term(depth int) *Term {
	r.Budget.Charge(budget.Decode, 0)
	r.Budget.Allocate(1)
	if depth > MaxDepth {
		r.Fail("a term has more than %d levels", MaxDepth)
	}
	kind := Kind(r.UpTo(int(kinds) - 1))
	if kind.IsUnforgeable() && !r.Trusted {
		r.Fail("a program cannot hold an unforgeable name")
	}
	var deploy, zigzag uint64
	var text string
	var kids []*Term
	fields := shapes[kind].fields
	if fields&hasDeploy != 0 {
		deploy = r.Uint()
	}
	if fields&hasNum != 0 {
		zigzag = r.Uint()
	}
	if fields&hasText != 0 {
		length := r.Count()
		ReserveText(r.Budget, length)
		text = string(r.Data[r.offset : r.offset+length])
		r.offset += length
	}
	if fields&hasKids != 0 {
		kids = r.terms(depth)
	}
	t := Check(Raw(kind, int64(zigzag>>1)^-int64(zigzag&1), text, kids))
	t.Newest = max(t.Newest, deploy)
	if !t.wellFormed() {
		r.Fail("a malformed %q term", kind)
	}
	if !r.Trusted && !t.canonicalAtTop(r.Budget) {
		r.Fail("a %q term is not in canonical form", kind)
	}
	return t
}

// wellFormed checks all that the other stages assume of one node.
func (t *Term) wellFormed() bool {
	shape := shapes[t.Kind]
	if len(t.Kids) < shape.least || shape.most != many && len(t.Kids) > shape.most {
		return false
	}
	for i, kid := range t.Kids {
		if !t.admits(i, kid.Kind) {
			return false
		}
	}
	switch t.Kind {
	case Bool:
		return t.Num == 0 || t.Num == 1
	case BigInt:
		if t.Text == "" {
			return t.Num == 0
		}
		return (t.Num == 1 || t.Num == -1) && t.Text[0] != 0 && len(t.Text) <= MaxBigIntBits/8
	case Map:
		elements, _ := SplitRest(t.Kids)
		return len(elements)%2 == 0
	case Bundle:
		return uint64(t.Num) <= CanSend|CanReceive
	case New:
		return t.Num == int64(len(t.Kids)-1)
	case TypeOf:
		return int64(Bool) <= t.Num && t.Num <= int64(Bytes)
	case Var, Binder, Receive, Contract, Peek, Case:
		return uint64(t.Num) <= MaxVariables
	}
	return true
}

// admits reports whether a child of that kind may stand at index.
func (t *Term) admits(index int, kid Kind) bool {
	last := index == len(t.Kids)-1
	switch {
	case kid == Guard:
		return last && (t.Kind.IsReceive() || t.Kind == Case)
	case t.Kind.IsReceive() && !last:
		return kid == Bind
	case t.Kind == New && !last:
		return kid == Nil || kid == URI
	case t.Kind == Match && index > 0:
		return kid == Case
	case t.Kind == Select:
		return kid == Receive || kid == Else && last
	case t.Kind == Rest:
		return kid == Binder || kid == Wildcard
	case t.Kind == Bind && index == 0:
		return kid == List
	case kid == Rest:
		return last && t.Kind.IsCollection() && t.Kind != Tuple
	}
	return kid != Bind && kid != Case && kid != Else
}

func (t *Term) canonicalAtTop(b *budget.Budget) bool {
	switch t.Kind {
	case String, URI, Method:
		return utf8.ValidString(t.Text)
	case Par, Set, Map, Bundle:
		made := Make(b, t.Kind, t.Num, "", slices.Clone(t.Kids))
		return made.Kind == t.Kind && slices.Equal(made.Kids, t.Kids)
	}
	return true
}
