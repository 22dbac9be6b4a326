package api

import (
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/ledger"
)

// The state machine's own refusals.
var (
	ErrTxTooLarge       = fault.New(20, "TxTooLarge", "the transaction is too large")
	ErrNoFee            = fault.New(21, "NoFee", "the transaction states no fee")
	ErrFeeTooSmall      = fault.New(22, "FeeTooSmall", "the fee is too small")
	ErrGasLimitTooLow   = fault.New(23, "GasLimitTooLow", "the gas limit does not cover the transaction itself")
	ErrGasLimitTooHigh  = fault.New(24, "GasLimitTooHigh", "the gas limit is above the chain's")
	ErrTooManyCalls     = fault.New(25, "TooManyCalls", "too many calls")
	ErrCallerDidNotSign = fault.New(26, "CallerDidNotSign", "the caller did not sign the transaction")
	ErrBlockFull        = fault.New(27, "BlockFull", "the block has no room for the transaction")
	ErrTicketUsed       = fault.New(28, "TicketUsed", "the block already has that free call")
	ErrHeldByPool       = fault.New(30, "HeldByPool", "double spend: a mempool transaction already spends that input, nonce or ticket")
	ErrBusy             = fault.New(31, "Busy", "the node is busy; try again")
	ErrUnknownQuery     = fault.New(32, "UnknownQuery", "no such query path")
	ErrBadQuery         = fault.New(33, "BadQuery", "malformed query")
)

// Receipt is the JSON in the Data of a transaction's ABCI result, which the
// next header hashes. Its encoding is therefore part of consensus.
type Receipt struct {
	TxID ledger.ID `json:"txid"`
	// Applied says that the inputs are spent, the outputs exist and the fee is
	// paid. That holds for a transaction whose call failed, too.
	Applied    bool     `json:"applied"`
	Fee        uint64   `json:"fee,string"`
	JobGasUsed uint64   `json:"job_gas_used,omitempty"`
	FailedCall *int     `json:"failed_call,omitempty"` // counts from 0
	Returns    [][]byte `json:"returns,omitempty"`     // one for each call
	// Payouts are what contracts paid out and the funds that came back, which
	// are all of them if a call failed. They can be spent from the next block.
	Payouts []contracts.Payout `json:"payouts,omitempty"`
}

// Result is all that running a transaction gave.
type Result struct {
	Receipt
	Code      uint32            `json:"code"`
	Log       string            `json:"log,omitempty"`
	GasWanted uint64            `json:"gas_wanted"`
	GasUsed   uint64            `json:"gas_used"`
	Events    []contracts.Event `json:"events,omitempty"`
	Gas       []GasLine         `json:"gas,omitempty"` // in simulations and traces
	// CallGas is the calls' part of GasUsed, in simulations and traces.
	CallGas uint64 `json:"call_gas,omitempty"`
}

// GasLine sums a transaction's charges for one priced operation.
type GasLine struct {
	Op    string `json:"op"`
	Count uint64 `json:"count"`
	Units uint64 `json:"units"`
	Gas   uint64 `json:"gas"`
	// Job marks gas that counts against the job limit, not the block's.
	Job bool `json:"job,omitempty"`
}
