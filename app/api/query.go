package api

import (
	"iter"

	"github.com/quintet-chain/quintet/ledger"
)

// The paths of ABCI queries.
const (
	PathParams   = "/params"    // nothing → [Status]
	PathStore    = "/store"     // a tree key → its value, with a proof if asked
	PathOutputs  = "/outputs"   // [OutputsRequest] → [OutputsPage]
	PathUnspent  = "/unspent"   // [UnspentRequest] → [UnspentResponse]
	PathBitmap   = "/bitmap"    // [BitmapRequest] → [BitmapPage]
	PathAssets   = "/assets"    // [AssetsRequest] → [AssetsPage]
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
	MaxBitmapBits     = 1 << 18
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

// BitmapRequest asks which of the outputs after a sequence number are unspent.
// Unlike an [UnspentRequest], it does not tell the node which ones matter.
type BitmapRequest struct {
	After uint64 `json:"after"`
}

// BitmapPage covers the sequence numbers after After, up to and including Next.
type BitmapPage struct {
	After uint64 `json:"after"`
	// Bits has a 1 for each unspent output, starting with the lowest bit of the
	// first byte. Zero bytes at its end are left out.
	Bits   []byte `json:"bits"`
	Next   uint64 `json:"next"` // After for the following request
	More   bool   `json:"more"`
	Height int64  `json:"height"`
}

// NewBitmapPage returns the page that follows a sequence number. It is given the
// later unspent ones in ascending order, and reads one more than it holds.
func NewBitmapPage(after uint64, unspent iter.Seq[uint64], height int64) BitmapPage {
	page := BitmapPage{After: after, Bits: []byte{}, Next: after, Height: height}
	for seq := range unspent {
		if seq <= page.Next {
			continue
		}
		bit := seq - after - 1
		if page.More = bit >= MaxBitmapBits; page.More {
			page.Next = seq - 1 // all between are spent
			break
		}
		page.Bits = append(page.Bits, make([]byte, int(bit/8)+1-len(page.Bits))...)
		page.Bits[bit/8] |= 1 << (bit % 8)
		page.Next = seq
	}
	return page
}

// Unspent reports whether the page lists a sequence number as unspent.
func (p *BitmapPage) Unspent(seq uint64) bool {
	bit := seq - p.After - 1
	return seq > p.After && bit/8 < uint64(len(p.Bits)) && p.Bits[bit/8]>>(bit%8)&1 == 1
}

// TraceRequest names a committed transaction by its place.
type TraceRequest struct {
	Height int64 `json:"height"`
	Index  int   `json:"index"`
}
