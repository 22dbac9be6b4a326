package cli

import (
	"encoding/hex"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	zkvmexamples "github.com/quintet-chain/quintet/examples/zkvm"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
	"github.com/quintet-chain/quintet/zkvm/asm"
)

func (c *cli) zkvmCommand() *cobra.Command {
	return group("zkvm", "Assemble and run transaction programs, and play worked contracts",
		"  quintet zkvm examples examples/zkvm\n  quintet zkvm run examples/zkvm/tour.zkasm --trace\n  quintet zkvm example offer",
		c.zkvmAsmCommand(), c.zkvmDisasmCommand(), c.zkvmRunCommand(), c.zkvmExampleCommand(),
		c.examplesCommand(zkvmexamples.Files, "the example programs in assembly", "  quintet zkvm examples examples/zkvm"))
}

func (c *cli) zkvmAsmCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:     "asm FILE",
		Short:   "Assemble a program; without -o, print it in hexadecimal",
		Example: "  quintet zkvm asm examples/zkvm/tour.zkasm -o tour.bin",
		Args:    argCount(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := c.readText(args[0])
			if err != nil {
				return err
			}
			program, err := asm.Assemble(text)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			saved, err := c.saveBytecode(out, args[0], program.Code)
			if err != nil {
				return err
			}
			return c.print(struct {
				bytecodeJSON
				Predicate zkvm.Predicate `json:"predicate"`
			}{saved, zkvm.ProgramPredicate(program.Code)}, saved.write)
		},
	}
	bindBytecodeOut(cmd, &out)
	return cmd
}

func (c *cli) zkvmDisasmCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "disasm FILE|HEX",
		Short:   "Show bytecode, or the program of a raw transaction, as text",
		Example: "  quintet zkvm disasm tour.bin\n  quintet zkvm disasm 0x0a292a2a",
		Args:    argCount(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			input, err := c.zkvmRead(args[0])
			if err != nil {
				return err
			}
			text, err := asm.Disassemble(input.Code)
			if err != nil {
				return fmt.Errorf("%.80s: %w", args[0], err)
			}
			return c.printListing(text)
		},
	}
}

// zkvmInput is a program, with its transaction if it came in one.
type zkvmInput struct {
	*asm.Program
	tx *zkvm.Tx
}

// zkvmRead takes a hexadecimal argument, or a file of source text, bytecode or
// a transaction; the last two may be hexadecimal too.
func (c *cli) zkvmRead(argument string) (zkvmInput, error) {
	data := []byte(argument)
	if _, err := os.Stat(c.path(argument)); err == nil || !strings.HasPrefix(argument, "0x") {
		if data, err = c.readFile(argument); err != nil {
			return zkvmInput{}, err
		}
	}
	if input, ok := zkvmTransaction(data); ok {
		return input, nil
	}
	if zkvmIsBytecode(string(data)) {
		return zkvmInput{Program: &asm.Program{Code: data}}, nil
	}
	text, err := source.Decode(data)
	if err != nil {
		return zkvmInput{}, fmt.Errorf("%s: %w", argument, err)
	}
	if digits, isHex := strings.CutPrefix(strings.TrimSpace(text), "0x"); isHex {
		if data, err = hex.DecodeString(strings.Join(strings.Fields(digits), "")); err != nil {
			return zkvmInput{}, fmt.Errorf("%.80s: %w", argument, err)
		}
		input, _ := zkvmTransaction(data)
		return input, nil
	}
	program, err := asm.Assemble(text)
	if err != nil {
		return zkvmInput{}, fmt.Errorf("%s: %w", argument, err)
	}
	return zkvmInput{Program: program}, nil
}

// zkvmTransaction takes data for bytecode if it is no transaction.
func zkvmTransaction(data []byte) (zkvmInput, bool) {
	if tx, err := zkvm.ParseTx(data); err == nil && tx.Version > 0 && len(tx.Proof) > 0 {
		return zkvmInput{&asm.Program{Code: tx.Program}, tx}, true
	}
	return zkvmInput{Program: &asm.Program{Code: data}}, false
}

// zkvmIsBytecode tells bytecode from text. No assigned opcode is a letter, and
// the pushes that bring letters in are control characters. Lone zeros do not
// count, as UTF-16 text is full of them.
func zkvmIsBytecode(data string) bool {
	if strings.HasPrefix(data, "\xff\xfe") || strings.HasPrefix(data, "\xfe\xff") {
		return false
	}
	return !strings.ContainsFunc(data, unicode.IsLetter) || strings.Contains(data, "\x00\x00\x00") ||
		strings.ContainsAny(data, "\x01\x02\x03\x04\x05\x06\x07\x08\x0e\x0f\x10\x11\x12\x13\x14")
}
