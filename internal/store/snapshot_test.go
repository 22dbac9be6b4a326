package store

import (
	"bytes"
	"errors"
	"fmt"
	"testing"
)

func mirror(key string, value []byte) (string, []byte) { return key, value }

func exported(t testing.TB, leaves int) (*Store, Head, []byte) {
	s := open(t, t.TempDir(), 0)
	commit(t, s, 0, func(b *Batch) {
		for i := range leaves {
			b.Set(fmt.Sprint("k", i), fmt.Append(nil, i))
		}
	})
	commit(t, s, 1, func(b *Batch) {
		b.Delete("k2")
		b.PutBlob("blob", []byte("contents"))
		b.Set("k1", []byte(hashedMark)) // kept as a long value is
	})
	head := commit(t, s, 2, func(*Batch) {})
	return s, head, export(t, s)
}

func export(t testing.TB, s *Store) []byte {
	view, err := s.View()
	must(t, err)
	defer view.Close()
	var stream bytes.Buffer
	must(t, view.Export(t.Context(), &stream))
	return stream.Bytes()
}

func TestARestoredStoreGoesOnAlike(t *testing.T) {
	const leaves = 12_000 // more than IAVL's importer holds in one batch
	original, head, stream := exported(t, leaves)
	dir := t.TempDir()
	restored := open(t, dir, 2)
	must(t, restored.Restore(bytes.NewReader(stream), Head{Height: head.Height, Hash: head.Hash}, mirror))
	if !bytes.Equal(export(t, restored), stream) || countKeys(t, restored, indexSpace) != leaves+1 {
		t.Fatal("the restored store exports other bytes, or lacks its index")
	}
	if indexed, err := get(restored.engine, indexSpace+"k1"); string(indexed) != hashedMark {
		t.Fatalf("a hashed value is indexed as %q: %v", indexed, err)
	}
	for height := int64(3); height < 12; height++ {
		change := func(b *Batch) {
			paysForItsLength(t, b, "k1", hashedMark)
			b.Delete(fmt.Sprint("k", height*7))
			b.Set(fmt.Sprint("k", height*11, "x"), b.Base().Blob("blob"))
		}
		if !bytes.Equal(commit(t, original, height, change).Hash, commit(t, restored, height, change).Hash) {
			t.Fatalf("the hashes differ at height %d", height)
		}
		must(t, restored.Close())
		restored = open(t, dir, 2)
	}
}

func TestEveryChangedByteOfASnapshotIsRefused(t *testing.T) {
	_, head, stream := exported(t, 3)
	s := open(t, t.TempDir(), 0)
	for i := range stream {
		changed := bytes.Clone(stream)
		changed[i] ^= 1
		for _, bad := range [][]byte{changed, stream[:i]} {
			if err := s.Restore(bytes.NewReader(bad), head, mirror); !errors.Is(err, ErrBadSnapshot) || countKeys(t, s, leafSpace) > 0 {
				t.Fatalf("byte %d: %v", i, err)
			}
		}
	}
	must(t, s.Restore(bytes.NewReader(stream), head, mirror))
	// Consensus syncs again if it died before it had noted the first restore.
	commit(t, s, 3, func(b *Batch) { b.Set("later", []byte("x")) })
	if must(t, s.Restore(bytes.NewReader(stream), head, mirror)); !bytes.Equal(export(t, s), stream) || countKeys(t, s, leafSpace) != 4 {
		t.Error("a second restore left traces of the first")
	}
}

func TestNoSnapshotIsMadeWithoutALongValue(t *testing.T) {
	s, _, _ := exported(t, 3)
	must(t, s.db.Delete([]byte(blobSpace+blobOf("k1", Leaf([]byte(hashedMark))))))
	view, err := s.View()
	must(t, err)
	defer view.Close()
	if view.Export(t.Context(), new(bytes.Buffer)) == nil {
		t.Error("it made a snapshot that every peer would refuse")
	}
}

func FuzzRestore(f *testing.F) {
	_, head, stream := exported(f, 5)
	s := open(f, f.TempDir(), 0)
	f.Add(stream[:len(stream)-1])
	f.Add(append(bytes.Clone(stream), stream[12:]...))
	f.Fuzz(func(t *testing.T, data []byte) {
		if bytes.Equal(data, stream) {
			return
		}
		if err := s.Restore(bytes.NewReader(data), head, mirror); !errors.Is(err, ErrBadSnapshot) {
			t.Fatal(err)
		}
	})
}
