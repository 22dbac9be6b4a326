// Package wire reads and writes the strict binary encoding of calls and stored
// records. Each value has exactly one encoding, and a reader never allocates
// for a length that its input does not back.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrMalformed is wrapped by every decoding error.
var ErrMalformed = errors.New("malformed encoding")

// Writer appends values to itself. The zero value is ready.
type Writer []byte

// Byte appends one byte.
func (w *Writer) Byte(b byte) { *w = append(*w, b) }

// Bool appends 0 or 1.
func (w *Writer) Bool(b bool) {
	if b {
		w.Byte(1)
	} else {
		w.Byte(0)
	}
}

// Uint appends a number in as few bytes as it needs.
func (w *Writer) Uint(n uint64) { *w = binary.AppendUvarint(*w, n) }

// Uint64 appends eight big-endian bytes, which sort as the numbers do.
func (w *Writer) Uint64(n uint64) { *w = binary.BigEndian.AppendUint64(*w, n) }

// Fixed appends bytes whose length the reader knows.
func (w *Writer) Fixed(b []byte) { *w = append(*w, b...) }

// Bytes appends a length and the bytes.
func (w *Writer) Bytes(b []byte) {
	w.Uint(uint64(len(b)))
	w.Fixed(b)
}

// Text appends a length and the string.
func (w *Writer) Text(s string) {
	w.Uint(uint64(len(s)))
	*w = append(*w, s...)
}

// Reader decodes what a [Writer] wrote. After the first error every read gives
// zero, so callers check once, with [Reader.Done].
type Reader struct {
	data   []byte
	offset int
	err    error
}

// NewReader returns a reader whose results alias data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

func (r *Reader) fail(what string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %s at byte %d", ErrMalformed, what, r.offset)
	}
	r.offset = len(r.data)
}

// Len returns the number of unread bytes.
func (r *Reader) Len() int { return len(r.data) - r.offset }

// Fixed reads n bytes; it returns nil if there are fewer.
func (r *Reader) Fixed(n int) []byte {
	if n < 0 || n > r.Len() {
		r.fail("input ends early")
		return nil
	}
	r.offset += n
	return r.data[r.offset-n : r.offset : r.offset]
}

// Array32 reads a hash or key.
func (r *Reader) Array32() (a [32]byte) {
	copy(a[:], r.Fixed(len(a)))
	return a
}

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if b := r.Fixed(1); b != nil {
		return b[0]
	}
	return 0
}

// Bool reads 0 or 1.
func (r *Reader) Bool() bool {
	b := r.Byte()
	if b > 1 {
		r.fail("boolean is neither 0 nor 1")
	}
	return b == 1
}

// Uint reads what [Writer.Uint] wrote.
func (r *Reader) Uint() uint64 {
	n, size := binary.Uvarint(r.data[r.offset:])
	if size <= 0 || size > 1 && r.data[r.offset+size-1] == 0 {
		r.fail("number is cut short or not in its shortest form")
		return 0
	}
	r.offset += size
	return n
}

// Uint64 reads what [Writer.Uint64] wrote.
func (r *Reader) Uint64() uint64 {
	if b := r.Fixed(8); b != nil {
		return binary.BigEndian.Uint64(b)
	}
	return 0
}

// Count reads the length of a list whose items take at least itemSize bytes
// each, and fails if the input cannot hold that many.
func (r *Reader) Count(itemSize int) int {
	n := r.Uint()
	if n > uint64(r.Len()/max(itemSize, 1)) {
		r.fail("length runs past the end")
		return 0
	}
	return int(n)
}

// Bytes reads what [Writer.Bytes] wrote.
func (r *Reader) Bytes() []byte { return r.Fixed(r.Count(1)) }

// Text reads what [Writer.Text] wrote.
func (r *Reader) Text() string { return string(r.Bytes()) }

// Rest reads all that is left.
func (r *Reader) Rest() []byte { return r.Fixed(r.Len()) }

// Done returns the first error, or an error if bytes are left over.
func (r *Reader) Done() error {
	if r.Len() > 0 {
		r.fail("leftover bytes")
	}
	return r.err
}
