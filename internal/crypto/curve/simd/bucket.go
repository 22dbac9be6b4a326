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
	// Assembly cannot be preempted, so it gets short runs.
	for run := range slices.Chunk(points, 512) {
		switch active {
		case IFMA:
			fillBucketsIFMA(&rows[0], run, d[:len(run)])
		case AVX2:
			fillBucketsAVX2(&rows[0], run, d[:len(run)])
		default:
			fillBucketsPortable(rows, run, d)
		}
		d = d[len(run):]
	}
}

func fillBucketsPortable(rows []bucketRow, points []Affine, d []digits) {
	for i := range points {
		for lane, digit := range d[i] {
			if sign := int(digit) >> 8; digit != 0 {
				rows[int(digit)^sign-sign][lane].varTimeAdd(&points[i], uint32(sign))
			}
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
