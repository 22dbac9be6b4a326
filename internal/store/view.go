package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"github.com/cockroachdb/pebble"
	"github.com/cosmos/iavl"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/wire"
)

// Errors of views.
var (
	ErrNoSuchHeight = fault.New(3, "NoSuchHeight", "the node has no state for that height")
	ErrClosed       = errors.New("the node is shutting down")
)

// View is the committed state at one height. It is for one goroutine.
//
// Reads do not return errors, so that a disk fault can never be mistaken for a
// transaction's result. Whoever holds the view checks [View.Err] at the end.
type View struct {
	Head Head // Time is zero for a past height

	snapshot *pebble.Snapshot
	leaves   *leafCache
	release  func()
	past     bool // the flat copy is ahead of Head, so reads go through the tree
	tree     *iavl.ImmutableTree
	err      error
}

// View returns the latest state. The caller closes it.
func (s *Store) View() (*View, error) {
	if err := s.hold(); err != nil {
		return nil, err
	}
	leaves := s.leaves.Load()
	v := &View{snapshot: s.engine.NewSnapshot(), release: s.views.Done}
	if s.leaves.Load() == leaves { // or a restore came between, and versions name other states
		v.leaves = leaves
	}
	head, err := decodeHead(v.read(headKey))
	if err = errors.Join(err, v.err); err != nil {
		v.Close()
		return nil, err
	}
	v.Head = head
	return v, nil
}

// ViewAt returns the state after the block at the given height.
func (s *Store) ViewAt(height int64) (*View, error) {
	v, err := s.View()
	if err != nil || height == v.Head.Height {
		return v, err
	}
	if err := v.rewind(height); err != nil {
		v.Close()
		return nil, err
	}
	return v, nil
}

func (v *View) rewind(height int64) error {
	if height < 0 || height > v.Head.Height {
		return fmt.Errorf("%w: %d was asked for and the latest is %d", ErrNoSuchHeight, height, v.Head.Height)
	}
	versions, err := v.snapshot.NewIter(&pebble.IterOptions{
		LowerBound: []byte(versionSpace),
		UpperBound: []byte(versionSpace + Number(uint64(height)+1)),
	})
	if err != nil {
		return err
	}
	if !versions.Last() {
		return errors.Join(fmt.Errorf("%w: %d is pruned, or older than the snapshot it joined from", ErrNoSuchHeight, height), versions.Close())
	}
	version := int64(wire.NewReader(versions.Value()).Uint64())
	v.past = version != v.Head.version
	v.Head = Head{Height: height, version: version}
	if tree := v.openTree(); tree != nil {
		v.Head.Hash = tree.Hash()
	}
	return errors.Join(v.err, versions.Close())
}

// viewCacheSize holds the top of the tree for the reads of one query.
const viewCacheSize = 4096

// openTree returns a tree of the view's own: IAVL's nodes are not safe to share
// with the goroutine that commits.
func (v *View) openTree() *iavl.ImmutableTree {
	if v.tree == nil {
		tree, err := newTree(treeDB{reader: v.snapshot}, viewCacheSize).GetImmutable(v.Head.version)
		v.tree = tree
		v.note(err)
	}
	return v.tree
}

func (v *View) note(err error) {
	if v.err == nil && err != nil {
		v.err = fmt.Errorf("reading the database: %w", err)
	}
}

// Err returns the first failure of any read.
func (v *View) Err() error { return v.err }

// Close releases the view.
func (v *View) Close() {
	v.note(v.snapshot.Close())
	v.release()
}

func (v *View) read(key string) []byte {
	value, err := get(v.snapshot, key)
	v.note(err)
	return value
}

// Get returns the value of a tree key, or nil.
func (v *View) Get(key string) []byte { return v.valueOf(key, v.leaf(key)) }

// Has reports whether a tree key has a value, and reads no long one.
func (v *View) Has(key string) bool { return v.leaf(key) != nil }

func (v *View) valueOf(key string, leaf []byte) []byte {
	if !isHashed(leaf) {
		return leaf
	}
	return v.readBlob(blobOf(key, leaf))
}

