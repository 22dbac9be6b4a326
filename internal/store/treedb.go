package store

import (
	"bytes"
	"errors"

	"github.com/cockroachdb/pebble"
	dbm "github.com/cosmos/cosmos-db"
	iavldb "github.com/cosmos/iavl/db"
)

// heldWrites collects writes until flush sends them to disk together.
type heldWrites struct {
	db    dbm.DB
	batch dbm.Batch
	err   error
}

func (h *heldWrites) open() dbm.Batch {
	if h.batch == nil {
		h.batch = h.db.NewBatch()
	}
	return h.batch
}

// put sets a key, or deletes it if value is nil.
func (h *heldWrites) put(key string, value []byte) { h.putBytes([]byte(key), value) }

func (h *heldWrites) putBytes(key, value []byte) {
	switch {
	case h.err != nil:
	case value == nil:
		h.err = h.open().Delete(key)
	default:
		h.err = h.open().Set(key, value)
	}
}

// putBlob is put for a blob and its length.
func (h *heldWrites) putBlob(blob string, content []byte) {
	var length []byte
	if content != nil {
		length = []byte(Number(uint64(len(content))))
	}
	h.put(blobSpace+blob, content)
	h.put(lengthSpace+blob, length)
}

func (h *heldWrites) flush(write func(dbm.Batch) error) error {
	if h.err != nil {
		return h.err
	}
	batch := h.open()
	h.batch = nil
	h.err = errors.Join(write(batch), batch.Close())
	return h.err
}

func get(reader pebble.Reader, key string) ([]byte, error) {
	value, closer, err := reader.Get([]byte(key))
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return append([]byte{}, value...), closer.Close()
}

// treeDB is the database as IAVL sees it. It reads from the live database or a
// snapshot, and its writes are held back.
type treeDB struct {
	reader pebble.Reader
	writes *heldWrites // nil, unless a snapshot is being restored
}

func (t treeDB) Get(key []byte) ([]byte, error) {
	return get(t.reader, treeSpace+string(key))
}

func (t treeDB) Has(key []byte) (bool, error) {
	value, err := get(t.reader, treeSpace+string(key))
	return value != nil, err
}

func (t treeDB) Iterator(start, end []byte) (iavldb.Iterator, error) {
	return t.iterate(start, end, false)
}

func (t treeDB) ReverseIterator(start, end []byte) (iavldb.Iterator, error) {
	return t.iterate(start, end, true)
}

func (t treeDB) iterate(start, end []byte, reverse bool) (iavldb.Iterator, error) {
	upper := prefixEnd(treeSpace)
	if end != nil {
		upper = []byte(treeSpace + string(end))
	}
	source, err := t.reader.NewIter(&pebble.IterOptions{LowerBound: []byte(treeSpace + string(start)), UpperBound: upper})
	if err != nil {
		return nil, err
	}
	if reverse {
		source.Last()
	} else {
		source.First()
	}
	return &treeIterator{Iterator: source, start: start, end: end, reverse: reverse}, nil
}

func (t treeDB) Close() error                      { return nil }
func (t treeDB) NewBatch() iavldb.Batch            { return treeBatch(t) }
func (t treeDB) NewBatchWithSize(int) iavldb.Batch { return treeBatch(t) }

type treeIterator struct {
	*pebble.Iterator
	start, end []byte
	reverse    bool
}

func (i *treeIterator) Domain() (start, end []byte) { return i.start, i.end }
func (i *treeIterator) Key() []byte                 { return bytes.Clone(i.Iterator.Key()[len(treeSpace):]) }
func (i *treeIterator) Value() []byte               { return bytes.Clone(i.Iterator.Value()) }

func (i *treeIterator) Next() {
	if i.reverse {
		i.Prev()
	} else {
		i.Iterator.Next()
	}
}

// treeBatch passes writes on at once and ignores IAVL's requests to flush.
type treeBatch treeDB

func (b treeBatch) Set(key, value []byte) error {
	b.writes.put(treeSpace+string(key), value)
	return b.writes.err
}

func (b treeBatch) Delete(key []byte) error { return b.Set(key, nil) }
func (treeBatch) Write() error              { return nil }
func (treeBatch) Close() error              { return nil }
func (treeBatch) GetByteSize() (int, error) { return 0, nil }

// WriteSync goes through, as the importer reads back what it wrote.
func (b treeBatch) WriteSync() error {
	return b.writes.flush(dbm.Batch.Write)
}
