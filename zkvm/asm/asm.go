// Package asm translates between ZkVM bytecode and text.
//
// A program is a list of instructions, each a mnemonic with its immediate data
// after colons: roll:2, cloak:2:3, scalar:-1, string:"memo". A string may be a
// program in braces, and "let name = operand" names an operand. Functions make
// the points and flavors that nobody could type; docs/zkvm.md lists them.
// Comments run from # to the end of the line.
package asm

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

// SyntaxError is a mistake in the text. It wraps [zkvm.ErrSyntax].
type SyntaxError = source.Error

// Limits on one source text.
const (
	maxNesting   = 2 * zkvm.MaxCallDepth // braces and parentheses
	maxEmitted   = 16 * zkvm.MaxTxBytes  // bytes written or hashed, nested programs included
	maxFunctions = 1 << 15
)

// Program is assembled code, with the secrets that its text spells out.
type Program struct {
	Code     []byte
	Openings []zkvm.Opening   // from commit and lock
	Keys     []zkvm.SecretKey // from key

	lines []lineStart
}

// lineStart says that the code from offset on comes from line.
type lineStart struct{ offset, line int }

// Line returns the line of the top-level instruction at an offset in Code.
func (p *Program) Line(offset int) int {
	next := sort.Search(len(p.lines), func(i int) bool { return p.lines[i].offset > offset })
	if next == 0 {
		return 0
	}
	return p.lines[next-1].line
}

// Builder returns a builder that holds the code and its openings.
func (p *Program) Builder() *zkvm.Builder {
	return new(zkvm.Builder).Append(p.Code).Know(p.Openings...)
}

// Assemble translates text. It checks the form of each instruction and leaves
// the meaning to the VM, so it can also write programs that fail.
func Assemble(text string) (*Program, error) {
	p := &parser{scanner: scanner{text: text, line: 1}, names: map[string]operand{}}
	code, err := p.instructions()
	if err != nil {
		return nil, err
	}
	if !p.done() {
		return nil, p.errorf(p.offset, "this } closes nothing")
	}
	p.program.Code = code
	return &p.program, nil
}

var mnemonics = listMnemonics()

// listMnemonics is indexed by opcode.
func listMnemonics() (names []string) {
	for op := zkvm.Opcode(0); op.Assigned(); op++ {
		names = append(names, op.String())
	}
	return names
}

type parser struct {
	scanner
	program   Program
	names     map[string]operand
	nesting   int
	emitted   int
	functions int
}

// instructions reads up to a closing brace or the end of the text.
func (p *parser) instructions() (code []byte, err error) {
	for p.skipSpace(); !p.done() && p.peek() != '}'; p.skipSpace() {
		start, line := p.offset, p.line
		word := p.word()
		if word == "let" {
			if err := p.definition(); err != nil {
				return nil, err
			}
			continue
		}
		in, err := p.instruction(word, start)
		if err != nil {
			return nil, err
		}
		if lines := p.program.lines; p.nesting == 0 && (len(lines) == 0 || lines[len(lines)-1].line != line) {
			p.program.lines = append(lines, lineStart{len(code), line})
		}
		if err := p.spend(start, 1+len(in.Data)); err != nil {
			return nil, err
		}
		if code, err = in.AppendBinary(code); err != nil || len(code) > zkvm.MaxTxBytes {
			return nil, p.errorf(start, "the program passes the limit of %d bytes", zkvm.MaxTxBytes)
		}
	}
	return code, nil
}

// spend bounds the work that names can multiply.
func (p *parser) spend(at, size int) error {
	if p.emitted += size; p.emitted > maxEmitted {
		return p.errorf(at, "the text expands to more than %d bytes", maxEmitted)
	}
	return nil
}

func (p *parser) definition() error {
	p.skipSpace()
	start := p.offset
	name := p.word()
	if name == "" || !isLetter(name[0]) {
		return p.errorf(start, "expected a name after let")
	}
	if p.skipSpace(); !p.accept('=') {
		return p.errorf(p.offset, "expected = after the name")
	}
	p.skipSpace()
	value, err := p.operand()
	if err != nil {
		return err
	}
	// Checked last, as a program in the operand can define names too.
	if _, taken := p.names[name]; taken {
		return p.errorf(start, "%s is already defined", name)
	}
	p.names[name] = value
	return nil
}

func (p *parser) instruction(word string, start int) (in zkvm.Instruction, err error) {
	index := slices.Index(mnemonics, strings.ToLower(word))
	switch {
	case word == "":
		return in, p.expected("an instruction")
	case word == "ext":
		return p.extension()
	case index < 0:
		return in, p.errorf(start, "unknown instruction %.40q%s", word, source.Suggest(word, mnemonics))
	}
	in.Op = zkvm.Opcode(index)
	switch {
	case in.Op <= zkvm.OpString:
		in.Data, err = p.data(in.Op)
	case in.Op.Numbers() == 1:
		in.M, err = p.count(word, math.MaxUint8)
	case in.Op.Numbers() == 2:
		if in.M, err = p.count(word, math.MaxUint32); err == nil {
			in.N, err = p.count(word, math.MaxUint32)
		}
	}
	if err == nil && p.peek() == ':' {
		err = p.errorf(p.offset, "%s takes no more immediate data", word)
	}
	return in, err
}

func (p *parser) extension() (zkvm.Instruction, error) {
	start := p.offset + 1
	n, err := p.count("ext", math.MaxUint8)
	op := zkvm.Opcode(n)
	if err == nil && op.Assigned() {
		err = p.errorf(start, "opcode %d is %s; ext is for unassigned ones", n, op)
	}
	return zkvm.Instruction{Op: op}, err
}

func (p *parser) count(mnemonic string, limit uint64) (uint32, error) {
	if !p.accept(':') {
		return 0, p.errorf(p.offset, "%s needs a colon and a number here", mnemonic)
	}
	start := p.offset
	n, err := strconv.ParseUint(p.word(), 10, 32)
	if err != nil || n > limit {
		return 0, p.errorf(start, "%s needs a number from 0 to %d", mnemonic, limit)
	}
	return uint32(n), nil
}

// data reads what scalar, point or string pushes.
func (p *parser) data(op zkvm.Opcode) ([]byte, error) {
	if !p.accept(':') {
		return nil, p.errorf(p.offset, "%s needs a colon and an operand here", op)
	}
	return p.typedOperand(op)
}
