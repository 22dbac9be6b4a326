package wallet

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math/big"
	"time"

	"github.com/quintet-chain/quintet/ledger"
)

// Direction says whether value came to a key or left it.
type Direction string

// The directions.
const (
	In  Direction = "in"
	Out Direction = "out"
)

// Kind says how value moved.
type Kind string

// The kinds. A wallet that did not build a transaction itself sees only what it
// gained or lost in all, and lists that as a payment.
const (
	KindPayment Kind = "payment"
	KindFee     Kind = "fee"
	KindFunds   Kind = "funds"  // sent with a call
	KindPayout  Kind = "payout" // from a contract, or funds that came back
	KindIssue   Kind = "issue"
	KindRetire  Kind = "retire"
	KindGenesis Kind = "genesis"
)

// Movement is one entry of a key's history. Change is none.
type Movement struct {
	// Cursor names the movement for good, and resumes the history after it.
	Cursor    Cursor    `json:"cursor"`
	Direction Direction `json:"direction"`
	Kind      Kind      `json:"kind"`
	Asset     Asset     `json:"asset"`
	Amount    *big.Int  `json:"amount"`
	// Reference is a stranger's text, and may hold control characters.
	Reference string `json:"reference,omitempty"`
	// To, ID and the Reference of an outgoing payment are known only in the home
	// that built it.
	To     Address   `json:"to,omitzero"`
	ID     string    `json:"id,omitempty"`
	Height int64     `json:"height"`
	Time   time.Time `json:"time"`
	TxID   ledger.ID `json:"txid"`
}

// Gap is a range of blocks that the node no longer had when the wallet came to
// read them. Their movements are missing, and the change of a later transaction
// that spent from them in another home is listed as a payment in.
type Gap struct {
	From int64 `json:"from"`
	To   int64 `json:"to"`
}

// HistoryPage is a part of a key's history, oldest first.
type HistoryPage struct {
	Movements []Movement
	// Gaps are those between the cursor and Next.
	Gaps []Gap
	// Next is where to go on, now if More is set, or else later.
	Next Cursor
	More bool
}

// Cursor is a place in a key's history. The zero value is its start.
type Cursor struct {
	height  int64
	tx, nth uint32 // both count from 1; a gap has neither
	block   uint32 // the start of the block's hash
}

const cursorFormat = "%d-%d-%d-%08x"

// ParseCursor reads what [Cursor.String] writes.
func ParseCursor(text string) (c Cursor, err error) {
	if text == "" {
		return c, nil
	}
	if _, err := fmt.Sscanf(text, cursorFormat, &c.height, &c.tx, &c.nth, &c.block); err != nil || c.height < 0 || c.String() != text {
		return Cursor{}, fmt.Errorf("%w: %.80q is not one that a history gave", ErrCursor, text)
	}
	return c, nil
}

// String returns "" for the start.
func (c Cursor) String() string {
	if c == (Cursor{}) {
		return ""
	}
	return fmt.Sprintf(cursorFormat, c.height, c.tx, c.nth, c.block)
}

// MarshalText implements [encoding.TextMarshaler].
func (c Cursor) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cursor) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCursor(string(text))
	return err
}

func (c Cursor) compare(other Cursor) int {
	return cmp.Or(cmp.Compare(c.height, other.height), cmp.Compare(c.tx, other.tx), cmp.Compare(c.nth, other.nth))
}

// History reads the blocks that are new to the wallet, and returns up to limit
// movements after a cursor; 0 means [MaxHistoryPage]. If the chain has abandoned
// the cursor's block, it fails with [ErrCursor].
func (w *Wallet) History(ctx context.Context, after Cursor, limit int) (*HistoryPage, error) {
	if limit < 0 || limit > MaxHistoryPage {
		return nil, fmt.Errorf("%w: a page has up to %d entries, not %d", ErrRequest, MaxHistoryPage, limit)
	}
	w.indexing.Lock()
	defer w.indexing.Unlock()
	for fromStart := false; ; fromStart = true {
		if err := w.updateIndex(ctx, fromStart); err != nil {
			return nil, err
		}
		page, err := w.index.page(after, cmp.Or(limit, MaxHistoryPage))
		if !isLostFile(err) || fromStart {
			return page, err
		}
	}
}

// Follow yields the history after a cursor, and then each new part as blocks
// bring it. It ends with an error, which may be the context's.
func (w *Wallet) Follow(ctx context.Context, after Cursor) iter.Seq2[*HistoryPage, error] {
	return func(yield func(*HistoryPage, error) bool) {
		for {
			page, err := w.History(ctx, after, 0)
			if err != nil {
				yield(nil, err)
				return
			}
			if page.Next != after && !yield(page, nil) {
				return
			}
			if after = page.Next; !page.More {
				select {
				case <-ctx.Done():
				case <-time.After(followPause):
				}
			}
		}
	}
}
