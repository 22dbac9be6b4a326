package simd

// Integer is a multiplier below 2^253, in little-endian words.
type Integer [4]uint64

// digits has one signed digit for each lane.
type digits [Lanes]int8

const nibbles = 64

// nibbles returns k in base 16, with digits from -8 to 7, lowest first.
func (k *Integer) nibbles() (out [nibbles]int8) {
	var carry int8
	for i := range out {
		d := int8(k[i/16]>>(i%16*4)&15) + carry
		carry = (d + 8) >> 4
		out[i] = d - carry<<4
	}
	return out
}

// table holds 1·P to 8·P.
type table [8]Point

func (t *table) fill(p *Point) {
	t[0] = *p
	for i := 1; i < len(t); i++ {
		t[i].add(&t[i-1], p)
	}
}

// lookup sets p = d·P in each lane. It reads the whole table whatever d is.
func (p *Point) lookup(t *table, d *digits) {
	if active == IFMA {
		lookupIFMA(p, t, d)
		return
	}
	var negative, size, match Mask
	for lane, digit := range d {
		negative[lane] = uint64(int64(digit) >> 63)
		size[lane] = uint64(digit) ^ negative[lane] - negative[lane]
	}
	*p = identity
	for i := range t {
		for lane := range match {
			match[lane] = allOnesIfZero(size[lane] ^ uint64(i+1))
		}
		p.assign(&t[i], &match)
	}
	p.x.negate(&negative)
	p.t.negate(&negative)
}

// Mul multiplies each of the first n points by k.
func (p *Points) Mul(k *Integer, n int) {
	nibble := k.nibbles()
	work := new(struct { // on the heap, which aligns it to cache lines
		table     table
		sum, term Point
	})
	for g := range Groups(n) {
		work.table.fill(&p[g])
		work.sum = identity
		for i := nibbles - 1; i >= 0; i-- {
			d := nibble[i]
			work.term.lookup(&work.table, &digits{d, d, d, d, d, d, d, d})
			work.sum.add(&work.sum, &work.term)
			if i > 0 {
				work.sum.double(4)
			}
		}
		p[g] = work.sum
	}
}
