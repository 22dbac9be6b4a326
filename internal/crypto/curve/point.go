package curve

import (
	"iter"

	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"

	"github.com/quintet-chain/quintet/internal/crypto/curve/simd"
)

// Point is a group element. The zero value is the identity.
type Point struct {
	edwards edwards25519.Point // any of the four that stand for the element
	set     bool
}

// Compressed is 32 bytes that may encode a point. The zero value encodes the
// identity, and each point has one encoding.
type Compressed [32]byte

var edwardsIdentity = edwards25519.NewIdentityPoint()

func (p *Point) read() *edwards25519.Point {
	if !p.set {
		return edwardsIdentity
	}
	return &p.edwards
}

func (p *Point) write() *edwards25519.Point {
	p.set = true
	return &p.edwards
}

// PointFromWide maps 64 uniform bytes to a point whose logarithm nobody knows.
func PointFromWide(b [64]byte) (p Point) {
	var derived simd.Points
	simd.Derive(&derived, b[:])
	derived.Get(0, p.write())
	return p
}

// Add returns p + q.
func (p Point) Add(q Point) (sum Point) {
	sum.write().Add(p.read(), q.read())
	return sum
}

// Sub returns p - q.
func (p Point) Sub(q Point) (difference Point) {
	difference.write().Subtract(p.read(), q.read())
	return difference
}

// Neg returns -p.
func (p Point) Neg() (minus Point) {
	minus.write().Negate(p.read())
	return minus
}

// Mul returns k·p.
func (p Point) Mul(k Scalar) (product Point) {
	var s edwards25519.Scalar
	b := k.Bytes()
	_, _ = s.SetCanonicalBytes(b[:]) // Bytes is canonical
	product.write().ScalarMult(&s, p.read())
	return product
}

// Equal reports whether p and q are the same element.
func (p Point) Equal(q Point) bool {
	x1, y1, _, _ := p.read().ExtendedCoordinates()
	x2, y2, _, _ := q.read().ExtendedCoordinates()
	var a, b field.Element
	straight := a.Multiply(x1, y2).Equal(b.Multiply(y1, x2))
	rotated := a.Multiply(y1, y2).Equal(b.Multiply(x1, x2))
	return straight|rotated == 1
}

// IsIdentity reports whether p is the identity.
func (p Point) IsIdentity() bool { return p.Equal(Point{}) }

// Compress returns the encoding of p.
func (p Point) Compress() Compressed { return CompressAll([]Point{p})[0] }

// Decompress returns the point that c encodes, or the identity and false.
func (c Compressed) Decompress() (Point, bool) {
	points, valid := DecompressAll([]Compressed{c})
	return points[0], valid[0]
}

// batches yields the bounds that cut n values into runs that the kernels take.
func batches(n int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := 0; start < n; start += simd.Batch {
			if !yield(start, min(start+simd.Batch, n)) {
				return
			}
		}
	}
}

func load(batch *simd.Points, points []Point) {
	for i := range points {
		batch.Set(i, points[i].read())
	}
}

// CompressAll compresses many points faster than one by one.
func CompressAll(points []Point) []Compressed {
	out := make([]Compressed, len(points))
	var batch simd.Points
	for start, end := range batches(len(points)) {
		load(&batch, points[start:end])
		simd.Encode(out[start:end], &batch)
	}
	return out
}

// DecompressAll decompresses many points faster than one by one.
func DecompressAll(encodings []Compressed) (points []Point, valid []bool) {
	points, valid = make([]Point, len(encodings)), make([]bool, len(encodings))
	var batch simd.Points
	for start, end := range batches(len(encodings)) {
		simd.Decode(&batch, valid[start:end], encodings[start:end])
		for i := start; i < end; i++ {
			batch.Get(i-start, points[i].write())
		}
	}
	return points, valid
}

// MulEach multiplies each point by the secret k, eight at a time. An invalid
// encoding gives the identity.
func MulEach(k Scalar, points []Compressed) (products []Compressed, valid []bool) {
	products, valid = make([]Compressed, len(points)), make([]bool, len(points))
	multiplier := k.integer()
	var batch simd.Points
	for start, end := range batches(len(points)) {
		simd.Decode(&batch, valid[start:end], points[start:end])
		batch.Mul(&multiplier, end-start)
		simd.Encode(products[start:end], &batch)
	}
	return products, valid
}

func affine(points []Point) []simd.Affine {
	out := make([]simd.Affine, len(points))
	var batch simd.Points
	for start, end := range batches(len(points)) {
		load(&batch, points[start:end])
		batch.Normalize(end - start)
		batch.Affine(out[start:end])
	}
	return out
}
