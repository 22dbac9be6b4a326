package simd

import (
	"math"
	"slices"
)

const (
	// maxWidth is the widest window, in bits. Its buckets fill 198 kB; the next
	// width that would save a pass no longer fits a second-level cache.
	maxWidth = 8
	// shifts is how many shifted copies a point has.
	shifts = laneBits / maxWidth
)

// Terms is the sum of Multipliers[i]·Points[i]; the two have equal lengths.
type Terms struct {
	Multipliers []Integer
	Points      []Affine
}

// shape is a way to run Pippenger's method, and its cost in multiplications.
type shape struct {
	width, passes, cost int
	shifted             bool // terms that have shifted copies take one pass of their own
	shiftAll            bool // the other terms get copies too, and join that pass
}

func passCost(terms, width int) int { return 8*terms + 9<<width }

// plan picks the cheapest shape for terms without and with shifted copies.
func plan(plain, shifted int) shape {
	best := shape{cost: math.MaxInt}
	for width := 2; width <= maxWidth; width++ {
		passes := (laneBits + width - 1) / width
		if cost := passes * passCost(plain+shifted, width); cost < best.cost {
			best = shape{width: width, passes: passes, cost: cost}
		}
		// Both kinds of term must agree on the bits that a lane stands for.
		cost := min(plain, 1)*passes*passCost(plain, width) + passCost(shifts*shifted, maxWidth)
		if width*passes == laneBits && cost < best.cost {
			best = shape{width: width, passes: passes, cost: cost, shifted: true}
		}
	}
	const inversion, copying = 265, 26 * Lanes
	if cost := inversion + copying*Groups(plain) + passCost(shifts*(plain+shifted), maxWidth); cost < best.cost {
		best = shape{width: maxWidth, passes: shifts, cost: cost, shifted: true, shiftAll: true}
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

// pippenger sums the terms and others.
//
// Each lane takes an eighth of every multiplier's bits and has buckets of its
// own, so one point is added to eight buckets at once and lanes never collide.
func (w *workspace) pippenger(b *Basis, terms []Term, others Terms) spaced {
	reach, shifted := len(b.shifted)/shifts, 0
	for i := range terms {
		if terms[i].Point < reach {
			shifted++
		}
	}
	s := plan(len(terms)-shifted+len(others.Points), shifted)
	if !s.shifted {
		reach = 0
	}
	w.plain = Terms{w.plain.Multipliers[:0], w.plain.Points[:0]}
	for i := range terms {
		if t := &terms[i]; t.Point >= reach {
			w.plain.Multipliers, w.plain.Points = append(w.plain.Multipliers, t.Multiplier), append(w.plain.Points, b.Points[t.Point])
		}
	}
	w.total = identity
	var joining Terms
	if s.shiftAll {
		w.plain.Multipliers, w.plain.Points = append(w.plain.Multipliers, others.Multipliers...), append(w.plain.Points, others.Points...)
		joining = w.plain
	} else {
		w.sumPlain(s, w.plain, others)
	}
	if s.shifted {
		w.addShifted(b, terms, joining)
	}
	return spaced{&w.total, s.width * s.passes}
}

func (w *workspace) reserve(n int) []digits {
	w.digits = slices.Grow(w.digits[:0], n)
	return w.digits[:n]
}

func (w *workspace) sumPlain(s shape, first, second Terms) {
	split, n := len(first.Points), len(first.Points)+len(second.Points)
	if n == 0 {
		return
	}
	all := w.reserve(n * s.passes)
	recode(all, n, first.Multipliers, s)
	recode(all[split:], n, second.Multipliers, s)
	for pass := s.passes - 1; pass >= 0; pass-- {
		w.pass(s.width, func(rows []bucketRow) {
			fillBuckets(rows, first.Points, all[pass*n:])
			fillBuckets(rows, second.Points, all[pass*n+split:])
		})
		if pass > 0 {
			w.total.double(s.width)
		}
	}
}

// addShifted adds the terms that have shifted copies, and those joining them, in
// one pass.
func (w *workspace) addShifted(b *Basis, terms []Term, joining Terms) {
	w.copies = appendShifted(w.copies[:0], joining.Points)
	d := w.reserve(shifts*len(terms) + len(w.copies))
	for i := range joining.Multipliers {
		recodeBytes(d[shifts*(len(terms)+i):], 1, &joining.Multipliers[i])
	}
	for i := range terms {
		recodeBytes(d[shifts*i:], 1, &terms[i].Multiplier)
	}
	w.pass(maxWidth, func(rows []bucketRow) {
		fillBuckets(rows, w.copies, d[shifts*len(terms):])
		// Neighbouring points go in one run.
		for i, n := 0, 0; i < len(terms); i += n {
			first := terms[i].Point
			for n = 1; i+n < len(terms) && terms[i+n].Point == first+n; {
				n++
			}
			end := min(shifts*(first+n), len(b.shifted))
			fillBuckets(rows, b.shifted[min(shifts*first, end):end], d[shifts*i:])
		}
	})
}
