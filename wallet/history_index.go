package wallet

import (
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sort"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

const (
	historyDir = "history"
	// segmentRecords is how many records fill a file of the index.
	segmentRecords = 500
)

var indexFile = filepath.Join(historyDir, "index.json")

// index is a key's history up to one block. Full segments never change, so any
// number of processes can extend it, and whichever saves last leaves it true.
type index struct {
	Next  int64       `json:"next"`  // the first height not read; the genesis is 0
	Block client.Hash `json:"block"` // the last one read; zero after a gap
	// Owned holds the key's unspent outputs, by which it knows its own transactions.
	Owned    map[ledger.ID]Amount `json:"owned"`
	Segments []segment            `json:"segments"`
	Tail     []record             `json:"tail"`
	Gaps     []Gap                `json:"gaps"`

	chainID string
	storage storage
	unsaved int // blocks and transactions
}

type segment struct {
	File string `json:"file"`
	Last Cursor `json:"last"`
}

// record is a movement, or a gap with the cursor that follows it.
type record struct {
	Movement
	Gap *Gap `json:"gap,omitempty"`
}

func isLostFile(err error) bool { return errors.Is(err, os.ErrNotExist) || errors.Is(err, ErrDamaged) }

func loadIndex(s storage, chainID string, empty bool) (*index, error) {
	var x index
	if s.dir != "" && !empty {
		var err error
		if x, err = readSealed[index](s, indexFile); err != nil {
			return nil, err
		}
	}
	if x.Owned == nil {
		x.Owned = map[ledger.ID]Amount{}
	}
	x.chainID, x.storage = chainID, s
	return &x, nil
}

// checkpoint saves the index once that is cheaper than reading its newest blocks
// again, so that a key with many outputs does not write them all for each block.
func (x *index) checkpoint() {
	if x.storage.dir == "" || x.unsaved < staleBlocks+len(x.Owned)/16 {
		return
	}
	for len(x.Tail) >= segmentRecords {
		full := x.Tail[:segmentRecords]
		mac := hmac.New(sha256.New, x.storage.key[:])
		mac.Write(encodeJSON(full))
		s := segment{fmt.Sprintf("%x.json", mac.Sum(nil)[:entryNameBytes]), full[len(full)-1].Cursor}
		if writeSealed(x.storage, filepath.Join(historyDir, s.File), full) != nil {
			return // a full disk must not hide the history
		}
		x.Segments, x.Tail = append(x.Segments, s), x.Tail[segmentRecords:]
	}
	if writeSealed(x.storage, indexFile, x) == nil {
		x.unsaved = 0
	}
}

// skip records that the blocks below a height cannot be read.
func (x *index) skip(to int64) {
	gap := Gap{x.Next, to - 1}
	x.Gaps = append(x.Gaps, gap)
	x.Tail = append(x.Tail, record{Movement{Cursor: Cursor{height: to}}, &gap})
	x.Next, x.Block = to, client.Hash{}
}

// from returns at least count records, if there are so many, from a place on.
func (x *index) from(place Cursor, count int) (records []record, err error) {
	take := func(all []record) {
		all = all[sort.Search(len(all), func(i int) bool { return all[i].Cursor.compare(place) >= 0 }):]
		records = append(records, all[:min(len(all), count)]...)
	}
	first := sort.Search(len(x.Segments), func(i int) bool { return x.Segments[i].Last.compare(place) >= 0 })
	for _, s := range x.Segments[first:] {
		all, err := openSealed[[]record](x.storage, filepath.Join(historyDir, s.File))
		if take(all); err != nil || len(records) >= count {
			return records, err
		}
	}
	take(x.Tail)
	return records, nil
}

func (x *index) page(after Cursor, limit int) (*HistoryPage, error) {
	records, err := x.from(after, limit+2) // the cursor's own, and one to tell of more
	if err == nil {
		err = x.checkCursor(after, records)
	}
	if err != nil {
		return nil, err
	}
	if len(records) > 0 && records[0].Cursor.compare(after) == 0 {
		records = records[1:]
	}
	page := &HistoryPage{Next: after, More: len(records) > limit}
	for _, r := range records[:min(len(records), limit)] {
		if page.Next = r.Cursor; r.Gap != nil {
			page.Gaps = append(page.Gaps, *r.Gap)
		} else {
			page.Movements = append(page.Movements, r.Movement)
		}
	}
	return page, nil
}

// checkCursor wants a movement in the cursor's block, though not the very one:
// another home may have split an outgoing transaction in more entries.
func (x *index) checkCursor(c Cursor, following []record) (err error) {
	if c.tx == 0 && c.height <= x.Next || slices.ContainsFunc(x.Gaps, func(g Gap) bool { return g.From <= c.height && c.height <= g.To }) {
		return nil
	}
	if len(following) == 0 || following[0].Cursor != c {
		following, err = x.from(Cursor{height: c.height, tx: 1}, 1)
	}
	if err == nil && (len(following) == 0 || following[0].Cursor.height != c.height || following[0].Cursor.block != c.block) {
		err = fmt.Errorf("%w: %s is another key's or another chain's, or the chain was rewound or the node is behind; read the history from its start", ErrCursor, c)
	}
	return err
}
