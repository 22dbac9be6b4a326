package wallet

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
)

// Failures with keys and files.
var (
	ErrPhrase         = fault.NewLocal(710, "BadPhrase", "invalid recovery phrase")
	ErrAddress        = fault.NewLocal(711, "BadAddress", "invalid address")
	ErrAsset          = contracts.ErrAsset
	ErrName           = fault.NewLocal(713, "BadLocalName", "invalid name")
	ErrNoKey          = fault.NewLocal(714, "NoKey", "no such key")
	ErrKeyExists      = fault.NewLocal(715, "KeyExists", "the key exists")
	ErrLocked         = fault.NewLocal(716, "KeyLocked", "the key is encrypted and needs its passphrase")
	ErrPassphrase     = fault.NewLocal(717, "WrongPassphrase", "wrong passphrase")
	ErrDamaged        = fault.NewLocal(718, "DamagedFile", "the file is damaged")
	ErrVersion        = fault.NewLocal(719, "WalletNewerVersion", "made by a newer release")
	ErrNotSealedToKey = fault.NewLocal(720, "NotSealedToKey", "the message is damaged, or sealed to another key or purpose")
)

// Failures in building a transaction. None of them costs anything.
var (
	ErrRequest           = fault.NewLocal(721, "BadRequest", "invalid request")
	ErrInsufficientFunds = fault.NewLocal(722, "InsufficientFunds", "insufficient funds")
	ErrFeeAboveCap       = fault.NewLocal(723, "FeeAboveCap", "the fee is above the wallet's cap")
	ErrFragmented        = fault.NewLocal(724, "Fragmented", "the funds are spread over too many outputs")
	ErrNothingToMerge    = fault.NewLocal(725, "NothingToMerge", "nothing to merge")
	ErrFundsInUse        = fault.NewLocal(726, "FundsInUse", "the funds are held by transactions in flight")
	ErrDraftAltered      = fault.NewLocal(727, "DraftAltered", "the draft lacks a payment that this key put in it")
	ErrNothingToSign     = fault.NewLocal(728, "NothingToSign", "the draft needs no signature from this key")
	ErrUnseenInput       = fault.NewLocal(729, "UnseenInput", "the draft uses a one-time key for an output that the wallet has not seen")
)

// Failures of requests with an ID.
var (
	ErrIDReused = fault.NewLocal(760, "IDReused", "the id was used for another request")
	// ErrOutcomeUnknown comes with [client.ErrUnconfirmed]: the payment may have been made.
	ErrOutcomeUnknown = fault.NewLocal(761, "OutcomeUnknown", "the transaction's outcome is unknown")
	ErrNoSuchID       = fault.NewLocal(762, "NoSuchID", "nothing was sent under that id")
)

// ErrCursor means that a cursor is not from this key's history on this chain.
var ErrCursor = fault.NewLocal(763, "BadCursor", "invalid cursor")
