package store

import (
	"crypto/sha256"
	"strings"

	"github.com/google/btree"
)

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

// Scratch returns a batch on an empty state, for work that has no database. It
// can get, set and delete, but not scan or be committed.
func Scratch() *Batch { return new(View).Begin() }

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
		return b.valueOf(key, w.value)
	}
	return b.base.Get(key)
}

// GetPaid is like [Batch.Get], but calls pay with the value's length, zero if it
// is absent, and reads a long value only if that succeeds.
func (b *Batch) GetPaid(key string, pay func(length int) error) ([]byte, error) {
	var value []byte
	if w, ok := b.writes.Get(write{key: leafSpace + key}); ok {
		value = b.valueOf(key, w.value)
	} else if value = b.base.leaf(key); isHashed(value) {
		return b.base.readPaid(blobOf(key, value), pay)
	}
	if err := pay(len(value)); err != nil {
		return nil, err
	}
	return value, nil
}

// valueOf returns the value behind a leaf that the batch has written.
func (b *Batch) valueOf(key string, leaf []byte) []byte {
	if !isHashed(leaf) {
		return leaf
	}
	w, _ := b.writes.Get(write{key: blobSpace + blobOf(key, leaf)})
	return w.value
}

// names reports whether a blob that the batch has written is still its key's.
func (b *Batch) names(blob string) bool {
	key := keyOfBlob(blob)
	last, _ := b.writes.Get(write{key: leafSpace + key})
	return blobOf(key, last.value) == blob
}

// Set stores a value, which must not be empty: ICS-23 cannot prove one that is.
func (b *Batch) Set(key string, value []byte) {
	if len(value) == 0 {
		panic("store: empty value for " + key)
	}
	leaf := Leaf(value)
	if b.put(leafSpace+key, leaf); isHashed(leaf) {
		b.put(blobSpace+blobOf(key, leaf), value)
	}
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
	b.put(blobSpace+blobOf(BlobKey(key), hash[:]), data)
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
		key := w.key[len(leafSpace):]
		own = append(own, write{key, b.valueOf(key, w.value)})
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
