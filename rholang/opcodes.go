package rholang

import "github.com/quintet-chain/quintet/rholang/internal/bytecode"

// Opcode is an instruction's number.
type Opcode byte

// String returns the mnemonic.
func (op Opcode) String() string { return bytecode.Opcode(op).String() }
