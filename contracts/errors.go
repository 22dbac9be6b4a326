package contracts

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
)

// The host's errors, and those that every contract shares.
var (
	ErrMalformedCall   = fault.New(50, "MalformedCall", "malformed call")
	ErrUnknownContract = fault.New(51, "UnknownContract", "no such contract")
	ErrUnknownMethod   = fault.New(52, "UnknownMethod", "no such method")
	ErrBadArguments    = fault.New(53, "BadArguments", "bad arguments")
	ErrNotOwner        = fault.New(54, "NotOwner", "only the owner may do that")
	ErrNotFound        = fault.New(55, "NotFound", "not found")
	ErrExists          = fault.New(56, "Exists", "already exists")
	ErrReadOnly        = fault.New(57, "ReadOnly", "a query cannot change state")
	ErrTooLarge        = fault.New(58, "TooLarge", "too large")
	ErrCallDepth       = fault.New(59, "CallDepth", "calls are nested too deeply")
	ErrNotSponsored    = fault.New(60, "NotSponsored", "this call needs a fee")
	ErrBadName         = fault.New(61, "BadName", "bad name")
)

// MinCustomCode is the first of the result codes that Quintet leaves to your
// own contracts, and will never use itself.
const MinCustomCode = 10_000

// NewError declares a sentinel error. A call or query that returns it, wrapped
// or not, fails with that result code. Call it only in a package-level
// declaration: it panics if the code is below [MinCustomCode] or already taken.
func NewError(code uint32, name, message string) error {
	if code < MinCustomCode {
		panic(fmt.Sprintf("contracts: code %d of %s is reserved; choose one from %d up", code, name, MinCustomCode))
	}
	return fault.New(code, name, message)
}

// The ways in which funds fail to move.
var (
	ErrFundsNotPaid = fault.New(19, "FundsNotPaid", "a call's funds are not retired")
	ErrNoFunds      = fault.New(62, "NoFunds", "contracts hold no funds before protocol 2")
	ErrBalance      = fault.New(63, "BalanceTooLow", "the balance is too low")
	ErrOverflow     = fault.New(64, "AmountOverflow", "the amount would pass 2^64-1")
	ErrBelowMinOut  = fault.New(65, "BelowMinOut", "the call pays out too little")
	ErrBadPayee     = fault.New(66, "BadPayee", "that key cannot be paid")
	ErrNoPayer      = fault.New(67, "NoPayer", "no key or account pays for this call")
)

// ErrAsset means that a text names no asset. It is never a transaction's result.
var ErrAsset = fault.NewLocal(712, "UnknownAsset", "unknown asset")

// CallError says which of a transaction's calls failed.
type CallError struct {
	Index            int // counts from 0
	Contract, Method string
	Err              error
}

// Error names the call and the cause.
func (e *CallError) Error() string {
	return fmt.Sprintf("call %d (%s.%s): %v", e.Index, e.Contract, e.Method, e.Err)
}

// Unwrap returns the cause.
func (e *CallError) Unwrap() error { return e.Err }
