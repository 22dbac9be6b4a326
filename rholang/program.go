package rholang

import (
	"bytes"
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/compile"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// An encoded program is the magic, the version and the outermost block.
const (
	magic         = "\x00RHO"
	formatVersion = 1
)

// Program is verified bytecode. It holds no authority and no state, so any
// number of deploys may run it, at once too.
type Program struct{ block *bytecode.Block }

// Edition is a version of the language and of its system channels. A chain
// must run each deploy as its block's protocol did.
type Edition uint8

// The editions.
const (
	NewestEdition Edition = iota
	FirstEdition          // that of protocol 1
)

func (e Edition) budget(meter *gas.Meter) *budget.Budget {
	b := budget.New(meter)
	b.FirstEdition = e == FirstEdition
	return b
}

// Compile compiles source text, charging meter; nil means no limit. A mistake
// in the text is a [*SyntaxError].
func Compile(text string, meter *gas.Meter) (*Program, error) {
	return NewestEdition.Compile(text, meter)
}

// Compile is [Compile] for the edition.
func (e Edition) Compile(text string, meter *gas.Meter) (program *Program, err error) {
	b := e.budget(meter)
	err = fail.Catch(func() {
		program = &Program{compile.Program(b, normalize.Term(b, text, syntax.Parse(b, text)))}
	})
	return program, err
}

// Encode returns the program in the form that [Decode] reads.
func (p *Program) Encode() (encoded []byte, err error) {
	err = fail.Catch(func() { encoded = p.block.Append(budget.New(nil), append([]byte(magic), formatVersion)) })
	return encoded, err
}

// IsBytecode reports whether data starts as an encoded program does. No source
// text starts that way.
func IsBytecode(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Decode reads and verifies an encoded program, charging meter; nil means no
// limit. The bytes need not be trusted.
func Decode(data []byte, meter *gas.Meter) (program *Program, err error) {
	err = fail.Catch(func() {
		if !IsBytecode(data) {
			fail.Withf(ErrBytecode, "it does not start with %q", magic)
		}
		r := &term.Reader{Budget: budget.New(meter), Data: data[len(magic):]}
		if version := r.Uint(); version > formatVersion {
			fail.Withf(ErrVersion, "the program has version %d, and this release reads up to %d; upgrade quintet", version, formatVersion)
		} else if version == 0 {
			r.Fail("there is no version 0")
		}
		block := bytecode.Read(r)
		if r.End(); block.Params < normalize.Inputs || block.Params > normalize.Inputs+1 || block.Captures != 0 {
			r.Fail("the first block must take the deployId, the deployerId and at most the attached funds")
		}
		program = &Program{block}
	})
	return program, err
}

// Disassemble lists the program's blocks. Long constants are cut short.
func Disassemble(p *Program) string { return p.block.Disassemble() }

// Warnings says where the program may not do what it does on RChain.
func (p *Program) Warnings() []string {
	for blocks := []*bytecode.Block{p.block}; len(blocks) > 0; blocks = append(blocks[1:], blocks[0].Blocks...) {
		for _, in := range blocks[0].Code {
			if in.Op == bytecode.LoadMethod && blocks[0].Constants[in.A].Text == "toByteArray" {
				return []string{fmt.Sprintf("line %d: toByteArray gives Quintet's encoding and not protobuf, so hashes and signatures made elsewhere will not match", in.Line)}
			}
		}
	}
	return nil
}
