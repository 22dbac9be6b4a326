package policy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf8"
)

// The binary form opens with magic and a version byte; docs/policy.md has the rest.
const (
	magic         = "\x7fQPL"
	formatVersion = 1
)

// IsBinary reports whether data is meant for [Load] rather than [Compile].
func IsBinary(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Bytes returns the set's binary form. [Load] accepts no other encoding of it.
func (s *Set) Bytes() []byte {
	out := append([]byte(magic), formatVersion)
	out = appendCount(out, len(s.fields))
	for _, f := range s.fields {
		out = appendField(out, f)
	}
	out = appendCount(out, len(s.constants))
	for _, v := range s.constants {
		out = appendConstant(out, v)
	}
	out = appendCount(out, len(s.policies))
	for _, p := range s.policies {
		out = appendText(appendText(appendText(out, p.Name), p.Intent), p.Reason)
		out = appendCount(out, len(p.Metadata))
		for _, m := range p.Metadata {
			out = appendText(appendText(out, m.Key), m.Value)
		}
		out = appendCount(out, p.end-p.start)
		for _, in := range s.code[p.start:p.end] {
			out = appendInstruction(out, in)
		}
	}
	return out
}

func appendCount(out []byte, n int) []byte { return binary.LittleEndian.AppendUint16(out, uint16(n)) }

func appendText(out []byte, text string) []byte { return append(appendCount(out, len(text)), text...) }

func appendConstant(out []byte, v Value) []byte {
	out = append(out, byte(v.kind))
	switch v.kind {
	case kindInt:
		return binary.LittleEndian.AppendUint64(out, uint64(v.n))
	case kindBool:
		return append(out, byte(v.n))
	}
	return appendText(out, v.text)
}

func appendInstruction(out []byte, in instruction) []byte {
	out = append(out, byte(in.op))
	if opcodes[in.op].operands&hasSmall != 0 {
		out = append(out, in.small)
	}
	if opcodes[in.op].operands&hasIndex != 0 {
		out = appendCount(out, int(in.index))
	}
	return out
}

// Load decodes and verifies a set's binary form, which may come from anyone.
// Time and memory are linear in its length.
func Load(data []byte) (*Set, error) { return LoadWith(data, LoadOptions{}) }

// LoadOptions configures [LoadWith]. The zero value accepts every valid set.
type LoadOptions struct {
	// NoItems refuses fields that are items of a list, as protocol 1 does.
	NoItems bool
}

// LoadWith is [Load] with options.
func LoadWith(data []byte, opts LoadOptions) (*Set, error) {
	switch {
	case len(data) > MaxBinaryBytes:
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, len(data), MaxBinaryBytes)
	case !IsBinary(data) || len(data) == len(magic):
		return nil, fmt.Errorf("%w: it does not start as a compiled policy set does", ErrMalformed)
	case data[len(magic)] != formatVersion:
		return nil, fmt.Errorf("%w: %d, and this release reads %d; upgrade quintet", ErrVersion, data[len(magic)], formatVersion)
	}
	d := decoder{data: string(data), offset: len(magic) + 1, noItems: opts.NoItems}
	s := d.set()
	if d.offset < len(d.data) {
		d.failf(ErrMalformed, "bytes follow the last policy")
	}
	if d.err != nil {
		return nil, d.err
	}
	if err := s.verify(); err != nil {
		return nil, err
	}
	return s, nil
}

// decoder reads the binary form. After its first error it reads only zeros.
type decoder struct {
	data    string
	offset  int
	err     error
	noItems bool
}

func (d *decoder) failf(kind error, format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("%w: at byte %d, %s", kind, d.offset, fmt.Sprintf(format, args...))
	}
	d.offset = len(d.data)
}

func (d *decoder) take(n int) string {
	if n > len(d.data)-d.offset {
		d.failf(ErrMalformed, "it ends early")
		return ""
	}
	d.offset += n
	return d.data[d.offset-n : d.offset]
}

