package filtervm

import (
	"encoding/binary"
	"fmt"
	"iter"
	"strings"
)

// Program is a filter. The zero value keeps every row.
type Program struct {
	Bytecode []byte
	Consts   []uint64
}

// Check reports the first fault in p, for a table with that many columns.
func (p Program) Check(columns int) error {
	_, err := p.execute(JobVersion, columns, nil)
	return err
}

func (p Program) checkSize() error {
	if len(p.Bytecode) > MaxCodeBytes {
		return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrBytecodeTooLong, len(p.Bytecode), MaxCodeBytes)
	}
	if len(p.Consts) > MaxConsts {
		return fmt.Errorf("%w: %d, and the limit is %d", ErrConstsTooLong, len(p.Consts), MaxConsts)
	}
	return nil
}

type instruction struct {
	op     Opcode
	offset int
	index  int
}

// instructions decodes the bytecode up to its first fault.
func (p Program) instructions() iter.Seq2[instruction, error] {
	return func(yield func(instruction, error) bool) {
		for offset := 0; offset < len(p.Bytecode); {
			in := instruction{op: Opcode(p.Bytecode[offset]), offset: offset}
			info := opcodes[in.op]
			offset += 1 + info.operand
			var err error
			switch {
			case info.name == "":
				err = in.fail(ErrUnknownOpcode)
			case offset > len(p.Bytecode):
				err = in.fail(ErrInsufficientBytecode)
			case info.operand > 0:
				in.index = int(binary.BigEndian.Uint16(p.Bytecode[in.offset+1:]))
			}
			if !yield(in, err) || err != nil {
				return
			}
		}
	}
}

func (in instruction) fail(err error) error { return &Error{Op: in.op, Offset: in.offset, Err: err} }

func (in instruction) String() string {
	if opcodes[in.op].operand == 0 {
		return in.op.String()
	}
	return fmt.Sprintf("%s %d", in.op, in.index)
}

// Disassemble lists p's instructions with their offsets, one a line, and the
// value of each constant that p has. It does not check the stacks. If an
// instruction cannot be decoded, it returns the lines before it and the fault.
func Disassemble(p Program) (string, error) {
	var listing strings.Builder
	for in, err := range p.instructions() {
		if err != nil {
			return listing.String(), err
		}
		if in.op == OpPushConst && in.index < len(p.Consts) {
			fmt.Fprintf(&listing, "%3d  %-14s ; %d\n", in.offset, in, p.Consts[in.index])
		} else {
			fmt.Fprintf(&listing, "%3d  %s\n", in.offset, in)
		}
	}
	return listing.String(), nil
}

// Decompile returns p as an infix expression. With a schema it uses the
// columns' names and kinds; with nil, field[N] and plain numbers.
func Decompile(p Program, schema Schema) (string, error) {
	columns := len(schema)
	if schema == nil {
		columns = MaxColumns
	}
	filter, err := p.execute(JobVersion, columns, nil)
	if err != nil {
		return "", err
	}
	return filter.format(schema), nil
}
