package simd

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// columns has, for each bit position, the picks that count 2^position times.
type columns [256][]uint32

func (c *columns) clear() {
	const typical = 8
	var fresh []uint32
	if c[0] == nil {
		fresh = make([]uint32, typical*len(c))
	}
	for i := range c {
		if c[i] = c[i][:0]; fresh != nil {
			c[i] = fresh[typical*i:][:0:typical]
		}
	}
}

// add enters a term, whose point is in the table, in non-adjacent form: odd
// digits, each as wide as the table allows, with runs of zeros between them.
func (c *columns) add(b *Basis, t *Term) {
	var bytes [40]byte
	for i, word := range &t.Multiplier {
		binary.LittleEndian.PutUint64(bytes[8*i:], word)
	}
	first, mask := uint64(b.firstEntry(t.Point)), uint64(b.entries-1)
	top := uint(bits.Len64(mask)+1) % 64 // a digit's highest bit, which is its sign
	const reach = 48                     // with a digit's 9 bits, within the 57 of a window
	// After a negative digit the carry is all ones, and a run of ones is zeros.
	for at, carry := uint(0), uint64(0); at < 256; {
		window := binary.LittleEndian.Uint64(bytes[at/8:]) >> (at % 8)
		zeros := uint(bits.TrailingZeros64(window^carry|1<<reach)) % 64
		if at += zeros; zeros == reach || at >= 256 {
			continue
		}
		window >>= zeros
		carry = -(window >> top & 1)
		c[at] = append(c[at], uint32((first+(window>>1^carry)&mask)<<1-carry))
		at += top + 1
	}
}

// addColumns adds a column of picks to each lane of p.
func (w *workspace) addColumns(p *Point, b *Basis, lanes *[Lanes][]uint32) {
	n := 0
	for _, column := range lanes {
		n = max(n, len(column))
	}
	list := slices.Grow(w.list[:0], n)[:n]
	clear(list)
	for lane, column := range lanes {
		for i, pick := range column {
			list[i][lane] = pick
		}
	}
	w.list = list
	p.addPicks(b.table, list, (*single).varTimeAdd)
}

// straus sums terms whose points are in the table. It has a subtotal for each bit
// position, so doublings are shared.
func (w *workspace) straus(b *Basis, terms []Term) spaced {
	c := &w.columns[0]
	c.clear()
	for i := range terms {
		c.add(b, &terms[i])
	}
	if active == Portable {
		// With no lanes to keep busy, one running total is the least work.
		total := emptyRow[0]
		for _, column := range slices.Backward(c[:]) {
			total.double(1)
			for _, pick := range column {
				total.addAffine(&b.table[pick>>1], pick&1)
			}
		}
		w.total = identity
		w.total.setLane(0, &total)
		return spaced{&w.total, 0}
	}
	// Columns of like length go together, so that few lanes are idle.
	var order [len(c)]int
	for at := range c {
		order[at] = len(c[at])<<8 | at
	}
	slices.Sort(order[:])
	subtotals := w.rows[:laneBits]
	for group := range slices.Chunk(order[:], Lanes) {
		var lanes [Lanes][]uint32
		var places [Lanes]*single
		for lane, key := range group {
			at := uint8(key)
			lanes[lane], places[lane] = c[at], &subtotals[at%laneBits][at/laneBits]
		}
		w.entry = identity
		w.addColumns(&w.entry, b, &lanes)
		w.entry.scatter(&places)
	}
	w.total.loadBuckets(&subtotals[laneBits-1])
	for i := laneBits - 2; i >= 0; i-- {
		w.total.double(1)
		w.entry.loadBuckets(&subtotals[i])
		w.total.add(&w.total, &w.entry)
	}
	return spaced{&w.total, laneBits}
}

// VarTimeSums cuts terms into sums of the given size, and returns each. A lane
// takes a whole sum, so it is fastest if neighbours have the same multipliers.
func (b *Basis) VarTimeSums(terms []Term, size int) []Affine {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	out := make([]Affine, len(terms)/size)
	sums := make([]Point, Groups(len(out)))
	for g := range sums {
		basis, group := b.covering(terms[g*Lanes*size : min((g+1)*Lanes*size, len(terms))])
		for lane := range w.columns {
			w.columns[lane].clear()
		}
		for i := range group {
			w.columns[i/size].add(basis, &group[i])
		}
		sums[g] = identity
		for at, doublings := len(columns{})-1, 1; at >= 0; at, doublings = at-1, doublings+1 {
			var lanes [Lanes][]uint32
			picked := 0
			for lane := range lanes {
				lanes[lane] = w.columns[lane][at]
				picked += len(lanes[lane])
			}
			if picked > 0 || at == 0 {
				sums[g].double(doublings)
				w.addColumns(&sums[g], basis, &lanes)
				doublings = 0
			}
		}
	}
	normalize(sums)
	for g := range sums {
		sums[g].affine(out[g*Lanes:], 1)
	}
	return out
}
