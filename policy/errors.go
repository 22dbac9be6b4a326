package policy

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/source"
)

// The ways in which compiling, loading and evaluating fail.
var (
	ErrSyntax       = fault.New(500, "PolicySyntax", "mistake in a policy's text")
	ErrMalformed    = fault.New(501, "PolicyMalformed", "malformed policy bytecode")
	ErrVersion      = fault.New(502, "PolicyVersion", "unknown policy format version")
	ErrTooLarge     = fault.New(503, "PolicyTooLarge", "policy set is too large")
	ErrUnsafe       = fault.New(504, "PolicyUnsafe", "policy bytecode fails verification")
	ErrMissingField = fault.New(505, "PolicyMissingField", "missing field")
	ErrTypeMismatch = fault.New(506, "PolicyTypeMismatch", "type mismatch")
	ErrContext      = fault.New(507, "PolicyContext", "invalid policy context")
)

// SyntaxError is a mistake in source text, with its line and column.
type SyntaxError = source.Error

// Error is a failure while evaluating a policy. It always comes with a denial.
type Error struct {
	Policy string
	Op     Opcode
	Offset int    // the instruction's index in the set
	Line   int    // 0 for a set that was loaded from its binary form
	Field  string // the path of the field at fault, if one is
	Err    error
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("policy %s, line %d: %v", e.Policy, e.Line, e.Err)
	}
	return fmt.Sprintf("policy %s, %s at instruction %d: %v", e.Policy, e.Op, e.Offset, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
