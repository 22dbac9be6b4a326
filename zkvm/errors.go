package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/zkvm/r1cs"
)

// Faults in a transaction's envelope.
var (
	ErrMalformed  = fault.New(100, "MalformedTransaction", "malformed transaction")
	ErrTooLarge   = fault.New(101, "TransactionTooLarge", "transaction is too large")
	ErrVersion    = fault.New(102, "UnsupportedTransactionVersion", "unsupported transaction version")
	ErrTimeBounds = fault.New(103, "EmptyTimeBounds", "mintime is after maxtime")
)

// Faults of one instruction. They come wrapped in an [*Error].
var (
	ErrUnknownOpcode   = fault.New(110, "ZkVMUnknownOpcode", "unknown opcode")
	ErrTruncated       = fault.New(111, "ZkVMTruncatedInstruction", "program ends inside an instruction")
	ErrImmediate       = fault.New(112, "ZkVMBadImmediate", "immediate data is out of range")
	ErrBadScalar       = fault.New(113, "BadScalar", "scalar is not reduced")
	ErrBadPoint        = fault.New(114, "BadPoint", "not a valid ristretto255 point")
	ErrStackUnderflow  = fault.New(115, "ZkVMStackUnderflow", "stack underflow")
	ErrType            = fault.New(116, "ZkVMTypeMismatch", "wrong type")
	ErrLinear          = fault.New(117, "LinearItem", "values and contracts cannot be copied or dropped")
	ErrNotPortable     = fault.New(118, "NotPortable", "item cannot leave the transaction")
	ErrNotCloaked      = fault.New(119, "NotCloaked", "a value from several inputs must pass through cloak first")
	ErrNotEqual        = fault.New(120, "NotEqual", "scalars differ")
	ErrRange           = fault.New(121, "OutOfRange", "scalar is out of range")
	ErrBadSnapshot     = fault.New(122, "BadSnapshot", "malformed output snapshot")
	ErrUnlikeInputs    = fault.New(123, "UnlikeInputs", "snapshots differ in more than their values")
	ErrDuplicateInput  = fault.New(124, "DuplicateInput", "the transaction spends an output twice")
	ErrDuplicateOutput = fault.New(125, "DuplicateOutput", "the transaction makes two identical outputs")
	ErrDuplicateNonce  = fault.New(126, "DuplicateNonce", "the transaction uses a nonce twice")
	ErrDuplicateImport = fault.New(127, "DuplicateImport", "the transaction imports a reference twice")
	ErrBridgeString    = fault.New(128, "BadBridgeString", "foreign asset, reference or destination is empty or too long")
)

// Limits that a program passed. They come wrapped in an [*Error].
var (
	ErrStackOverflow      = fault.New(130, "ZkVMStackOverflow", "too many items on the stack")
	ErrCallDepth          = fault.New(131, "ZkVMCallDepth", "programs are nested too deeply")
	ErrTooManyMultipliers = fault.New(132, "TooManyMultipliers", "too many multipliers")
	ErrExpressionTooLarge = fault.New(133, "ExpressionTooLarge", "variable or constraint is too large")
	ErrLogFull            = fault.New(134, "LogFull", "too many log entries")
	ErrOutputTooLarge     = fault.New(135, "OutputTooLarge", "output is too large")
)

// Faults found when the program has ended.
var (
	ErrStackNotEmpty = fault.New(140, "StackNotEmpty", "the program leaves items on the stack")
	ErrNotUnique     = fault.New(141, "NotUnique", "the transaction has neither an input nor a nonce")
)

// Faults of the deferred checks.
var (
	ErrPredicate    = fault.New(150, "PredicateMismatch", "the contract has another predicate")
	ErrDecrypt      = fault.New(151, "BadDecryption", "the commitment is blinded or holds another scalar")
	ErrEncrypt      = fault.New(152, "BadEncryptionProof", "invalid proof of the blinding factor")
	ErrDelegation   = fault.New(153, "BadDelegation", "the contract's key did not sign this program")
	ErrBadSignature = fault.New(154, "BadSignature", "invalid transaction signature")

	ErrMalformedProof = r1cs.ErrMalformedProof
	ErrInvalidProof   = r1cs.ErrInvalidProof
)

// Faults that only the maker of a transaction meets.
var (
	ErrMissingOpening = fault.New(160, "MissingOpening", "the prover cannot open a commitment")
	ErrMissingKey     = fault.New(161, "MissingSigningKey", "no secret key for a signer")
	ErrSyntax         = fault.New(162, "ZkVMSyntax", "syntax error")

	ErrUnsatisfied = r1cs.ErrUnsatisfied
)

// Error is the failure of one instruction.
type Error struct {
	Op     Opcode
	Offset int // in the program that holds the instruction
	Depth  int // 0 in the transaction's program, 1 in one that it calls, and so on
	Err    error
}

// Error names the instruction, its place and the cause.
func (e *Error) Error() string {
	if e.Depth > 0 {
		return fmt.Sprintf("%s at offset %d of a program at depth %d: %v", e.Op, e.Offset, e.Depth, e.Err)
	}
	return fmt.Sprintf("%s at offset %d: %v", e.Op, e.Offset, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
