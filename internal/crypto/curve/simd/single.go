package simd

// single is one point in extended coordinates, padded to three cache lines.
// Without vector instructions, adding to one point at a time saves moving limbs
// into lanes and most of the carrying.
type single struct {
	x, y, z, t element
	_          [4]uint64
}

func (p *Point) setLane(lane int, s *single) {
	p.x.setLane(lane, &s.x)
	p.y.setLane(lane, &s.y)
	p.z.setLane(lane, &s.z)
	p.t.setLane(lane, &s.t)
}

func (p *Point) getLane(lane int, s *single) {
	p.x.getLane(lane, &s.x)
	p.y.getLane(lane, &s.y)
	p.z.getLane(lane, &s.z)
	p.t.getLane(lane, &s.t)
}

// gather loads each lane from its own place.
func (p *Point) gather(from *[Lanes]*single) {
	if active >= AVX2 {
		gatherAVX2(p, from)
		return
	}
	for lane, s := range from {
		p.setLane(lane, s)
	}
}

// scatter stores each lane in its own place.
func (p *Point) scatter(to *[Lanes]*single) {
	if active >= AVX2 {
		scatterAVX2(p, to)
		return
	}
	for lane, s := range to {
		p.getLane(lane, s)
	}
}

// sum and difference do not carry. The limbs of a difference's b must be tight.
func (v *element) sum(a, b *element) {
	v[0], v[1], v[2], v[3], v[4] = a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3], a[4]+b[4]
}

func (v *element) difference(a, b *element) {
	v[0], v[1], v[2], v[3], v[4] = a[0]+low-b[0], a[1]+high-b[1], a[2]+high-b[2], a[3]+high-b[3], a[4]+high-b[4]
}

// swap exchanges v and a if mask is all ones, and not if it is zero.
func (v *element) swap(a *element, mask uint64) {
	d0, d1, d2, d3, d4 := (v[0]^a[0])&mask, (v[1]^a[1])&mask, (v[2]^a[2])&mask, (v[3]^a[3])&mask, (v[4]^a[4])&mask
	v[0], v[1], v[2], v[3], v[4] = v[0]^d0, v[1]^d1, v[2]^d2, v[3]^d3, v[4]^d4
	a[0], a[1], a[2], a[3], a[4] = a[0]^d0, a[1]^d1, a[2]^d2, a[3]^d3, a[4]^d4
}

// addAffine adds q to p, or subtracts it if negative is all ones. No factor has a
// limb above 2^53 + 2^19.
func (p *single) addAffine(q *Affine, negative uint64) {
	var a, b, c, e, f, g, h element
	// The opposite of a point has Y+X and Y-X swapped, and T negated. Swapping the
	// other factors, and then the products, comes to the same.
	c.mul(&p.t, &q.twoDT)
	a.difference(&p.y, &p.x)
	b.sum(&p.y, &p.x)
	a.swap(&b, negative)
	a.mul(&a, &q.yMinusX)
	b.mul(&b, &q.yPlusX)
	a.swap(&b, negative)
	e.difference(&b, &a)
	h.sum(&b, &a)
	a.sum(&p.z, &p.z)
	f.difference(&a, &c)
	g.sum(&a, &c)
	f.swap(&g, negative)
	p.x.mul(&e, &f)
	p.y.mul(&g, &h)
	p.z.mul(&f, &g)
	p.t.mul(&e, &h)
}

func (p *single) add(q *single) {
	var prepared Affine
	prepared.yPlusX.sum(&q.y, &q.x)
	prepared.yMinusX.difference(&q.y, &q.x)
	twoD.getLane(0, &prepared.twoDT)
	prepared.twoDT.mul(&prepared.twoDT, &q.t)
	p.z.mul(&p.z, &q.z)
	p.addAffine(&prepared, 0)
}

// double doubles p one or more times. No factor has a limb above 6·2^51.
func (p *single) double(times int) {
	var xx, yy, e, f, g, h element
	for range times {
		xx.square(&p.x)
		yy.square(&p.y)
		h.sum(&xx, &yy)
		g.difference(&xx, &yy)
		e.sum(&p.x, &p.y)
		e.square(&e)
		e.difference(&h, &e)
		f.square(&p.z)
		f.sum(&f, &f)
		f.sum(&f, &g)
		p.x.mul(&e, &f)
		p.y.mul(&g, &h)
		p.z.mul(&f, &g)
	}
	p.t.mul(&e, &h) // doubling never reads T
}
