package simd

import (
	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
)

// Point holds eight Edwards points in extended coordinates.
type Point struct{ x, y, z, t Field }

var identity = Point{y: one, z: one}

// Affine is one point with Z = 1, in the form that is cheapest to add.
type Affine struct{ yPlusX, yMinusX, twoDT element }

// complete sets p = (e/g, h/f), the last step of every formula here.
func (p *Point) complete(e, f, g, h *Field) {
	p.x.mul(e, f)
	p.y.mul(g, h)
	p.z.mul(f, g)
	p.t.mul(e, h)
}

// add uses the complete formula of Hisil, Wong, Carter and Dawson.
func (p *Point) add(a, b *Point) {
	if active == IFMA {
		addPointsIFMA(p, a, b)
		return
	}
	var yPlusX, yMinusX, twoDT, zz Field
	yPlusX.add(&b.y, &b.x)
	yMinusX.sub(&b.y, &b.x)
	twoDT.mul(&b.t, &twoD)
	zz.mul(&a.z, &b.z)
	p.addPrepared(a, &yPlusX, &yMinusX, &twoDT, &zz)
}

// addPrepared sets p to a plus a second point; zz is the product of their Zs.
func (p *Point) addPrepared(a *Point, yPlusX, yMinusX, twoDT, zz *Field) {
	var e, f, g, h, s, t Field
	s.add(&a.y, &a.x)
	s.mul(&s, yPlusX)
	t.sub(&a.y, &a.x)
	t.mul(&t, yMinusX)
	e.sub(&s, &t)
	h.add(&s, &t)
	s.add(zz, zz)
	t.mul(&a.t, twoDT)
	f.sub(&s, &t)
	g.add(&s, &t)
	p.complete(&e, &f, &g, &h)
}

// double doubles p one or more times.
func (p *Point) double(times int) {
	if active == IFMA {
		doubleIFMA(p, times)
		return
	}
	var e, f, g, h Field
	for range times {
		e.square(&p.x)
		f.square(&p.y)
		h.add(&e, &f)
		g.sub(&e, &f)
		e.add(&p.x, &p.y)
		e.square(&e)
		e.sub(&h, &e)
		f.square(&p.z)
		f.add(&f, &f)
		f.add(&f, &g)
		p.x.mul(&e, &f)
		p.y.mul(&g, &h)
		p.z.mul(&f, &g)
	}
	p.t.mul(&e, &h) // doubling never reads T
}

func (p *Point) assign(a *Point, m *Mask) {
	p.x.assign(&a.x, m)
	p.y.assign(&a.y, m)
	p.z.assign(&a.z, m)
	p.t.assign(&a.t, m)
}

// Set makes q the point at index i.
func (p *Points) Set(i int, q *edwards25519.Point) {
	x, y, z, t := q.ExtendedCoordinates()
	group, lane := &p[i/Lanes], i%Lanes
	group.x.setBytes(lane, (*[32]byte)(x.Bytes()))
	group.y.setBytes(lane, (*[32]byte)(y.Bytes()))
	group.z.setBytes(lane, (*[32]byte)(z.Bytes()))
	group.t.setBytes(lane, (*[32]byte)(t.Bytes()))
}

// Get sets q to the point at index i.
func (p *Points) Get(i int, q *edwards25519.Point) { p[i/Lanes].get(i%Lanes, q) }

func (p *Point) get(lane int, q *edwards25519.Point) {
	var c [4]field.Element
	for i, coordinate := range [...]*Field{&p.x, &p.y, &p.z, &p.t} {
		var r Field
		r.reduce(coordinate)
		b := r.bytes(lane)
		_, _ = c[i].SetBytes(b[:]) // fails only on another length
	}
	if _, err := q.SetExtendedCoordinates(&c[0], &c[1], &c[2], &c[3]); err != nil {
		panic("simd: a kernel left the curve")
	}
}

// Normalize scales the first n points to Z = 1.
func (p *Points) Normalize(n int) {
	var z, inverse block
	for g := range Groups(n) {
		z[g] = p[g].z
	}
	inverse.invert(&z, n)
	for g := range Groups(n) {
		q := &p[g]
		q.x.mul(&q.x, &inverse[g])
		q.y.mul(&q.y, &inverse[g])
		q.z = one
		q.t.mul(&q.x, &q.y)
	}
}

// Affine fills out from the first points of p, which must have Z = 1.
func (p *Points) Affine(out []Affine) {
	for g := range Groups(len(out)) {
		var yPlusX, yMinusX, twoDT Field
		yPlusX.add(&p[g].y, &p[g].x)
		yMinusX.sub(&p[g].y, &p[g].x)
		twoDT.mul(&p[g].t, &twoD)
		for lane := range min(Lanes, len(out)-g*Lanes) {
			a := &out[g*Lanes+lane]
			yPlusX.getLane(lane, &a.yPlusX)
			yMinusX.getLane(lane, &a.yMinusX)
			twoDT.getLane(lane, &a.twoDT)
		}
	}
}

// setAffine loads up to eight points, and the identity in the other lanes.
func (p *Point) setAffine(points []Affine) {
	yPlusX, yMinusX := one, one
	for lane := range points {
		yPlusX.setLane(lane, &points[lane].yPlusX)
		yMinusX.setLane(lane, &points[lane].yMinusX)
	}
	var x, y, two Field
	x.sub(&yPlusX, &yMinusX)
	y.add(&yPlusX, &yMinusX)
	two.add(&one, &one)
	p.complete(&x, &two, &two, &y)
}
