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

// The instructions that version 2 adds. Those from OpGTField on compare two
// fields, of which the right one is pushed last.
const (
	OpIsNull  Opcode = 0x30
	OpGTField Opcode = 0x40
	OpGEField Opcode = 0x41
	OpLTField Opcode = 0x42
	OpLEField Opcode = 0x43
	OpEQField Opcode = 0x44
	OpNEField Opcode = 0x45
)

// betweenFields turns a comparison with a constant into one with a field.
const betweenFields = OpGTField - OpGT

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
	OpIsNull:    {"IS_NULL", 0, "is null", (*machine).isNull},
	OpGTField:   {"GT_FIELD", 0, ">", (*machine).compareFields},
	OpGEField:   {"GE_FIELD", 0, ">=", (*machine).compareFields},
	OpLTField:   {"LT_FIELD", 0, "<", (*machine).compareFields},
	OpLEField:   {"LE_FIELD", 0, "<=", (*machine).compareFields},
	OpEQField:   {"EQ_FIELD", 0, "==", (*machine).compareFields},
	OpNEField:   {"NE_FIELD", 0, "!=", (*machine).compareFields},
}

func (op Opcode) String() string {
	if opcodes[op].name == "" {
		return fmt.Sprintf("0x%02x", byte(op))
	}
	return opcodes[op].name
}

func (op Opcode) isComparison() bool { return op >= OpGT && op <= OpNE }

func (op Opcode) comparesFields() bool { return op >= OpGTField && op <= OpNEField }

// isLeaf reports whether op makes a boolean from fields.
func (op Opcode) isLeaf() bool { return op.isComparison() || op.comparesFields() || op == OpIsNull }

// orders reports whether op depends on the order of values.
func (op Opcode) orders() bool { return op >= OpGT && op <= OpLE || op >= OpGTField && op <= OpLEField }
