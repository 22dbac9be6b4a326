package vil

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/source"
)

// The ways in which a program fails, apart from running out of gas.
var (
	ErrOverflow       = fault.New(200, "VILOverflow", "overflow")
	ErrDivisionByZero = fault.New(201, "VILDivisionByZero", "division by zero")
	ErrType           = fault.New(202, "VILType", "wrong type")
	ErrLength         = fault.New(203, "VILLength", "wrong length")
	ErrMissingLabel   = fault.New(204, "VILMissingLabel", "missing label")
	ErrLabelOrder     = fault.New(205, "VILLabelOrder", "labels out of order")
	ErrMissingSlot    = fault.New(206, "VILMissingSlot", "missing slot")
	ErrTruncated      = fault.New(207, "VILTruncated", "truncated code")
	ErrOpcode         = fault.New(208, "VILOpcode", "unknown opcode")
	ErrStackUnderflow = fault.New(209, "VILStackUnderflow", "stack underflow")
	ErrRegister       = fault.New(210, "VILRegister", "unusable register")
	ErrCallDepth      = fault.New(211, "VILCallDepth", "call depth limit exceeded")
	ErrLimit          = fault.New(212, "VILLimit", "limit exceeded")
)

// ErrUnknownOpcode is [ErrOpcode], under the name that the other VMs use.
var ErrUnknownOpcode = ErrOpcode

// The ways in which text or bytes fail to be a program or a value.
var (
	ErrSyntax = fault.New(220, "VILSyntax", "syntax error")
	ErrValue  = fault.New(221, "VILValue", "invalid value")
)

// SyntaxError is a mistake in assembly text. It wraps [ErrSyntax].
type SyntaxError = source.Error

// Error is the failure of one instruction. If that is B or FOLD and the fault
// lies in a subroutine, Err wraps the Error of the instruction at fault.
type Error struct {
	Op     Opcode
	Offset int // of the opcode, in bytes
	Line   int // in the source, from 1; 0 if unknown
	Err    error
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s at offset %d: %v", e.Op, e.Offset, e.Err)
	if e.Line > 0 {
		return fmt.Sprintf("line %d: %s", e.Line, text)
	}
	return text
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// subroutineError names the slot of the innermost subroutine that failed.
type subroutineError struct {
	slot  SlotID
	cause *Error
}

func (e *subroutineError) Error() string { return fmt.Sprintf("in slot %s: %v", e.slot, e.cause) }
func (e *subroutineError) Unwrap() error { return e.cause }
