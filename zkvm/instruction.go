package zkvm

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Instruction is an opcode with its immediate data.
type Instruction struct {
	Op   Opcode
	M, N uint32 // the first and second number, as in cloak:m:n or roll:m
	Data []byte // what scalar, point or string pushes
}

func (op Opcode) operand() operand {
	if !op.Assigned() {
		return noOperand
	}
	return opcodes[op].operand
}

// Numbers returns how many numbers the opcode takes as immediate data.
func (op Opcode) Numbers() int {
	switch op.operand() {
	case byteOperand:
		return 1
	case pairOperand:
		return 2
	default:
		return 0
	}
}

// Decode splits the first instruction off a program. Its data aliases the program.
func Decode(program []byte) (in Instruction, rest []byte, err error) {
	r := reader{rest: program}
	in.Op = Opcode(r.fixed(1)[0])
	switch in.Op.operand() {
	case byteOperand:
		in.M = uint32(r.fixed(1)[0])
	case pairOperand:
		in.M, in.N = r.uint32(), r.uint32()
	case wordOperand:
		in.Data = r.fixed(32)
	case stringOperand:
		in.Data = r.sized()
	}
	if r.short {
		return Instruction{Op: in.Op}, nil, ErrTruncated
	}
	return in, r.rest, nil
}

// AppendBinary implements [encoding.BinaryAppender]. It fails if the immediate
// data does not fit the opcode's encoding.
func (in Instruction) AppendBinary(program []byte) ([]byte, error) {
	out := append(program, byte(in.Op))
	switch in.Op.operand() {
	case byteOperand:
		if in.M > math.MaxUint8 {
			return program, fmt.Errorf("%w: %s takes at most 255, not %d", ErrImmediate, in.Op, in.M)
		}
		out = append(out, byte(in.M))
	case pairOperand:
		out = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(out, in.M), in.N)
	case wordOperand:
		if len(in.Data) != 32 {
			return program, fmt.Errorf("%w: %s takes 32 bytes, not %d", ErrImmediate, in.Op, len(in.Data))
		}
		out = append(out, in.Data...)
	case stringOperand:
		if len(in.Data) > MaxTxBytes {
			return program, tooLarge(len(in.Data))
		}
		out = appendSized(out, in.Data)
	}
	return out, nil
}

// String returns the instruction as the assembler reads it.
func (in Instruction) String() string {
	switch operand := in.Op.operand(); {
	case operand == noOperand:
		return in.Op.String()
	case operand == byteOperand:
		return fmt.Sprintf("%s:%d", in.Op, in.M)
	case operand == pairOperand:
		return fmt.Sprintf("%s:%d:%d", in.Op, in.M, in.N)
	case in.Op == OpScalar && len(in.Data) == len(Scalar{}):
		return "scalar:" + scalarText(Scalar(in.Data))
	case in.Op == OpString:
		return "string:" + stringText(in.Data)
	default:
		return fmt.Sprintf("%s:0x%x", in.Op, in.Data)
	}
}

// scalarText is decimal for a 64-bit number or its negation, and otherwise the
// 32 bytes of the encoding.
func scalarText(s Scalar) string {
	if s.reduced() {
		if n, ok := s.Uint64(); ok {
			return strconv.FormatUint(n, 10)
		}
		if n, ok := s.Neg().Uint64(); ok {
			return "-" + strconv.FormatUint(n, 10)
		}
	}
	return "0x" + s.String()
}

func stringText(data []byte) string {
	if slices.ContainsFunc(data, func(b byte) bool { return b < ' ' || b > '~' }) {
		return fmt.Sprintf("0x%x", data)
	}
	return strconv.Quote(string(data))
}
