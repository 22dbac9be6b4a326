package wallet

import "errors"

// Failures with keys and files.
var (
	ErrPhrase         = errors.New("invalid recovery phrase")
	ErrAddress        = errors.New("invalid address")
	ErrAsset          = errors.New("unknown asset")
	ErrName           = errors.New("invalid name")
	ErrNoKey          = errors.New("no such key")
	ErrKeyExists      = errors.New("the key exists")
	ErrLocked         = errors.New("the key is encrypted and needs its passphrase")
	ErrPassphrase     = errors.New("wrong passphrase")
	ErrDamaged        = errors.New("the file is damaged")
	ErrVersion        = errors.New("made by a newer release")
	ErrNotSealedToKey = errors.New("the message is damaged, or sealed to another key or purpose")
)

// Failures in building a transaction. None of them costs anything.
var (
	ErrRequest           = errors.New("invalid request")
	ErrInsufficientFunds = errors.New("insufficient funds")
	ErrFeeAboveCap       = errors.New("the fee is above the wallet's cap")
	ErrFragmented        = errors.New("the funds are spread over too many outputs")
	ErrNothingToMerge    = errors.New("nothing to merge")
	ErrFundsInUse        = errors.New("the funds are held by transactions in flight")
	ErrDraftAltered      = errors.New("the draft lacks a payment that this key put in it")
	ErrNothingToSign     = errors.New("the draft needs no signature from this key")
	ErrUnseenInput       = errors.New("the draft uses a one-time key for an output that the wallet has not seen")
)
