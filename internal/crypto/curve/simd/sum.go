package simd

import (
	"sync"

	"filippo.io/edwards25519"
)

// laneBits is the least that each lane takes of a multiplier.
const laneBits = 256 / Lanes

// workspace is the memory of a variable-time sum, which the next one reuses.
type workspace struct {
	*buckets
	digits  []digits
	plain   Terms
	copies  []Affine
	columns *[Lanes]columns
	list    []picks
}

var workspaces = sync.Pool{New: func() any { return &workspace{buckets: new(buckets), columns: new([Lanes]columns)} }}

// VarTimeSum sets out to the sum of the terms and of others. It uses Straus's
// method if the table has every point and there are no shifted copies, and else
// Pippenger's, which is faster for hundreds of terms.
func (b *Basis) VarTimeSum(out *edwards25519.Point, terms []Term, others Terms) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	if len(b.shifted)+len(others.Points) == 0 && b.covers(terms) {
		w.straus(b, terms).join(out)
	} else {
		w.pippenger(b, terms, others).join(out)
	}
}

// spaced is the sum of a Point's lanes, each times 2^bits more than the one before.
type spaced struct {
	*Point
	bits int
}

func (s spaced) join(out *edwards25519.Point) {
	s.get(Lanes-1, out)
	for lane := Lanes - 2; lane >= 0; lane-- {
		for range s.bits {
			out.Double(out)
		}
		var q edwards25519.Point
		s.get(lane, &q)
		out.Add(out, &q)
	}
}
