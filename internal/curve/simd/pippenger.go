package simd

import (
	"math/bits"
	"slices"
	"sync"

	"filippo.io/edwards25519"
)

// maxWidth is the widest window, in bits. Its buckets fill 198 kB; the next
// width that would save a pass no longer fits a second-level cache.
const maxWidth = 8

// bucket is one point, padded to three cache lines.
type bucket struct {
	x, y, z, t element
	_          [4]uint64
}

// bucketRow has every lane's bucket for one digit size.
type bucketRow [Lanes]bucket

var emptyRow = func() (row bucketRow) {
	for lane := range row {
		row[lane].y[0], row[lane].z[0] = 1, 1
	}
	return row
}()

// buckets is free of pointers, so that the allocator aligns it to cache lines.
type buckets struct {
	rows                  [1<<(maxWidth-1) + 1]bucketRow // row 0 absorbs zero digits
	total, running, entry Point
}

type workspace struct {
	*buckets
	digits []digits // pass by pass, then term by term
}

var workspaces = sync.Pool{New: func() any { return &workspace{buckets: new(buckets)} }}

// plan picks the window width for n terms, and gives its cost in multiplications.
func plan(n int) (width, passes, cost int) {
	for w := 2; w <= maxWidth; w++ {
		p := (256/Lanes + w - 1) / w
		if c := p * (8*n + 9<<w); width == 0 || c < cost {
			width, passes, cost = w, p, c
		}
	}
	return width, passes, cost
}

// VarTimeCost estimates the time of VarTimeSum for n terms, in arbitrary units.
func VarTimeCost(n int) int {
	_, _, cost := plan(n)
	return cost
}

// VarTimeSum sets out to the sum of all terms, by Pippenger's method.
//
// Each lane takes an eighth of every multiplier's bits and has buckets of its
// own, so one point is added to eight buckets at once and lanes never collide.
func VarTimeSum(out *edwards25519.Point, parts ...Terms) {
	n := 0
	for _, part := range parts {
		n += len(part.Points)
	}
	width, passes, _ := plan(n)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.digits = slices.Grow(w.digits[:0], n*passes)[:n*passes]
	recode(w.digits, parts, width, passes)

	rows := w.rows[:1<<(width-1)+1]
	w.total = identity
	for pass := passes - 1; pass >= 0; pass-- {
		for i := range rows {
			rows[i] = emptyRow
		}
		pending := w.digits[pass*n:]
		for _, part := range parts {
			fillBuckets(rows, part.Points, pending)
			pending = pending[len(part.Points):]
		}
		// Adding up the running sums counts row i exactly i times.
		w.running.loadBuckets(&rows[len(rows)-1])
		w.total.add(&w.total, &w.running)
		for i := len(rows) - 2; i > 0; i-- {
			w.entry.loadBuckets(&rows[i])
			w.running.add(&w.running, &w.entry)
			w.total.add(&w.total, &w.running)
		}
		if pass > 0 {
			w.total.double(width)
		}
	}

	w.total.get(Lanes-1, out)
	for lane := Lanes - 2; lane >= 0; lane-- {
		for range width * passes {
			out.Double(out)
		}
		var q edwards25519.Point
		w.total.get(lane, &q)
		out.Add(out, &q)
	}
}

// recode cuts the multipliers into signed digits; window lane·passes + pass goes
// to that lane in that pass. Adding half the base to every window at once, then
// taking it from each digit, does all the carrying in one long addition.
func recode(out []digits, parts []Terms, width, passes int) {
	var halves [5]uint64
	for window := range Lanes * passes {
		bit := window*width + width - 1
		halves[bit/64] |= 1 << (bit % 64)
	}
	n, term := len(out)/passes, 0
	for _, part := range parts {
		for i := range part.Points {
			var k [6]uint64
			var carry uint64
			for j, word := range &part.Multipliers[i] {
				k[j], carry = bits.Add64(word, halves[j], carry)
			}
			k[4] = halves[4] + carry
			for lane := range Lanes {
				at := uint(lane * passes * width)
				chunk := k[at/64]>>(at%64) | k[at/64+1]<<1<<(63-at%64)
				for j := term; j < len(out); j += n {
					out[j][lane] = int8(chunk&(1<<(width&63)-1) - 1<<((width-1)&63))
					chunk >>= width & 63
				}
			}
			term++
		}
	}
}

// fillBuckets adds ±points[i] to the bucket that each lane of d[i] names.
func fillBuckets(rows []bucketRow, points []Affine, d []digits) {
	if active == IFMA {
		// Assembly cannot be preempted, so it gets short runs.
		for run := range slices.Chunk(points, 1024) {
			fillBucketsIFMA(&rows[0], run, d[:len(run)])
			d = d[len(run):]
		}
		return
	}
	var p Point
	var yPlusX, yMinusX, twoDT Field
	for i := range points {
		var chosen [Lanes]*bucket
		var negative Mask
		sides := [2]*element{&points[i].yPlusX, &points[i].yMinusX}
		for lane, digit := range d[i] {
			sign := int(digit) >> 8
			negative[lane] = uint64(sign)
			chosen[lane] = &rows[int(digit)^sign-sign][lane]
			p.setBucket(lane, chosen[lane])
			yPlusX.setLane(lane, sides[sign&1])
			yMinusX.setLane(lane, sides[^sign&1])
			twoDT.setLane(lane, &points[i].twoDT)
		}
		twoDT.negate(&negative)
		p.addPrepared(&p, &yPlusX, &yMinusX, &twoDT, &p.z)
		for lane, b := range &chosen {
			p.x.getLane(lane, &b.x)
			p.y.getLane(lane, &b.y)
			p.z.getLane(lane, &b.z)
			p.t.getLane(lane, &b.t)
		}
	}
}

func (p *Point) setBucket(lane int, b *bucket) {
	p.x.setLane(lane, &b.x)
	p.y.setLane(lane, &b.y)
	p.z.setLane(lane, &b.z)
	p.t.setLane(lane, &b.t)
}

func (p *Point) loadBuckets(row *bucketRow) {
	if active == IFMA {
		loadBucketsIFMA(p, row)
		return
	}
	for lane := range row {
		p.setBucket(lane, &row[lane])
	}
}
