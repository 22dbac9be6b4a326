package filtervm

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/source"
)

// Faults in bytecode. They come inside an [*Error], except for the last two,
// which belong to the program as a whole.
var (
	ErrUnknownOpcode          = fault.New(300, "FilterVMUnknownOpcode", "unknown opcode")
	ErrInsufficientBytecode   = fault.New(301, "FilterVMInsufficientBytecode", "bytecode ends inside an instruction")
	ErrInvalidFieldIndex      = fault.New(302, "FilterVMInvalidFieldIndex", "invalid field index")
	ErrInvalidConstantIndex   = fault.New(303, "FilterVMInvalidConstantIndex", "invalid constant index")
	ErrStackOverflow          = fault.New(304, "FilterVMStackOverflow", "stack overflow")
	ErrStackUnderflow         = fault.New(305, "FilterVMStackUnderflow", "stack underflow")
	ErrInvalidFinalStackState = fault.New(306, "FilterVMInvalidFinalStackState", "invalid final stack state")
	ErrStackNotEmpty          = fault.New(307, "FilterVMStackNotEmpty", "stack not empty")
)

// ErrTruncated is [ErrInsufficientBytecode], under the name that VIL uses.
var ErrTruncated = ErrInsufficientBytecode

// Faults in a job's parameters.
var (
	ErrUnknownAggregate      = fault.New(320, "UnknownAggregate", "unknown operation")
	ErrCannotDivideByZero    = fault.New(321, "CannotDivideByZero", "cannot divide by zero")
	ErrInvalidTargetField    = fault.New(322, "InvalidFieldIndex", "invalid target field")
	ErrInvalidClampRange     = fault.New(323, "InvalidClampRange", "invalid clamp range")
	ErrBytecodeTooLong       = fault.New(324, "FilterBytecodeTooLong", "filter bytecode too long")
	ErrConstsTooLong         = fault.New(325, "FilterConstsTooLong", "too many filter constants")
	ErrWeightsLengthMismatch = fault.New(326, "WeightsLengthMismatch", "weights do not match the columns")
	ErrNotSummable           = fault.New(327, "NotSummable", "column cannot be summed")
	ErrTooManySummedBits     = fault.New(328, "TooManySummedBits", "weighted columns are too wide")
	ErrMalformedJob          = fault.New(329, "MalformedJob", "malformed job")
	ErrVersion               = fault.New(330, "FilterNewerVersion", "made by a newer release")
	ErrNeedsVersion2         = fault.New(331, "FilterNeedsFormat2", "needs dataset format 2")
	ErrInvalidQuantile       = fault.New(332, "InvalidQuantile", "invalid quantile")
	ErrNotGroupable          = fault.New(333, "NotGroupable", "cannot group by the column")
	ErrNotComparable         = fault.New(334, "NotComparable", "columns cannot be compared")
	ErrNotPrivate            = fault.New(335, "NoPrivateAnswer", "the operation has no private answer")
	ErrBudgetTooSmall        = fault.New(336, "JobBudgetTooSmall", "the job's privacy budget is too small")
)

// Faults in matching a job to its data.
var (
	ErrInvalidSchema  = fault.New(340, "InvalidSchema", "invalid schema")
	ErrUnknownColumn  = fault.New(341, "UnknownColumn", "unknown column")
	ErrInvalidValue   = fault.New(342, "InvalidValue", "invalid value")
	ErrUnknownProfile = fault.New(343, "UnknownProfile", "unknown profile")
	ErrTooDeep        = fault.New(344, "FilterTooDeep", "job is too deep for the profile")
	ErrTooManyRows    = fault.New(345, "TooManyRows", "too many rows for the profile")
	ErrInvalidCounts  = fault.New(346, "InvalidCounts", "opened counts do not fit the plan")
)

// ErrSyntax classifies a [SyntaxError] that has no more specific cause.
var ErrSyntax = fault.New(360, "FilterSyntax", "syntax error")

// SyntaxError is a mistake in an expression, with its line and column.
type SyntaxError = source.Error

// TypeError is a fault that another kind of column would avoid.
type TypeError struct {
	Column Column
	Want   Kind
	Err    error
}

func (e *TypeError) Error() string { return e.Err.Error() }

// Unwrap returns the fault.
func (e *TypeError) Unwrap() error { return e.Err }

// Error is a fault at one instruction.
type Error struct {
	Op     Opcode
	Offset int
	Err    error
}

func (e *Error) Error() string { return fmt.Sprintf("%s at offset %d: %v", e.Op, e.Offset, e.Err) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
