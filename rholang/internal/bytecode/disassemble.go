package bytecode

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

var rightsNames = [...]string{0: "none", term.CanReceive: "receive", term.CanSend: "send", term.CanSend | term.CanReceive: "both"}

// Text returns the instruction at offset as a listing shows it.
func (k *Block) Text(offset int) string { return k.text(offset, 0) }

func (k *Block) text(offset, firstInner int) string {
	in := k.Code[offset]
	operand := strconv.Itoa(int(in.A))
	switch opcodes[in.Op].operand {
	case none:
		return in.Op.String()
	case flag:
		operand = strconv.FormatBool(in.A != 0)
	case rights:
		operand = rightsNames[in.A]
	case locals:
		operand = fmt.Sprintf("%d %d", in.A, in.B)
	case target:
		operand = "L" + operand
	case constant, pattern, condition:
		operand = k.Constants[in.A].String()
	case template, stencil:
		operand = fmt.Sprintf("%d %s", in.B, k.Constants[in.A])
	case block:
		operand = fmt.Sprintf("block %d", firstInner+int(in.A))
	}
	return in.Op.String() + " " + operand
}

// Disassemble lists a block and then, breadth first, those inside it.
func (k *Block) Disassemble() string {
	var out strings.Builder
	blocks := []*Block{k}
	for number := 0; number < len(blocks); number++ {
		if number > 0 {
			out.WriteByte('\n')
		}
		blocks[number].list(&out, number, len(blocks))
		blocks = append(blocks, blocks[number].Blocks...)
	}
	return out.String()
}

func (k *Block) list(out *strings.Builder, number, firstInner int) {
	fmt.Fprintf(out, "block %d (parameters %d, captures %d)\n", number, k.Params, k.Captures)
	labelled, line := map[int32]bool{}, int32(0)
	for offset, in := range k.Code {
		if labelled[int32(offset)] {
			fmt.Fprintf(out, "L%d:\n", offset)
		}
		if in.Op.Jumps() {
			labelled[in.A] = true
		}
		if text := k.text(offset, firstInner); in.Line == line {
			fmt.Fprintf(out, "%6d  %s\n", offset, text)
		} else {
			fmt.Fprintf(out, "%6d  %-40s ; line %d\n", offset, text, in.Line)
		}
		line = in.Line
	}
	if labelled[int32(len(k.Code))] {
		fmt.Fprintf(out, "L%d:\n", len(k.Code))
	}
}
