package policy

import "fmt"

// Opcode is one of the ten instructions. The numbers are those of the binary form.
type Opcode byte

// The instruction set.
const (
	OpLoadField Opcode = iota
	OpLoadConst
	OpCompare
	OpAnd
	OpOr
	OpNot
	OpJump
	OpJumpIfFalse
	OpCall
	OpReturn
)

// instruction is an opcode with its operands; unused ones are zero.
type instruction struct {
	op    Opcode
	small uint8  // a comparison, an argument count or a verdict
	index uint16 // a field, a constant, a jump's distance, a function, or 1 + the constant that explains a verdict
}

// operands says which of an instruction's operands the binary form holds.
type operands uint8

const (
	hasSmall operands = 1 << iota
	hasIndex
)

// All instructions have one price, a step: the compiled tiers merge them, and
// must charge exactly what the interpreter does.
var opcodes = [...]struct {
	name         string
	operands     operands
	pops, pushes int // Call also pops its arguments
}{
	OpLoadField:   {"LoadField", hasIndex, 0, 1},
	OpLoadConst:   {"LoadConst", hasIndex, 0, 1},
	OpCompare:     {"Compare", hasSmall, 2, 1},
	OpAnd:         {"And", 0, 2, 1},
	OpOr:          {"Or", 0, 2, 1},
	OpNot:         {"Not", 0, 1, 1},
	OpJump:        {"Jump", hasIndex, 0, 0},
	OpJumpIfFalse: {"JumpIfFalse", hasIndex, 1, 0},
	OpCall:        {"Call", hasSmall | hasIndex, 0, 1},
	OpReturn:      {"Return", hasSmall | hasIndex, 0, 0},
}

func (op Opcode) String() string {
	if int(op) >= len(opcodes) {
		return fmt.Sprintf("opcode 0x%02x", byte(op))
	}
	return opcodes[op].name
}

func (in instruction) pops() int {
	if in.op == OpCall {
		return int(in.small)
	}
	return opcodes[in.op].pops
}

func (in instruction) jumps() bool { return in.op == OpJump || in.op == OpJumpIfFalse }

func (in instruction) fallsThrough() bool { return in.op != OpJump && in.op != OpReturn }

// verdict is the operand of Return.
type verdict uint8

const (
	deny verdict = iota
	allow
	notApplicable
)

var verdictNames = [...]string{"deny", "allow", "not-applicable"}

// comparison is the operand of Compare.
type comparison uint8

const (
	equal comparison = iota
	notEqual
	less
	lessOrEqual
	greater
	greaterOrEqual
)

var comparisons = [...]struct {
	symbol  string
	holds   [3]bool    // when the left side is less, equal and greater
	negated comparison // not (a OP b)
	swapped comparison // b OP a
}{
	equal:          {"==", [3]bool{false, true, false}, notEqual, equal},
	notEqual:       {"!=", [3]bool{true, false, true}, equal, notEqual},
	less:           {"<", [3]bool{true, false, false}, greaterOrEqual, greater},
	lessOrEqual:    {"<=", [3]bool{true, true, false}, greater, greaterOrEqual},
	greater:        {">", [3]bool{false, false, true}, lessOrEqual, less},
	greaterOrEqual: {">=", [3]bool{false, true, true}, less, lessOrEqual},
}
