package store

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/cockroachdb/pebble"
)

const (
	// defaultCacheBytes holds a tree of half a million keys.
	defaultCacheBytes = 128 << 20
	// maxCacheBytes keeps every ref within 32 bits.
	maxCacheBytes = 256 << 30
	// warmPatience bounds what warming adds to a node's start.
	warmPatience = 10 * time.Second
)

// loader is where a live tree finds the nodes that it does not hold.
type loader struct {
	engine *pebble.DB
	// fetched has records that the block being staged needs.
	fetched []map[nodeID][]byte
	err     error // the first node that could not be read
}

// openLiveTree starts with the root of a version alone.
func openLiveTree(engine *pebble.DB, version int64) (*liveTree, error) {
	t := &liveTree{loader: loader{engine: engine}}
	if version > 0 {
		t.root = t.addStub(nodeID{version, 1})
		t.load(t.root)
	}
	return t, t.err
}

func (t *liveTree) addStub(id nodeID) ref { return t.add(treeNode{id: id, height: stubHeight}) }

// load returns a node, and reads it first if it is a stub.
func (t *liveTree) load(r ref) *treeNode {
	node := t.at(r)
	if node.height == stubHeight {
		t.read(r)
	}
	return node
}

// read leaves an empty leaf if it fails, so that any walk ends there.
func (t *liveTree) read(r ref) {
	node := t.at(r)
	for _, records := range t.fetched {
		if data := records[node.id]; data != nil && t.fill(r, data) {
			return
		}
	}
	if data, err := get(t.engine, node.id.databaseKey()); !t.fill(r, data) {
		t.err, node.height = cmp.Or(t.err, err, errDamagedVersion(node.id.version)), 0
	}
}

// fill turns a stub into the node of a record, unless that is damaged.
func (t *liveTree) fill(r ref, data []byte) bool {
	stored, ok := parseRecord(data)
	if !ok {
		return false
	}
	node := t.at(r)
	t.setKey(r, stored.key)
	if node.height, node.size = int8(stored.height), stored.size; node.height == 0 {
		node.hash, node.namesBlob = leafHash(node.id.version, stored.key, stored.value), namesBlob(stored.key, stored.value)
	} else {
		copy(node.hash[:], stored.hash)
		node.left, node.right = t.addStub(stored.left), t.addStub(stored.right)
	}
	return true
}

// warm loads as much of the top of the tree as fits. It only saves time later,
// so it passes over what it cannot read.
func (t *liveTree) warm(budget int, deadline time.Time) {
	if t.root == 0 {
		return
	}
	records, err := readRecords(t.engine)
	if err != nil {
		return
	}
	defer records.close()
	// Subtrees of up to this many leaves stay on disk.
	floor := 4 * t.at(t.root).size * int64(nodeBytes) / int64(budget)
	var descend func(r ref) bool
	descend = func(r ref) bool {
		node := t.at(r)
		if node.height == stubHeight && !t.fill(r, records.get(node.id)) || node.height == 0 || node.size <= floor {
			return true
		}
		if t.bytes >= budget || node.height > 4 && time.Now().After(deadline) {
			return false
		}
		return descend(node.left) && descend(node.right)
	}
	descend(t.root)
}

// trim forgets saved nodes at random places, from the bottom up, until the rest
// fit. Which ones stay changes no result.
func (t *liveTree) trim(budget int) {
	for t.bytes > budget && t.at(t.root).height > 0 {
		r := t.root
		for turns := rand.Uint64(); ; turns >>= 1 {
			first, second := t.at(r).left, t.at(r).right
			if turns&1 == 0 {
				first, second = second, first
			}
			if t.at(first).height > 0 {
				r = first
			} else if t.at(second).height > 0 {
				r = second
			} else {
				break
			}
		}
		node := t.at(r)
		t.drop(node.left)
		t.drop(node.right)
		t.setKey(r, nil)
		*node = treeNode{id: node.id, height: stubHeight}
	}
}

// recordReader reads through one iterator, as neighbours in the tree often share
// a block of the database.
type recordReader struct {
	nodes *pebble.Iterator
	key   []byte
}

func readRecords(engine *pebble.DB) (*recordReader, error) {
	nodes, err := engine.NewIter(&pebble.IterOptions{LowerBound: []byte(treeSpace), UpperBound: prefixEnd(treeSpace)})
	return &recordReader{nodes: nodes}, err
}

// get returns bytes that are good until the next call, or nil.
func (r *recordReader) get(id nodeID) []byte {
	r.key = id.appendKey(append(r.key[:0], treeSpace...))
	if !r.nodes.SeekGE(r.key) || !bytes.Equal(r.nodes.Key(), r.key) {
		return nil
	}
	return r.nodes.Value()
}

// close drops any failure, which whoever needs the node meets again.
func (r *recordReader) close() { _ = r.nodes.Close() }
