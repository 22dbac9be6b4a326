package simd

import (
	"math"
	"slices"
	"sync"

	"filippo.io/edwards25519"
)

const (
	// maxWidth is the widest window, in bits. Its buckets fill 198 kB; the next
	// width that would save a pass no longer fits a second-level cache.
	maxWidth = 8
	// laneBits is the least that each lane takes of a multiplier.
	laneBits = 256 / Lanes
	// Shifts is how many entries a point has in Terms.Shifted.
	Shifts = laneBits / maxWidth
)

// Shifted fills out with the multiples 1, 2^8, 2^16 and 2^24 of each of the
// first points of p in turn. They must have Z = 1, and are spoiled.
func (p *Points) Shifted(out []Affine) {
	n := len(out) / Shifts
	for shift := range Shifts {
		if shift > 0 {
			for g := range Groups(n) {
				p[g].double(maxWidth)
			}
			p.Normalize(n)
		}
		var points [Batch]Affine
		p.Affine(points[:n])
		for i := range n {
			out[i*Shifts+shift] = points[i]
		}
	}
}

// shape is a way to run Pippenger's method, and its cost in multiplications.
type shape struct {
	width, passes, cost int
	shifted             bool // terms that have shifted copies take one pass of their own
}

func passCost(terms, width int) int { return 8*terms + 9<<width }

// plan picks the cheapest shape for terms without and with shifted copies.
func plan(plain, shifted int) shape {
	best := shape{cost: math.MaxInt}
	for width := 2; width <= maxWidth; width++ {
		passes := (laneBits + width - 1) / width
		if cost := passes * passCost(plain+shifted, width); cost < best.cost {
			best = shape{width, passes, cost, false}
		}
		// Both kinds of term must agree on the bits that a lane stands for.
		cost := min(plain, 1)*passes*passCost(plain, width) + passCost(Shifts*shifted, maxWidth)
		if width*passes == laneBits && cost < best.cost {
			best = shape{width, passes, cost, true}
		}
	}
	return best
}

// VarTimeCost estimates the time of VarTimeSum, in arbitrary units, for terms
// without and with shifted copies.
func VarTimeCost(plain, shifted int) int { return plan(plain, shifted).cost }

// buckets is free of pointers, so that the allocator aligns it to cache lines.
type buckets struct {
	rows                  [1<<(maxWidth-1) + 1]bucketRow // row 0 absorbs zero digits
	total, running, entry Point
}

// pass has fill sort points into empty rows, then adds row i to the total i times.
func (b *buckets) pass(width int, fill func([]bucketRow)) {
	rows := b.rows[:1<<(width-1)+1]
	for i := range rows {
		rows[i] = emptyRow
	}
	fill(rows)
	b.running.loadBuckets(&rows[len(rows)-1])
	b.total.add(&b.total, &b.running)
	for i := len(rows) - 2; i > 0; i-- {
		b.entry.loadBuckets(&rows[i])
		b.running.add(&b.running, &b.entry)
		b.total.add(&b.total, &b.running)
	}
}

type workspace struct {
	*buckets
	digits []digits
}

var workspaces = sync.Pool{New: func() any { return &workspace{buckets: new(buckets)} }}

func (w *workspace) reserve(n int) []digits {
	w.digits = slices.Grow(w.digits[:0], n)
	return w.digits[:n]
}

// VarTimeSum sets out to the sum of all terms, by Pippenger's method.
//
// Each lane takes an eighth of every multiplier's bits and has buckets of its
// own, so one point is added to eight buckets at once and lanes never collide.
func VarTimeSum(out *edwards25519.Point, parts ...Terms) {
	var plain, shifted int
	for i := range parts {
		if n := len(parts[i].Points); parts[i].Shifted == nil {
			plain += n
		} else {
			shifted += n
		}
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.total = identity
	s := plan(plain, shifted)
	if s.shifted {
		w.sumPlain(parts, plain, s)
		w.addShifted(parts)
	} else {
		w.sumPlain(parts, plain+shifted, s)
	}

	w.total.get(Lanes-1, out)
	for lane := Lanes - 2; lane >= 0; lane-- {
		for range s.width * s.passes {
			out.Double(out)
		}
		var q edwards25519.Point
		w.total.get(lane, &q)
		out.Add(out, &q)
	}
}

// sumPlain sums the n terms that s does not leave to addShifted.
func (w *workspace) sumPlain(parts []Terms, n int, s shape) {
	if n == 0 {
		return
	}
	each := func(d []digits, do func(*Terms, []digits)) {
		for i := range parts {
			if part := &parts[i]; !s.shifted || part.Shifted == nil {
				do(part, d)
				d = d[len(part.Points):]
			}
		}
	}
	all := w.reserve(n * s.passes)
	each(all, func(part *Terms, d []digits) { recode(d, n, part.Multipliers, s) })
	for pass := s.passes - 1; pass >= 0; pass-- {
		w.pass(s.width, func(rows []bucketRow) {
			each(all[pass*n:], func(part *Terms, d []digits) { fillBuckets(rows, part.Points, d) })
		})
		if pass > 0 {
			w.total.double(s.width)
		}
	}
}

func (w *workspace) addShifted(parts []Terms) {
	w.pass(maxWidth, func(rows []bucketRow) {
		for i := range parts {
			if part := &parts[i]; part.Shifted != nil {
				d := w.reserve(len(part.Shifted))
				recodeBytes(d, Shifts, 1, part.Multipliers)
				fillBuckets(rows, part.Shifted, d)
			}
		}
	})
}
