package simd

import "slices"

// bucketRow has every lane's bucket for one digit size.
type bucketRow [Lanes]single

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
	var q addend
	for i := range points {
		var chosen [Lanes]*single
		var signs picks
		for lane, digit := range d[i] {
			sign := int(digit) >> 8
			chosen[lane], signs[lane] = &rows[int(digit)^sign-sign][lane], uint32(sign&1)
			if active == Portable && digit != 0 {
				chosen[lane].addAffine(&points[i], uint64(sign))
			}
		}
		if active == AVX2 {
			p.gather(&chosen)
			pickAVX2(&q, &points[i], &signs, &signs)
			addPreparedAVX2(&p, &p, &q, &p.z)
			p.scatter(&chosen)
		}
	}
}

func (p *Point) loadBuckets(row *bucketRow) {
	if active == IFMA {
		loadBucketsIFMA(p, row)
		return
	}
	p.gather(&[Lanes]*single{&row[0], &row[1], &row[2], &row[3], &row[4], &row[5], &row[6], &row[7]})
}
