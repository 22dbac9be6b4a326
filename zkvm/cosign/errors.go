package cosign

import "github.com/quintet-chain/quintet/internal/fault"

// Faults in handling a draft.
var (
	ErrMalformed  = fault.New(170, "MalformedDraft", "malformed transaction draft")
	ErrVersion    = fault.New(171, "UnsupportedDraftVersion", "unsupported format version; upgrade quintet")
	ErrStage      = fault.New(172, "WrongDraftStage", "the draft is at another stage")
	ErrConflict   = fault.New(173, "DraftConflict", "the drafts do not belong together")
	ErrBadPartial = fault.New(174, "BadPartialSignature", "invalid partial signature")
	ErrNonceUsed  = fault.New(175, "SigningNonceUsed", "the secret nonce was used already or made elsewhere; sign again from a draft without nonces")
)
