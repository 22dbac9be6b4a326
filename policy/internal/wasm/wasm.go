// Package wasm writes the small part of WebAssembly's binary format that the
// JIT's native tier needs.
package wasm

import "encoding/binary"

// Opcodes and block types. The number is the operands' width; 64-bit
// comparisons are signed, and Below32 is not.
const (
	Block            = 0x02
	Loop             = 0x03
	End              = 0x0b
	Drop             = 0x1a
	Select           = 0x1b
	Load32           = 0x28
	Load64           = 0x29
	Store32          = 0x36
	Store64          = 0x37
	Below32          = 0x49
	Equal64          = 0x51
	NotEqual64       = 0x52
	Less64           = 0x53
	Greater64        = 0x55
	LessOrEqual64    = 0x57
	GreaterOrEqual64 = 0x59
	Subtract32       = 0x6b
	ShiftRight32     = 0x76
	Add64            = 0x7c

	NoResult = 0x40
	Result32 = typeI32
)

const (
	typeI32      = 0x7f
	typeI64      = 0x7e
	typeFuncRef  = 0x70
	typeFunction = 0x60
	const32      = 0x41
	localZero    = 3
	pageSize     = 1 << 16
)

// Code is the body of a function from a 32-bit integer (local 0) to another,
// with two 64-bit locals (1 and 2) and one for [Code.Base]. Its methods append, and chain.
type Code struct{ bytes []byte }

// Op appends opcodes that have no operand, or bytes as they are.
func (c *Code) Op(bytes ...byte) *Code {
	c.bytes = append(c.bytes, bytes...)
	return c
}

func (c *Code) unsigned(n int) *Code {
	c.bytes = binary.AppendUvarint(c.bytes, uint64(n))
	return c
}

// signed appends signed LEB128, which is not the zigzag of encoding/binary.
func (c *Code) signed(n int64) *Code {
	for ; n < -64 || n >= 64; n >>= 7 {
		c.Op(byte(n) | 0x80)
	}
	return c.Op(byte(n) & 0x7f)
}

// sized appends other after its length.
func (c *Code) sized(other *Code) *Code { return c.unsigned(len(other.bytes)).Op(other.bytes...) }

// Const32 pushes a 32-bit integer.
func (c *Code) Const32(n int) *Code { return c.Op(const32).signed(int64(n)) }

// Const64 pushes a 64-bit integer.
func (c *Code) Const64(n int64) *Code { return c.Op(0x42).signed(n) }

// Get pushes a local.
func (c *Code) Get(local int) *Code { return c.Op(0x20).unsigned(local) }

// Set pops into a local.
func (c *Code) Set(local int) *Code { return c.Op(0x21).unsigned(local) }

// Tee copies the top of the stack into a local.
func (c *Code) Tee(local int) *Code { return c.Op(0x22).unsigned(local) }

// Load pushes what lies at a fixed address. All loads share one base, so once
// the highest address has been checked, the compiler checks no other.
func (c *Code) Load(op byte, address int) *Code { return c.Base().Op(op, 0).unsigned(address) }

// Base pushes the base of all addresses.
func (c *Code) Base() *Code { return c.Get(localZero) }

// Store pops a value and then the base, and stores at a fixed address.
func (c *Code) Store(op byte, address int) *Code { return c.Op(op, 0).unsigned(address) }

// Branch leaves the block that lies depth levels out, or repeats that loop.
func (c *Code) Branch(depth int) *Code { return c.Op(0x0c).unsigned(depth) }

// BranchIf pops a condition, and branches if it is true.
func (c *Code) BranchIf(depth int) *Code { return c.Op(0x0d).unsigned(depth) }

// BranchTable pops an index and branches to that depth, or past the table to 0.
func (c *Code) BranchTable(depths []int) *Code {
	c.Op(0x0e).unsigned(len(depths))
	for _, depth := range depths {
		c.unsigned(depth)
	}
	return c.unsigned(0)
}

// CallIndirect pops a function's index and then its argument, and calls it.
func (c *Code) CallIndirect() *Code { return c.Op(0x11, 0, 0) }

// Module returns a module with the given functions, the last exported under the
// given name, and a memory of fixed size.
func Module(functions []Code, export string, memoryBytes int) []byte {
	n, pages := len(functions), memoryBytes/pageSize+1
	elements, bodies := new(Code).Op(1, 0, const32, 0, End).unsigned(n), new(Code).unsigned(n)
	for i, f := range functions {
		elements.unsigned(i)
		bodies.sized(new(Code).Op(2, 2, typeI64, 1, typeI32).Op(f.bytes...).Op(End))
	}
	sections := []struct {
		id      byte
		content *Code
	}{
		{1, new(Code).Op(1, typeFunction, 1, typeI32, 1, typeI32)},                     // types
		{3, new(Code).unsigned(n).Op(make([]byte, n)...)},                              // each function's type
		{4, new(Code).Op(1, typeFuncRef, 0).unsigned(n)},                               // table
		{5, new(Code).Op(1, 1).unsigned(pages).unsigned(pages)},                        // memory
		{7, new(Code).Op(1).sized(&Code{bytes: []byte(export)}).Op(0).unsigned(n - 1)}, // export
		{9, elements},
		{10, bodies},
	}
	module := &Code{bytes: []byte("\x00asm\x01\x00\x00\x00")}
	for _, s := range sections {
		module.Op(s.id).sized(s.content)
	}
	return module.bytes
}
