package vil

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

var (
	opcodeByName = indexOpcodes()

	namePattern             = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)
	numberedRegisterPattern = regexp.MustCompile(`^[Rr]?([0-9]+)$`)
)

func indexOpcodes() map[string]Opcode {
	index := map[string]Opcode{}
	for op, in := range &opcodes {
		if in.name != "" {
			index[in.name] = Opcode(op)
		}
	}
	return index
}

type assembler struct {
	scanner
	params    map[string]string
	program   Program
	registers map[string]byte // named ones, numbered by first mention
	numbered  bool            // whether a register was given by number
}

// Assemble translates assembly into a program. A bare name in place of an
// operand is a parameter, whose value reads as a literal in that place would:
// "4" is the amount 4.0 after IMMS, and slot 4 after LDV. A mistake is a
// [*SyntaxError].
func Assemble(text string, params map[string]string) (Program, error) {
	a := assembler{scanner: scanner{text: text, line: 1}, params: params, registers: map[string]byte{}}
	for {
		mnemonic, err := a.next()
		if err != nil {
			return Program{}, err
		}
		if mnemonic.text == "" {
			return a.program, nil
		}
		if err := a.instruction(mnemonic); err != nil {
			return Program{}, err
		}
	}
}

func (a *assembler) instruction(mnemonic token) error {
	op, known := opcodeByName[strings.ToUpper(mnemonic.text)]
	if !known {
		if !namePattern.MatchString(mnemonic.text) {
			return a.errorAt(mnemonic.offset, "expected an instruction, found %.64q", mnemonic.text)
		}
		return a.errorAt(mnemonic.offset, "unknown instruction %.64q%s", mnemonic.text,
			source.Suggest(mnemonic.text, slices.Sorted(maps.Keys(opcodeByName))))
	}
	a.program.Code = append(a.program.Code, byte(op))
	a.program.Lines = append(a.program.Lines, mnemonic.line)
	for _, f := range opcodes[op].operand.fields {
		operand, err := a.next()
		if err != nil {
			return err
		}
		if operand.text == "" || operand.line > mnemonic.line && a.isMnemonic(operand.text) {
			return a.errorAt(mnemonic.offset, "%s lacks an operand: %s", op, f)
		}
		if err := a.field(f, operand.text); err != nil {
			return a.errorAt(operand.offset, "%s", strings.Replace(err.Error(), ErrValue.Error()+": ", "", 1))
		}
	}
	if len(a.program.Code) > MaxCodeBytes {
		return a.errorAt(mnemonic.offset, "the program is longer than the limit of %d bytes", MaxCodeBytes)
	}
	return nil
}

func (a *assembler) isMnemonic(text string) bool {
	_, isOpcode := opcodeByName[strings.ToUpper(text)]
	_, isParam := a.params[text]
	return isOpcode && !isParam
}

func (a *assembler) field(f field, text string) error {
	switch {
	case f == registerField:
		number, err := a.register(text)
		a.program.Code = append(a.program.Code, number)
		return err
	case text[0] == '"' && (f == slotField || f == labelField):
		return a.literal(f, text[1:len(text)-1])
	case namePattern.MatchString(text):
		return a.parameter(f, text)
	case f != amountField && isTicker(text):
		return fmt.Errorf("expected %s, found %q; a ticker or slot name goes in double quotes", f, text)
	}
	return a.literal(f, text)
}

func (a *assembler) parameter(f field, name string) error {
	value, given := a.params[name]
	if !given && name[0] == '_' {
		return fmt.Errorf("expected %s, found the register %.64s", f, name)
	}
	if !given {
		return fmt.Errorf("the parameter %.64s, %s, has no value%s", name, f, source.Suggest(name, slices.Sorted(maps.Keys(a.params))))
	}
	if err := a.literal(f, value); err != nil {
		return fmt.Errorf("parameter %s: %w", name, err)
	}
	return nil
}

func (a *assembler) literal(f field, text string) error {
	kind := KindLabel
	if f == amountField {
		kind = KindScalar
	}
	w, err := parseWord(kind, text)
	if f.size() == wordBytes {
		a.program.Code = w.appendTo(a.program.Code)
		return err
	}
	if err != nil || w.hi != 0 || w.lo > 255 {
		return fmt.Errorf("expected %s from 0 to 255, found %.64q", f, text)
	}
	a.program.Code = append(a.program.Code, byte(w.lo))
	return nil
}

var errMixedRegisters = errors.New("registers are given both by name and by number, so two could be the same; use one way")

func (a *assembler) register(text string) (byte, error) {
	if parts := numberedRegisterPattern.FindStringSubmatch(text); parts != nil {
		number, err := strconv.ParseUint(parts[1], 10, 8)
		if err != nil {
			return 0, errors.New("registers go from R0 to R255")
		}
		if a.numbered = true; len(a.registers) > 0 {
			return 0, errMixedRegisters
		}
		return byte(number), nil
	}
	if text[0] != '_' || !namePattern.MatchString(text) {
		return 0, fmt.Errorf("expected a register such as _Total or R0, found %.64q", text)
	}
	if a.numbered {
		return 0, errMixedRegisters
	}
	number, known := a.registers[text]
	if !known {
		if len(a.registers) == maxRegisters {
			return 0, fmt.Errorf("a program has %d registers at most", maxRegisters)
		}
		number = byte(len(a.registers))
		a.registers[text] = number
	}
	return number, nil
}
