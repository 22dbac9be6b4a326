package r1cs

import "github.com/quintet-chain/quintet/internal/fault"

// The ways that proving and verifying fail.
var (
	ErrMalformedProof = fault.New(180, "MalformedProof", "malformed proof")
	ErrInvalidProof   = fault.New(181, "InvalidProof", "the proof does not hold")
	ErrUnsatisfied    = fault.New(182, "Unsatisfied", "the secret values do not satisfy the constraints")
	ErrTooLarge       = fault.New(183, "CircuitTooLarge", "the constraint system is too large")
	ErrMisuse         = fault.New(184, "CircuitMisuse", "the constraint system was misused")
)