// readBlob reads a blob that the tree names, so its absence is a fault.
func (v *View) readBlob(blob string) []byte {
	value := v.read(blobSpace + blob)
	if value == nil {
		v.note(fmt.Errorf("the value of %q is missing", keyOfBlob(blob)))
	}
	return value
}

func (v *View) readPaid(blob string, pay func(length int) error) ([]byte, error) {
	length := v.read(lengthSpace + blob)
	if length == nil {
		v.note(fmt.Errorf("the length of %q is missing", keyOfBlob(blob)))
	}
	if err := pay(int(wire.NewReader(length).Uint64())); err != nil {
		return nil, err
	}
	return v.readBlob(blob), nil
}

func (v *View) leaf(key string) []byte {
	if v.snapshot == nil {
		return nil // see [Scratch]
	}
	if v.past {
		leaf, err := v.tree.Get([]byte(key))
		v.note(err)
		return leaf
	}
	leaf := v.leaves.get(v.Head.version, key)
	if leaf == nil {
		if leaf = v.read(leafSpace + key); leaf != nil {
			v.leaves.add(v.Head.version, key, leaf)
		}
	}
	return leaf
}

// Visitor is called for each entry of a scan until it returns false.
type Visitor func(key string, value []byte) (more bool)

// Scan visits the tree keys that start with prefix and are not below from, in
// ascending order.
func (v *View) Scan(prefix, from string, visit Visitor) {
	visitLeaf := func(key string, leaf []byte) bool {
		value := v.valueOf(key, leaf)
		return value != nil && visit(key, value)
	}
	if !v.past {
		v.scan(leafSpace, prefix, from, visitLeaf)
		return
	}
	entries, err := v.tree.Iterator([]byte(max(prefix, from)), prefixEnd(prefix), true)
	if v.note(err); err != nil {
		return
	}
	for entries.Valid() && visitLeaf(string(entries.Key()), entries.Value()) {
		entries.Next()
	}
	v.note(errors.Join(entries.Error(), entries.Close()))
}

// ScanIndex is like [View.Scan] for the derived indexes, which exist only for
// the latest height.
func (v *View) ScanIndex(prefix, from string, visit Visitor) { v.scan(indexSpace, prefix, from, visit) }

// IndexNumbers yields, in order, the numbers above after that make an index key
// when written behind the prefix as a [Number]. It copies no key or value.
func (v *View) IndexNumbers(prefix string, after uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		v.walk(indexSpace, prefix, prefix+Number(after)+"\x00", func(entry *pebble.Iterator) bool {
			return yield(binary.BigEndian.Uint64(entry.Key()[len(indexSpace)+len(prefix):]))
		})
	}
}

func (v *View) scan(space, prefix, from string, visit Visitor) {
	v.walk(space, prefix, from, func(entry *pebble.Iterator) bool {
		return visit(string(entry.Key()[len(space):]), bytes.Clone(entry.Value()))
	})
}

func (v *View) walk(space, prefix, from string, visit func(*pebble.Iterator) (more bool)) {
	lower, upper := []byte(space+max(prefix, from)), prefixEnd(space+prefix)
	if bytes.Compare(lower, upper) >= 0 {
		return
	}
	entries, err := v.snapshot.NewIter(&pebble.IterOptions{LowerBound: lower, UpperBound: upper})
	if v.note(err); err != nil {
		return
	}
	for ok := entries.First(); ok && visit(entries); {
		ok = entries.Next()
	}
	v.note(entries.Close())
}

// Blob returns the blob whose hash the tree holds for key, or nil.
func (v *View) Blob(key string) []byte {
	hash := v.Get(BlobKey(key))
	if hash == nil {
		return nil
	}
	return v.read(blobSpace + blobOf(BlobKey(key), hash))
}

// Prove returns an encoded ICS-23 proof that key is absent, or has its [Leaf].
func (v *View) Prove(key string) ([]byte, error) {
	tree := v.openTree()
	if v.err != nil {
		return nil, v.err
	}
	proof, err := tree.GetProof([]byte(key))
	if err != nil {
		return nil, fmt.Errorf("proving key %x: %w", key, err)
	}
	return proof.Marshal()
}
