package store

import (
	"crypto/sha256"
	"unsafe"
)

// ref is a node's place in an arena. Zero is none.
type ref uint32

// treeNode is a node of the latest tree, without a leaf's value. It has no
// pointers, so that the garbage collector passes over millions at no cost.
// What a parent needs of it lies in its first cache line.
type treeNode struct {
	id          nodeID // the zero value until a changed node is hashed
	size        int64
	hash        [sha256.Size]byte
	height      int8 // or stubHeight
	namesBlob   bool
	keyLength   uint8 // or longKey
	left, right ref
	key         [60]byte
}

const (
	// stubHeight marks a node of which only the id is in memory.
	stubHeight = -1
	longKey    = 255
	nodeBytes  = int(unsafe.Sizeof(treeNode{}))
	slabNodes  = 1024
)

// arena holds nodes, which never move.
type arena struct {
	slabs    []*[slabNodes]treeNode
	last     ref // the highest ever given out
	free     ref // linked by left
	longKeys map[ref][]byte
	bytes    int
}

func (a *arena) at(r ref) *treeNode { return &a.slabs[r/slabNodes][r%slabNodes] }

func (a *arena) add(node treeNode) ref {
	r := a.free
	if r != 0 {
		a.free = a.at(r).left
	} else {
		a.last++
		if r = a.last; int(r/slabNodes) == len(a.slabs) {
			a.slabs = append(a.slabs, new([slabNodes]treeNode))
		}
	}
	*a.at(r) = node
	a.bytes += nodeBytes
	return r
}

func (a *arena) drop(r ref) {
	a.setKey(r, nil)
	a.at(r).left, a.free = a.free, r
	a.bytes -= nodeBytes
}

// keyOf returns bytes that are good until the node changes.
func (a *arena) keyOf(r ref) []byte {
	if node := a.at(r); node.keyLength != longKey {
		return node.key[:node.keyLength]
	}
	return a.longKeys[r]
}

func (a *arena) setKey(r ref, key []byte) {
	node := a.at(r)
	if node.keyLength == longKey {
		a.bytes -= nodeBytes + len(a.longKeys[r])
		delete(a.longKeys, r)
	}
	if len(key) <= len(node.key) {
		node.keyLength = uint8(copy(node.key[:], key))
		return
	}
	if a.longKeys == nil {
		a.longKeys = map[ref][]byte{}
	}
	node.keyLength, a.longKeys[r] = longKey, append([]byte(nil), key...)
	a.bytes += nodeBytes + len(key) // a node's worth covers the map's entry
}
