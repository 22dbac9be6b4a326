package client

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"

	abci "github.com/cometbft/cometbft/abci/types"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/contracts"
)

// Hash is CometBFT's hash of a transaction or a block. Its text is upper-case hex.
type Hash [32]byte

// HashOf returns the hash of a raw transaction.
func HashOf(tx []byte) Hash { return sha256.Sum256(tx) }

// ParseHash reads 64 hex digits in either case, with or without "0x".
func ParseHash(text string) (Hash, error) {
	data, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x"))
	if err != nil || len(data) != len(Hash{}) {
		return Hash{}, fmt.Errorf("%.80q is not a hash of 64 hex digits", text)
	}
	return Hash(data), nil
}

func (h Hash) String() string { return fmt.Sprintf("%X", h[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hash) UnmarshalText(text []byte) (err error) {
	*h, err = ParseHash(string(text))
	return err
}

// Receipt tells what a transaction did, or in a simulation would do.
type Receipt struct {
	// Receipt holds TxID, Applied, Fee, JobGasUsed, FailedCall, Returns and Payouts.
	api.Receipt
	// Hash, Height and Index place the transaction; they are zero in a simulation.
	Hash   Hash
	Height int64
	Index  int
	// Tx is the raw transaction.
	Tx        []byte
	GasWanted uint64
	GasUsed   uint64
	Events    []contracts.Event
	// Gas breaks GasUsed down by operation, in a simulation or a trace.
	Gas []api.GasLine
	// CallGas is the calls' part of GasUsed, in a simulation.
	CallGas uint64 `json:",omitempty"`
	// Err is nil or an [*Error]. If Applied is set too, a call failed: the
	// payments and the fee stand, all calls were rolled back, and their
	// funds are among the Payouts.
	Err error

	// Merges are the transactions that a wallet sent, or would send, before this
	// one to join outputs for it.
	Merges []*Receipt `json:",omitempty"`
	// Swept is the amount that a wallet's sweep paid, or would pay.
	Swept *big.Int `json:",omitempty"`
}

// Total returns the gas used and the fee, with those of the merges.
func (r *Receipt) Total() (gasUsed, fee uint64) {
	gasUsed, fee = r.GasUsed, r.Fee
	for _, merge := range r.Merges {
		gasUsed, fee = gasUsed+merge.GasUsed, fee+merge.Fee
	}
	return gasUsed, fee
}

func committedReceipt(tx []byte, height int64, index int, result *abci.ExecTxResult) (*Receipt, error) {
	if result == nil {
		return nil, fmt.Errorf("%w: a transaction has no result", ErrBadAnswer)
	}
	r := &Receipt{
		Hash: HashOf(tx), Height: height, Index: index, Tx: tx,
		GasWanted: uint64(result.GasWanted), GasUsed: uint64(result.GasUsed),
		Events: convertEvents(result.Events), Err: resultError(result.Code, result.Log),
	}
	if len(result.Data) == 0 && r.Err != nil {
		return r, nil
	}
	if err := json.Unmarshal(result.Data, &r.Receipt); err != nil {
		return nil, fmt.Errorf("%w: the receipt of %s: %w", ErrBadAnswer, r.Hash, err)
	}
	return r, nil
}

func simulatedReceipt(tx []byte, result *api.Result) *Receipt {
	return &Receipt{
		Receipt: result.Receipt, Tx: tx, GasWanted: result.GasWanted, GasUsed: result.GasUsed,
		Events: result.Events, Gas: result.Gas, CallGas: result.CallGas, Err: resultError(result.Code, result.Log),
	}
}

func convertEvents(events []abci.Event) []contracts.Event {
	converted := make([]contracts.Event, len(events))
	for i, event := range events {
		converted[i].Type = event.Type
		for _, attribute := range event.Attributes {
			converted[i].Attributes = append(converted[i].Attributes, contracts.Attribute{Key: attribute.Key, Value: attribute.Value})
		}
	}
	return converted
}
