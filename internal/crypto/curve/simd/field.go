package simd

import "encoding/binary"

// Lanes is how many values a Field or a Point holds.
const Lanes = 8

const limbMask = 1<<51 - 1

// element is one integer modulo p = 2^255 - 19, in five 51-bit limbs.
type element [5]uint64

// Field holds eight elements, limb by limb. Every limb stays below
// 2^51 + 2^36. Methods set their receiver, which may also be an operand.
type Field [5][Lanes]uint64

// Mask has all ones in the lanes where a condition holds, and zero elsewhere.
type Mask [Lanes]uint64

var (
	zero           Field
	one            = broadcast(element{1})
	curveD         = broadcast(element{0x34dca135978a3, 0x1a8283b156ebd, 0x5e7a26001c029, 0x739c663a03cbb, 0x52036cee2b6ff})
	twoD           = broadcast(element{0x69b9426b2f159, 0x35050762add7a, 0x3cf44c0038052, 0x6738cc7407977, 0x2406d9dc56dff})
	sqrtMinusOne   = broadcast(element{0x61b274a0ea0b0, 0xd5a5fc8f189d, 0x7ef5e9cbd0c60, 0x78595a6804c9e, 0x2b8324804fc1d})
	sqrtADMinusOne = broadcast(element{0x7f6a0497b2e1b, 0x1836f0a97afd2, 0x7d747f6be7638, 0x456079e7e6498, 0x376931bf2b834})
	invSqrtAMinusD = broadcast(element{0xfdaa805d40ea, 0x2eb482e57d339, 0x7610274bc58, 0x6510b613dc8ff, 0x786c8905cfaff})
	oneMinusDSq    = broadcast(element{0x409c1945fc176, 0x719abc6a1fc4f, 0x1c37f90b20684, 0x6bccca55eedf, 0x29072a8b2b3e})
	dMinusOneSq    = broadcast(element{0x55aaa44ed4d20, 0x59603c3332635, 0x26d3baf4a7928, 0x120a66e6997a9, 0x5968b37af66c2})
)

func broadcast(e element) (v Field) {
	for lane := range Lanes {
		v.setLane(lane, &e)
	}
	return v
}

func (v *Field) setLane(lane int, e *element) {
	v[0][lane], v[1][lane], v[2][lane], v[3][lane], v[4][lane] = e[0], e[1], e[2], e[3], e[4]
}

func (v *Field) getLane(lane int, e *element) {
	e[0], e[1], e[2], e[3], e[4] = v[0][lane], v[1][lane], v[2][lane], v[3][lane], v[4][lane]
}

// setBytes reads one lane from 255 little-endian bits.
func (v *Field) setBytes(lane int, b *[32]byte) {
	le := binary.LittleEndian
	v[0][lane] = le.Uint64(b[0:]) & limbMask
	v[1][lane] = le.Uint64(b[6:]) >> 3 & limbMask
	v[2][lane] = le.Uint64(b[12:]) >> 6 & limbMask
	v[3][lane] = le.Uint64(b[19:]) >> 1 & limbMask
	v[4][lane] = le.Uint64(b[24:]) >> 12 & limbMask
}

// bytes encodes one lane of v, which must be reduced.
func (v *Field) bytes(lane int) (b [32]byte) {
	le := binary.LittleEndian
	le.PutUint64(b[0:], v[0][lane]|v[1][lane]<<51)
	le.PutUint64(b[8:], v[1][lane]>>13|v[2][lane]<<38)
	le.PutUint64(b[16:], v[2][lane]>>26|v[3][lane]<<25)
	le.PutUint64(b[24:], v[3][lane]>>39|v[4][lane]<<12)
	return b
}

func (v *Field) add(a, b *Field) {
	switch active {
	case IFMA:
		addIFMA(v, a, b)
	case AVX2:
		addAVX2(v, a, b)
	default:
		addPortable(v, a, b)
	}
}

func (v *Field) sub(a, b *Field) {
	switch active {
	case IFMA:
		subIFMA(v, a, b)
	case AVX2:
		subAVX2(v, a, b)
	default:
		subPortable(v, a, b)
	}
}

func (v *Field) mul(a, b *Field) {
	switch active {
	case IFMA:
		mulIFMA(v, a, b)
	case AVX2:
		mulAVX2(v, a, b)
	default:
		mulPortable(v, a, b)
	}
}

func (v *Field) square(a *Field) {
	switch active {
	case IFMA:
		squareIFMA(v, a, 1)
	case AVX2:
		squareAVX2(v, a, 1)
	default:
		squarePortable(v, a)
	}
}

// reduce sets v to the representative of a that is below p.
func (v *Field) reduce(a *Field) {
	switch active {
	case IFMA:
		reduceIFMA(v, a)
	case AVX2:
		reduceAVX2(v, a)
	default:
		reducePortable(v, a)
	}
}

// assign copies a into v in the lanes of m.
func (v *Field) assign(a *Field, m *Mask) {
	switch active {
	case IFMA:
		assignIFMA(v, a, m)
	case AVX2:
		assignAVX2(v, a, m)
	default:
		assignPortable(v, a, m)
	}
}

// negate negates v in the lanes of m.
func (v *Field) negate(m *Mask) {
	var minus Field
	minus.sub(&zero, v)
	v.assign(&minus, m)
}

// negative marks the odd lanes, which RFC 9496 calls negative.
func (v *Field) negative() (m Mask) {
	var r Field
	r.reduce(v)
	for lane := range m {
		m[lane] = -(r[0][lane] & 1)
	}
	return m
}

func (v *Field) abs() {
	m := v.negative()
	v.negate(&m)
}

func (v *Field) equal(a *Field) (m Mask) {
	var d Field
	d.sub(v, a)
	d.reduce(&d)
	for lane := range m {
		m[lane] = allOnesIfZero(d[0][lane] | d[1][lane] | d[2][lane] | d[3][lane] | d[4][lane])
	}
	return m
}

// allOnesIfZero needs x below 2^63.
func allOnesIfZero(x uint64) uint64 { return uint64(int64(x-1) >> 63) }
