package asm

import (
	"encoding/hex"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

// operand is the data of a scalar, a point or a string.
type operand struct {
	pushedBy zkvm.Opcode
	untyped  bool // hexadecimal, which fits any of the three
	data     []byte
}

func (p *parser) typedOperand(want zkvm.Opcode) ([]byte, error) {
	start := p.offset
	o, err := p.operand()
	switch {
	case err != nil:
		return nil, err
	case !o.untyped && o.pushedBy != want:
		return nil, p.errorf(start, "expected a %s, not a %s", want, o.pushedBy)
	case want != zkvm.OpString && len(o.data) != 32:
		return nil, p.errorf(start, "a %s has 64 hexadecimal digits, not %d", want, 2*len(o.data))
	}
	return o.data, nil
}

func (p *parser) operand() (operand, error) {
	start := p.offset
	if p.nesting++; p.nesting > maxNesting {
		return operand{}, p.errorf(start, "operands are nested more than %d deep", maxNesting)
	}
	defer func() { p.nesting-- }()

	switch {
	case p.peek() == '"':
		return p.quoted()
	case p.accept('{'):
		code, err := p.instructions()
		if err == nil && !p.accept('}') {
			err = p.errorf(start, "this { is never closed")
		}
		return operand{pushedBy: zkvm.OpString, data: code}, err
	case p.accept('-'):
		n, err := p.decimal(p.word(), start)
		return scalarOperand(n.Neg()), err
	}
	switch word := p.word(); {
	case word == "":
		return operand{}, p.expected("an operand")
	case strings.HasPrefix(word, "0x"):
		data, err := hex.DecodeString(word[2:])
		if err != nil {
			return operand{}, p.errorf(start, "expected pairs of hexadecimal digits after 0x")
		}
		return operand{untyped: true, data: data}, nil
	case isDigit(word[0]):
		n, err := p.decimal(word, start)
		return scalarOperand(n), err
	case p.accept('('):
		return p.call(word, start)
	default:
		o, ok := p.names[word]
		if !ok {
			return o, p.errorf(start, "%.40q is not defined%s", word, source.Suggest(word, slices.Sorted(maps.Keys(p.names))))
		}
		return o, nil
	}
}

func scalarOperand(s zkvm.Scalar) operand { return operand{pushedBy: zkvm.OpScalar, data: s[:]} }
func pointOperand(p [32]byte) operand     { return operand{pushedBy: zkvm.OpPoint, data: p[:]} }

func (p *parser) quoted() (operand, error) {
	literal, err := strconv.QuotedPrefix(p.text[p.offset:])
	if err != nil {
		return operand{}, p.errorf(p.offset, "this string is not closed on its line, or has a bad escape")
	}
	if !utf8.ValidString(literal) { // Unquote would put U+FFFD for such bytes
		return operand{}, p.errorf(p.offset, `this string is not UTF-8; write other bytes as \xff`)
	}
	p.offset += len(literal)
	text, err := strconv.Unquote(literal)
	return operand{pushedBy: zkvm.OpString, data: []byte(text)}, err
}

// maxDigits is more than the group order has.
const maxDigits = 80

func (p *parser) decimal(word string, start int) (s zkvm.Scalar, err error) {
	digits := strings.ReplaceAll(word, "_", "")
	if len(digits) <= maxDigits {
		if n, ok := new(big.Int).SetString(digits, 10); ok && n.BitLen() <= 8*len(s) {
			slices.Reverse(n.FillBytes(s[:]))
			if s.Add(zkvm.Scalar{}) == s {
				return s, nil
			}
		}
	}
	return s, p.errorf(start, "expected a whole number below the group order")
}

// function makes an operand from others. Missing optional arguments are zero.
type function struct {
	takes    []zkvm.Opcode
	required int
	apply    func(*Program, [][]byte) (operand, error)
}

var functions = map[string]function{
	"commit": {[]zkvm.Opcode{zkvm.OpScalar, zkvm.OpScalar}, 1, func(p *Program, args [][]byte) (operand, error) {
		return p.commit(zkvm.Opening{Value: zkvm.Scalar(args[0]), Blinding: zkvm.Scalar(args[1])}), nil
	}},
	"lock": {[]zkvm.Opcode{zkvm.OpPoint, zkvm.OpScalar}, 1, func(p *Program, args [][]byte) (operand, error) {
		return p.commit(zkvm.Lock{Predicate: zkvm.Predicate(args[0]), Blinding: zkvm.Scalar(args[1])}.Opening()), nil
	}},
	"key": {[]zkvm.Opcode{zkvm.OpScalar}, 1, func(p *Program, args [][]byte) (operand, error) {
		key := zkvm.SecretKey(args[0])
		p.Keys = append(p.Keys, key)
		return pointOperand(key.Predicate()), nil
	}},
	"program": {[]zkvm.Opcode{zkvm.OpString}, 1, func(_ *Program, args [][]byte) (operand, error) {
		return pointOperand(zkvm.ProgramPredicate(args[0])), nil
	}},
	"or": {[]zkvm.Opcode{zkvm.OpPoint, zkvm.OpPoint}, 2, func(_ *Program, args [][]byte) (operand, error) {
		either, err := zkvm.Or(zkvm.Predicate(args[0]), zkvm.Predicate(args[1]))
		return pointOperand(either), err
	}},
	"flavor": {[]zkvm.Opcode{zkvm.OpPoint}, 1, func(_ *Program, args [][]byte) (operand, error) {
		return scalarOperand(zkvm.IssuedFlavor(zkvm.Predicate(args[0]))), nil
	}},
}

func (p *Program) commit(o zkvm.Opening) operand {
	p.Openings = append(p.Openings, o)
	return pointOperand(o.Commitment())
}

// call reads the arguments after the opening parenthesis.
func (p *parser) call(name string, start int) (operand, error) {
	f, ok := functions[name]
	if !ok {
		return operand{}, p.errorf(start, "unknown function %.40q%s", name, source.Suggest(name, slices.Sorted(maps.Keys(functions))))
	}
	if p.functions++; p.functions > maxFunctions {
		return operand{}, p.errorf(start, "the text calls more than %d functions", maxFunctions)
	}
	args := slices.Repeat([][]byte{make([]byte, 32)}, len(f.takes))
	for i, want := range f.takes {
		if i > 0 && !p.accept(',') {
			if i < f.required {
				return operand{}, p.errorf(p.offset, "%s needs a comma and another %s", name, want)
			}
			break
		}
		p.skipSpace()
		arg, err := p.typedOperand(want)
		if err != nil {
			return operand{}, err
		}
		if err := p.spend(start, len(arg)); err != nil {
			return operand{}, err
		}
		args[i] = arg
		p.skipSpace()
	}
	if !p.accept(')') {
		return operand{}, p.errorf(p.offset, "expected ) after the arguments of %s", name)
	}
	result, err := f.apply(&p.program, args)
	if err != nil {
		return operand{}, p.errorf(start, "%v", err)
	}
	return result, nil
}
