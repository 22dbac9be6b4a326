package rholang

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

// Failures to compile or decode.
var (
	ErrSyntax   = fail.ErrSyntax   // the text is not Rholang
	ErrVariable = fail.ErrVariable // unbound, bound twice, or a name taken for a process
	ErrPattern  = fail.ErrPattern  // a pattern where none may stand
	ErrBytecode = fail.ErrBytecode // the bytes are not a valid program
	ErrVersion  = fail.ErrVersion  // a program or space written by a newer release
)

// Failures at run time. Running out of gas is gas.ErrOutOfGas.
var (
	ErrType           = fail.ErrType
	ErrDivisionByZero = fail.ErrDivisionByZero
	ErrOverflow       = fail.ErrOverflow
	ErrIndex          = fail.ErrIndex
	ErrMethod         = fail.ErrMethod
	ErrArgument       = fail.ErrArgument   // of the right type, but unusable
	ErrUnknownURI     = fail.ErrUnknownURI // in a `new`
	ErrForbidden      = fail.ErrForbidden  // by a bundle, or a receive on a system channel
	ErrAborted        = fail.ErrAborted    // by `rho:execution:abort`
	ErrStranded       = fail.ErrStranded   // a new purse holds funds, and nothing holds the purse
	ErrCorrupt        = fail.ErrCorrupt    // the store holds what no deploy wrote
)

// Failures at a limit.
var (
	ErrTooLarge = fail.ErrTooLarge
	ErrTooDeep  = fail.ErrTooDeep
	ErrMemory   = fail.ErrMemory
)

// SyntaxError is a mistake in source text, with its line and column.
type SyntaxError = source.Error

// Error is a failure at an instruction.
type Error struct {
	Op     Opcode
	Offset int // in the block that was running
	// Line is in the source. For a process that came as a value, it is the line
	// that ran the process.
	Line int
	// Deploy is 0, or the number of the earlier deploy that stored the code, to
	// whose source Line then refers.
	Deploy uint64
	Err    error
	// Library names the library whose code failed, if one did. Line is then its own.
	Library string
}

// Error names the line, the instruction and the cause.
func (e *Error) Error() string {
	if e.Library != "" {
		return fmt.Sprintf("in the library %s (%s): %v", e.Library, e.Op, e.Err)
	}
	if e.Deploy != 0 {
		return fmt.Sprintf("line %d of deploy %d, which this one woke (%s): %v", e.Line, e.Deploy, e.Op, e.Err)
	}
	return fmt.Sprintf("line %d (%s): %v", e.Line, e.Op, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
