// Package store keeps the chain's state in one cosmos-db database: an IAVL tree
// for the app hash and proofs, a flat copy of its leaves for fast reads, derived
// indexes, and blobs whose hashes are in the tree.
//
// One goroutine stages and commits blocks, each in a single synced write. Any
// number of others read through views, which are database snapshots, so readers
// and the writer never wait for each other.
package store

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/vfs"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/iavl"

	"github.com/quintet-chain/quintet/internal/wire"
)

// FormatVersion is the version of the database layout.
const FormatVersion = 1

// The first byte of a database key says what it holds.
const (
	headKey       = "m" // the Head
	treeSpace     = "t" // IAVL's nodes
	leafSpace     = "s" // tree key → leaf
	indexSpace    = "i" // index key → value
	blobSpace     = "b" // tree key, hash → blob
	lengthSpace   = "l" // tree key, hash → the blob's length
	versionSpace  = "v" // height → the tree version saved at it
	discardSpace  = "x" // height, tree key, hash → nothing: a blob that was dropped
	droppedSpace  = "d" // tree key, hash → the last height at which it was
	restoringKey  = "r" // present while a snapshot is being restored
	changedAtLeaf = "store/changed"
)

// Head describes the last committed block.
type Head struct {
	Height int64
	Time   uint64 // unix seconds
	Hash   []byte // nil before genesis

	// version counts only the blocks that changed the tree, so an idle chain
	// keeps its app hash and IAVL never has to share a root between versions.
	version int64
}

func (h Head) encode() []byte {
	var w wire.Writer
	w.Uint(FormatVersion)
	w.Uint(uint64(h.Height))
	w.Uint(h.Time)
	w.Uint(uint64(h.version))
	w.Bytes(h.Hash)
	return w
}

func decodeHead(data []byte) (Head, error) {
	if data == nil {
		return Head{}, nil
	}
	r := wire.NewReader(data)
	if format := r.Uint(); format != FormatVersion {
		return Head{}, fmt.Errorf("the database has format version %d and this release reads version %d; upgrade quintet", format, FormatVersion)
	}
	head := Head{Height: int64(r.Uint()), Time: r.Uint(), version: int64(r.Uint()), Hash: r.Bytes()}
	return head, r.Done()
}

// Options configure a store. None of them changes a result.
type Options struct {
	// KeepHeights is how many past heights stay readable, with the blobs deleted
	// during them. Zero keeps all.
	KeepHeights int64
	// CacheBytes bounds the part of the latest tree that stays in memory, which
	// takes 256 bytes for each key. If it is set, opening loads that part at once,
	// and recent leaves are cached too.
	CacheBytes int
}

// Store is an open database.
type Store struct {
	db      dbm.DB
	engine  *pebble.DB // for snapshots, which cosmos-db does not offer
	options Options

	// Only the committing goroutine touches these.
	tree    *liveTree // nil while it has changes that are not committed
	pending *heldWrites
	head    Head

	leaves    atomic.Pointer[leafCache]
	reclaimer reclaimer

	mu     sync.Mutex
	closed bool
	views  sync.WaitGroup
}

// Open opens or creates the database in dir.
func Open(dir string, options Options) (*Store, error) { return openIn(nil, dir, options) }

// openIn takes nil for the files of the operating system.
func openIn(files vfs.FS, dir string, options Options) (*Store, error) {
	db, err := openEngine(files, dir, options)
	if errors.Is(err, syscall.EAGAIN) {
		return nil, fmt.Errorf("the database in %s is in use; stop the node that has it open", dir)
	} else if err != nil {
		return nil, fmt.Errorf("opening the database in %s: %w", dir, err)
	}
	s := &Store{db: db, engine: db.DB(), options: options}
	if err := s.load(); err != nil {
		return nil, errors.Join(fmt.Errorf("opening the database in %s: %w", dir, err), db.Close())
	}
	return s, nil
}

func (s *Store) load() error {
	if err := s.discardPartialRestore(); err != nil {
		return err
	}
	encoded, err := s.db.Get([]byte(headKey))
	if err != nil {
		return err
	}
	if s.head, err = decodeHead(encoded); err != nil {
		return err
	}
	s.pending = &heldWrites{db: s.db}
	if s.tree, err = openLiveTree(s.engine, s.head.version); err != nil || s.options.CacheBytes == 0 {
		return err
	}
	s.tree.warm(s.cacheBytes(), time.Now().Add(warmPatience))
	s.leaves.Store(newLeafCache(s.head.version))
	return nil
}

func (s *Store) cacheBytes() int {
	return min(cmp.Or(s.options.CacheBytes, defaultCacheBytes), maxCacheBytes)
}

// hold keeps the database open until the caller calls s.views.Done.
func (s *Store) hold() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return ErrClosed
	}
	s.views.Add(1)
	return nil
}

func newTree(db treeDB, cacheSize int) *iavl.MutableTree {
	const skipFastStorage = true // the flat copy does that job, atomically
	return iavl.NewMutableTree(db, cacheSize, skipFastStorage, iavl.NewNopLogger())
}

// Close waits for open views and closes the database.
func (s *Store) Close() error {
	s.mu.Lock()
	already := s.closed
	s.closed = true
	s.mu.Unlock()
	if already {
		return nil
	}
	s.views.Wait()
	return s.db.Close()
}

// prefixEnd returns the least key above all that start with prefix.
func prefixEnd(prefix string) []byte {
	end := []byte(prefix)
	for i := len(end) - 1; i >= 0; i-- {
		if end[i]++; end[i] != 0 {
			return end[:i+1]
		}
	}
	return nil
}

// Number returns n as a part of a key, which sorts as the numbers do.
func Number(n uint64) string {
	var w wire.Writer
	w.Uint64(n)
	return string(w)
}
