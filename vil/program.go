package vil

import (
	"fmt"
	"strconv"
	"strings"
)

// Program is bytecode, with what is known of its source.
type Program struct {
	Code []byte
	// Lines holds the source line of each instruction in turn, for errors and
	// traces. It may be nil.
	Lines []int
}

func (p Program) line(instruction int) int {
	if instruction < len(p.Lines) {
		return p.Lines[instruction]
	}
	return 0
}

// Check reports whether code is a sequence of whole, known instructions.
func Check(code []byte) error { return walk(code, func(*instruction, []byte) {}) }

// Disassemble returns text that assembles to the same bytes. If the code is
// malformed, it returns the instructions before the fault, and an [*Error].
func Disassemble(code []byte) (string, error) {
	var text strings.Builder
	err := walk(code, func(in *instruction, operand []byte) {
		text.WriteString(in.format(operand))
		text.WriteByte('\n')
	})
	return text.String(), err
}

// SlotUses lists the slots that code calls with B or FOLD, and those that it
// stores to, once for each instruction. It does not follow the calls.
func SlotUses(code []byte) (called, stored []SlotID, err error) {
	err = walk(code, func(in *instruction, operand []byte) {
		switch in {
		case &opcodes[OpB], &opcodes[OpFOLD]:
			called = append(called, SlotID(readWord(operand)))
		case &opcodes[OpSTL], &opcodes[OpSTV]:
			stored = append(stored, SlotID(readWord(operand)))
		}
	})
	return called, stored, err
}

func walk(code []byte, visit func(in *instruction, operand []byte)) error {
	if err := checkCodeSize(code); err != nil {
		return err
	}
	for offset := 0; offset < len(code); {
		in := &opcodes[code[offset]]
		operand, err := in.operandAt(code, offset)
		if err != nil {
			return &Error{Op: Opcode(code[offset]), Offset: offset, Err: err}
		}
		visit(in, operand)
		offset += 1 + len(operand)
	}
	return nil
}

func (in *instruction) format(operand []byte) string {
	parts := []string{in.name}
	for _, f := range in.operand.fields {
		parts = append(parts, f.format(operand))
		operand = operand[f.size():]
	}
	return strings.Join(parts, " ")
}

func (f field) format(data []byte) string {
	switch f {
	case registerField:
		return fmt.Sprintf("R%d", data[0])
	case amountField:
		return Amount(readWord(data)).String()
	case slotField, labelField:
		label := Label(readWord(data))
		if ticker, ok := label.Ticker(); ok {
			return `"` + ticker + `"`
		}
		return label.Decimal()
	}
	return strconv.Itoa(int(data[0]))
}
