package store

import (
	"crypto/sha256"
	"strings"

	"github.com/google/btree"
)

// blobPrefix starts the tree keys that hold the hashes of blobs.
const blobPrefix = "blob/"

// BlobKey returns the tree key under which a blob's SHA-256 hash is kept.
func BlobKey(key string) string { return blobPrefix + key }

// write is a change to one database key; a nil value deletes it.
type write struct {
	key   string
	value []byte
}

// undo restores one key to what the batch held for it before.
type undo struct {
	write
	held bool
}

// Batch is a set of changes on top of a view, which can be rolled back in part.
// It keeps the slices that it is given; callers do not change them afterwards.
type Batch struct {
	base   *View
	writes *btree.BTreeG[write]
	undos  []undo
}

// Begin returns an empty batch on the view.
func (v *View) Begin() *Batch {
	return &Batch{base: v, writes: btree.NewG(16, func(a, b write) bool { return a.key < b.key })}
}

// Base returns the view under the batch.
func (b *Batch) Base() *View { return b.base }

func (b *Batch) put(key string, value []byte) {
	old, held := b.writes.ReplaceOrInsert(write{key, value})
	b.undos = append(b.undos, undo{write{key, old.value}, held})
}

// Savepoint is a moment to roll back to.
type Savepoint int

// Savepoint marks the present.
func (b *Batch) Savepoint() Savepoint { return Savepoint(len(b.undos)) }

// Rollback undoes every change since the savepoint.
func (b *Batch) Rollback(to Savepoint) {
	for i := len(b.undos) - 1; i >= int(to); i-- {
		if u := b.undos[i]; u.held {
			b.writes.ReplaceOrInsert(u.write)
		} else {
			b.writes.Delete(u.write)
		}
	}
	b.undos = b.undos[:to]
}

// Get returns the value of a tree key, or nil. The caller does not change it.
func (b *Batch) Get(key string) []byte {
	if w, ok := b.writes.Get(write{key: leafSpace + key}); ok {
		return w.value
	}
	return b.base.Get(key)
}

// Set stores a value, which must not be empty: ICS-23 cannot prove one that is.
func (b *Batch) Set(key string, value []byte) {
	if len(value) == 0 {
		panic("store: empty value for " + key)
	}
	b.put(leafSpace+key, value)
}

// Delete removes a tree key.
func (b *Batch) Delete(key string) { b.put(leafSpace+key, nil) }

// SetIndex stores an entry that is derived from the tree and is not hashed.
func (b *Batch) SetIndex(key string, value []byte) { b.put(indexSpace+key, value) }

// DeleteIndex removes a derived entry.
func (b *Batch) DeleteIndex(key string) { b.put(indexSpace+key, nil) }

// PutBlob stores a large value beside the tree, and its hash in the tree.
// [Batch.Delete] of its [BlobKey] drops it.
func (b *Batch) PutBlob(key string, data []byte) [sha256.Size]byte {
	hash := sha256.Sum256(data)
	b.Set(BlobKey(key), hash[:])
	b.put(blobSpace+BlobKey(key)+string(hash[:]), data)
	return hash
}

// Scan is like [View.Scan], with the batch's changes merged in. The visitor
// may write; the scan does not see those writes.
func (b *Batch) Scan(prefix, from string, visit Visitor) {
	var own []write
	b.writes.AscendGreaterOrEqual(write{key: leafSpace + max(prefix, from)}, func(w write) bool {
		if !strings.HasPrefix(w.key, leafSpace+prefix) {
			return false
		}
		own = append(own, write{w.key[len(leafSpace):], w.value})
		return true
	})
	more := true
	visitOwn := func() {
		if own[0].value != nil {
			more = visit(own[0].key, own[0].value)
		}
		own = own[1:]
	}
	b.base.Scan(prefix, from, func(key string, value []byte) bool {
		for more && len(own) > 0 && own[0].key < key {
			visitOwn()
		}
		if more && len(own) > 0 && own[0].key == key {
			visitOwn()
		} else if more {
			more = visit(key, value)
		}
		return more
	})
	for more && len(own) > 0 {
		visitOwn()
	}
}
