package ledger

import "github.com/quintet-chain/quintet/internal/fault"

// The ways in which the ledger refuses a transaction.
var (
	ErrSpent        = fault.New(10, "Spent", "the input is already spent, or never existed")
	ErrNonceUsed    = fault.New(11, "NonceUsed", "the nonce was already used")
	ErrNonceTooFar  = fault.New(12, "NonceTooFar", "a nonce's maximum time lies too far ahead")
	ErrImported     = fault.New(13, "Imported", "the bridge already imported that reference")
	ErrTooEarly     = fault.New(14, "TooEarly", "the transaction is not valid yet")
	ErrExpired      = fault.New(15, "Expired", "the transaction has expired")
	ErrMalformedFee = fault.New(16, "MalformedFee", "malformed fee entry")
	ErrFeeNotPaid   = fault.New(17, "FeeNotPaid", "the stated fee is not retired")
	ErrBadNote      = fault.New(18, "BadNote", "misplaced or oversized note")
)