// number reads an unsigned little-endian integer of the given size.
func (d *decoder) number(size int) uint64 {
	var n uint64
	for i, b := range []byte(d.take(size)) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

// count reads a number of things that each take at least the given size.
func (d *decoder) count(things string, limit, size int) int {
	n := int(d.number(2))
	if n > limit {
		d.failf(ErrTooLarge, "%d %s, and there is room for %d", n, things, limit)
	} else if n*size > len(d.data)-d.offset {
		d.failf(ErrMalformed, "it ends early")
	}
	if d.err != nil {
		return 0
	}
	return n
}

func (d *decoder) flag() bool {
	n := d.number(1)
	if n > 1 {
		d.failf(ErrMalformed, "%d is not a boolean", n)
	}
	return n == 1
}

func (d *decoder) text(limit int) string {
	text := d.take(d.count("bytes of text", limit, 1))
	if !utf8.ValidString(text) {
		d.failf(ErrMalformed, "text is not UTF-8")
	}
	return text
}

func (d *decoder) set() *Set {
	s := &Set{fields: make([]field, d.count("fields", MaxFields, 3))}
	for i := range s.fields {
		s.fields[i] = d.field()
	}
	s.constants = make([]Value, d.count("constants", MaxConstants, 2))
	for i := range s.constants {
		s.constants[i] = d.constant()
	}
	s.policies = make([]rule, d.count("policies", MaxPolicies, 10))
	if len(s.policies) == 0 {
		d.failf(ErrMalformed, "it has no policy")
	}
	for i := range s.policies {
		p := rule{Policy: d.policy(), start: len(s.code)}
		p.end = p.start + d.count("instructions", MaxInstructions-p.start, 1)
		s.code = append(s.code, make([]instruction, p.end-p.start)...)
		for offset := p.start; offset < p.end; offset++ {
			s.code[offset] = d.instruction()
		}
		s.policies[i] = p
	}
	return s
}

// The bits of a field's first byte.
const (
	presenceBit = 1 << iota
	itemBit
)

func appendField(out []byte, f field) []byte {
	bits := byte(Bool(f.presence).n)
	if f.isItem {
		return append(appendText(append(out, bits|itemBit), f.path), f.index)
	}
	return appendText(append(out, bits), f.path)
}

func (d *decoder) field() field {
	bits := d.number(1)
	f := field{presence: bits&presenceBit != 0, isItem: bits&itemBit != 0}
	if bits > presenceBit|itemBit {
		d.failf(ErrMalformed, "there is no field of kind %d", bits)
	} else if f.isItem && d.noItems {
		d.failf(ErrMalformed, "counting the plain items of a list needs protocol 2")
	}
	if f.path = d.text(MaxNameBytes); f.isItem {
		f.index = uint8(d.number(1))
	}
	return f
}

func (d *decoder) constant() Value {
	switch k := kind(d.number(1)); k {
	case kindInt:
		return Int(int64(d.number(8)))
	case kindBool:
		return Bool(d.flag())
	case kindString:
		return String(d.text(MaxStringBytes))
	default:
		d.failf(ErrMalformed, "there is no type %d", k)
		return Value{}
	}
}

func (d *decoder) policy() Policy {
	p := Policy{Name: d.text(MaxNameBytes), Intent: d.text(MaxStringBytes), Reason: d.text(MaxStringBytes)}
	if n := d.count("metadata entries", MaxMetadata, 4); n > 0 {
		p.Metadata = make([]Metadata, n)
	}
	for i := range p.Metadata {
		p.Metadata[i] = Metadata{Key: d.text(MaxNameBytes), Value: d.text(MaxStringBytes)}
	}
	return p
}

func (d *decoder) instruction() instruction {
	in := instruction{op: Opcode(d.number(1))}
	if int(in.op) >= len(opcodes) {
		d.failf(ErrMalformed, "there is no %s", in.op)
		return instruction{}
	}
	if opcodes[in.op].operands&hasSmall != 0 {
		in.small = uint8(d.number(1))
	}
	if opcodes[in.op].operands&hasIndex != 0 {
		in.index = uint16(d.number(2))
	}
	return in
}
