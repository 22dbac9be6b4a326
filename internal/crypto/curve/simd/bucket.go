package simd

import "slices"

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
