package api

import "github.com/quintet-chain/quintet/ledger"

// The paths of ABCI queries.
const (
	PathParams   = "/params"    // nothing → [Status]
	PathStore    = "/store"     // a tree key → its value, with a proof if asked
	PathOutputs  = "/outputs"   // [OutputsRequest] → [OutputsPage]
	PathUnspent  = "/unspent"   // [UnspentRequest] → [UnspentResponse]
	PathBalances = "/balances"  // [BalancesRequest] → [BalancesPage]
	PathSimulate = "/simulate"  // a raw transaction → [Result]
	PathTrace    = "/trace"     // [TraceRequest] → [Result]
	PathContract = "/contract/" // followed by NAME/METHOD: arguments → the answer
)

// ProofType names the one proof operation in an answer from [PathStore]: an
// ICS-23 proof whose root is the app hash in the next block's header.
const ProofType = "ics23:iavl"

// Limits of queries.
const (
	MaxOutputsPerPage = 5000
	MaxUnspentIDs     = 10_000
)

// Status describes the chain at its last block.
type Status struct {
	ChainID string    `json:"chain_id"`
	Height  int64     `json:"height"`
	Time    uint64    `json:"time"` // unix seconds
	AppHash ledger.ID `json:"app_hash"`
	// Protocol and Params are those of the next block.
	Protocol uint64 `json:"protocol"`
	Params   Params `json:"params"`
}

// OutputsRequest asks for the unspent outputs after a sequence number.
type OutputsRequest struct {
	After uint64 `json:"after"`
	Limit int    `json:"limit,omitempty"` // MaxOutputsPerPage if zero
}

// OutputsPage is one page of unspent outputs, in order of creation.
type OutputsPage struct {
	Outputs []ledger.Output `json:"outputs"`
	Next    uint64          `json:"next"` // After for the following request
	More    bool            `json:"more"`
	Height  int64           `json:"height"`
}

// UnspentRequest asks which of the outputs are unspent.
type UnspentRequest struct {
	IDs []ledger.ID `json:"ids"`
}

// UnspentResponse answers in the order of the request.
type UnspentResponse struct {
	Unspent []bool `json:"unspent"`
	Height  int64  `json:"height"`
}

// TraceRequest names a committed transaction by its place.
type TraceRequest struct {
	Height int64 `json:"height"`
	Index  int   `json:"index"`
}
