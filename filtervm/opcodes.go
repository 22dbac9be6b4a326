package filtervm

import "fmt"

// Opcode is the first byte of an instruction.
type Opcode byte

// The instruction set. The two pushes take a big-endian 16-bit index.
const (
	OpPushField Opcode = 0x01
	OpPushConst Opcode = 0x02
	OpGT        Opcode = 0x10
	OpGE        Opcode = 0x11
	OpLT        Opcode = 0x12
	OpLE        Opcode = 0x13
	OpEQ        Opcode = 0x14
	OpNE        Opcode = 0x15
	OpAnd       Opcode = 0x20
	OpOr        Opcode = 0x21
	OpNot       Opcode = 0x22
)

// opcodeInfo has no price: work is priced on the circuit, after planning.
type opcodeInfo struct {
	name    string
	operand int    // bytes after the opcode
	symbol  string // in infix form
	handler func(*machine, instruction) error
}

var opcodes = [256]opcodeInfo{
	OpPushField: {"PUSH_FIELD", 2, "", (*machine).pushField},
	OpPushConst: {"PUSH_CONST", 2, "", (*machine).pushConst},
	OpGT:        {"GT", 0, ">", (*machine).compare},
	OpGE:        {"GE", 0, ">=", (*machine).compare},
	OpLT:        {"LT", 0, "<", (*machine).compare},
	OpLE:        {"LE", 0, "<=", (*machine).compare},
	OpEQ:        {"EQ", 0, "==", (*machine).compare},
	OpNE:        {"NE", 0, "!=", (*machine).compare},
	OpAnd:       {"AND", 0, "and", (*machine).combine},
	OpOr:        {"OR", 0, "or", (*machine).combine},
	OpNot:       {"NOT", 0, "not", (*machine).negate},
}

func (op Opcode) String() string {
	if opcodes[op].name == "" {
		return fmt.Sprintf("0x%02x", byte(op))
	}
	return opcodes[op].name
}

func (op Opcode) isComparison() bool { return op >= OpGT && op <= OpNE }
