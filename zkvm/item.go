package zkvm

import (
	"encoding/binary"
	"fmt"
)

// Item is portable: it can be stored in an output. It is a [Scalar], a [Point],
// a [String] or a [Value].
type Item interface {
	appendItem(out []byte) []byte
}

// String is a byte string.
type String []byte

// Value is a quantity of one flavor, as two Pedersen commitments.
type Value struct {
	Quantity Point `json:"quantity"`
	Flavor   Point `json:"flavor"`
}

const (
	tagScalar = iota
	tagPoint
	tagString
	tagValue
)

func (s Scalar) appendItem(out []byte) []byte { return append(append(out, tagScalar), s[:]...) }
func (p Point) appendItem(out []byte) []byte  { return append(append(out, tagPoint), p[:]...) }
func (s String) appendItem(out []byte) []byte { return appendSized(append(out, tagString), s) }
func (v Value) appendItem(out []byte) []byte {
	return append(append(append(out, tagValue), v.Quantity[:]...), v.Flavor[:]...)
}

// itemSize is the length of the item's encoding.
func itemSize(item Item) int {
	switch item := item.(type) {
	case String:
		return 1 + 4 + len(item)
	case Value:
		return 1 + 64
	default:
		return 1 + 32
	}
}

func appendSized(out, data []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(out, uint32(len(data))), data...)
}

// reader takes fields off the front of a byte string. After the first that does
// not fit, it is short and yields zeros.
type reader struct {
	rest  []byte
	short bool
}

var zeros [64]byte

// fixed takes a field of at most 64 bytes.
func (r *reader) fixed(n int) []byte {
	if r.short || len(r.rest) < n {
		r.short = true
		return zeros[:n]
	}
	field := r.rest[:n:n]
	r.rest = r.rest[n:]
	return field
}

func (r *reader) uint32() uint32 { return binary.LittleEndian.Uint32(r.fixed(4)) }
func (r *reader) uint64() uint64 { return binary.LittleEndian.Uint64(r.fixed(8)) }

func (r *reader) sized() []byte {
	n := r.uint32()
	if r.short || uint64(len(r.rest)) < uint64(n) {
		r.short = true
		return nil
	}
	return r.fixed(int(n))
}

func (r *reader) item() (Item, error) {
	switch tag := r.fixed(1)[0]; tag {
	case tagScalar:
		s := Scalar(r.fixed(32))
		if !s.reduced() {
			return nil, fmt.Errorf("%w: a scalar is not reduced", ErrBadSnapshot)
		}
		return s, nil
	case tagPoint:
		return Point(r.fixed(32)), nil
	case tagString:
		return String(r.sized()), nil
	case tagValue:
		return Value{Point(r.fixed(32)), Point(r.fixed(32))}, nil
	default:
		return nil, fmt.Errorf("%w: unknown item type %d", ErrBadSnapshot, tag)
	}
}
