package asm

import (
	"strings"

	"github.com/quintet-chain/quintet/zkvm"
)

// maxShownDepth is how many levels of called programs are spelled out.
const maxShownDepth = 8

// Disassemble returns text that assembles to the same code, one instruction to
// a line. A string that is then called or delegated is shown as a program.
func Disassemble(code []byte) (string, error) {
	if len(code) > zkvm.MaxTxBytes {
		return "", zkvm.ErrTooLarge
	}
	program, err := decodeAll(code)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	write(&text, program, 0)
	return text.String(), nil
}

func decodeAll(code []byte) ([]zkvm.Instruction, error) {
	var program []zkvm.Instruction
	for rest := code; len(rest) > 0; {
		in, next, err := zkvm.Decode(rest)
		if err != nil {
			return nil, &zkvm.Error{Op: in.Op, Offset: len(code) - len(rest), Err: err}
		}
		program, rest = append(program, in), next
	}
	return program, nil
}

func write(text *strings.Builder, program []zkvm.Instruction, depth int) {
	indent := strings.Repeat("  ", depth)
	for i, in := range program {
		if depth < maxShownDepth && runsFirst(program[i:]) {
			if inner, err := decodeAll(in.Data); err == nil {
				text.WriteString(indent + "string:{\n")
				write(text, inner, depth+1)
				text.WriteString(indent + "}\n")
				continue
			}
		}
		text.WriteString(indent + in.String() + "\n")
	}
}

// runsFirst reports whether the instructions start by pushing a program and
// running it.
func runsFirst(in []zkvm.Instruction) bool {
	if len(in) < 2 || in[0].Op != zkvm.OpString {
		return false
	}
	return in[1].Op == zkvm.OpCall || len(in) > 2 && in[1].Op == zkvm.OpString && in[2].Op == zkvm.OpDelegate
}
