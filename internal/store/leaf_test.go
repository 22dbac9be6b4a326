package store

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"testing"
)

func TestLeaf(t *testing.T) {
	hashed := func(value []byte) []byte { return fmt.Appendf(nil, "quintet/sha256-of:%s", sha256.Sum256(value)) }
	longest, long := make([]byte, 16384), make([]byte, 16385)
	for name, c := range map[string]struct{ value, want []byte }{
		"the longest whole value": {longest, longest},
		"one byte more":           {long, hashed(long)},
		"another value's leaf":    {hashed(long), hashed(hashed(long))},
	} {
		if got := Leaf(c.value); !bytes.Equal(got, c.want) {
			t.Errorf("%s: got %.60q, want %.60q", name, got, c.want)
		}
	}
}

func TestALongValueStaysOutOfTheTree(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	commit(t, s, 0, func(b *Batch) { b.Set("b", make([]byte, 4<<20)) })
	view, err := s.View()
	must(t, err)
	defer view.Close()
	proof, err := view.Prove("c")
	if must(t, err); len(proof) > 1000 {
		t.Errorf("the proof has %d bytes", len(proof))
	}
	view.scan(treeSpace, "", "", func(_ string, node []byte) bool {
		if len(node) > 1000 {
			t.Errorf("a node has %d bytes", len(node))
		}
		return true
	})
}

func TestEveryReadableHeightKeepsItsLongValues(t *testing.T) {
	const archived = 12 // heights before pruning is switched on, which then lags
	dir := t.TempDir()
	s := open(t, dir, 0)
	value := func(height int64) []byte {
		return bytes.Repeat([]byte{byte(height % 3 / 2), byte(min(height, 6))}, maxLeafBytes)
	}
	for height := range int64(30) {
		if height == archived {
			must(t, s.Close())
			s = open(t, dir, 3)
		}
		commit(t, s, height, func(b *Batch) { b.Set("slot", value(height)) })
		for past := range height {
			view, err := s.ViewAt(past)
			if errors.Is(err, ErrNoSuchHeight) && past < height-3 {
				continue
			}
			if must(t, err); !bytes.Equal(view.Get("slot"), value(past)) {
				t.Errorf("at height %d, the value of height %d is lost: %v", height, past, view.Err())
			}
			view.Close()
		}
	}
	if blobs := countKeys(t, s, blobSpace); blobs != 2 {
		t.Errorf("%d long values remain", blobs)
	}
}

func TestOnlyABlocksLastLongValueReachesTheDisk(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	value := func(n int) []byte { return append(make([]byte, maxLeafBytes), byte(n)) }
	commit(t, s, 0, func(b *Batch) { b.Set("slot", value(0)) })
	commit(t, s, 1, func(b *Batch) {
		for n := range 100 {
			b.Set("slot", value(n))
			b.Set("fleeting", value(n))
		}
		b.Delete("fleeting")
	})
	if blobs := countKeys(t, s, blobSpace); blobs != 2 {
		t.Errorf("%d long values are stored", blobs)
	}
	for height, want := range [][]byte{value(0), value(99)} {
		view, err := s.ViewAt(int64(height))
		if must(t, err); !bytes.Equal(view.Get("slot"), want) {
			t.Errorf("the value of height %d is lost: %v", height, view.Err())
		}
		view.Close()
	}
}

func TestALongValueIsNotReadUnpaid(t *testing.T) {
	s, long := open(t, t.TempDir(), 0), make([]byte, 1<<20)
	commit(t, s, 0, func(b *Batch) { b.Set("slot", long) })
	must(t, s.db.Delete([]byte(blobSpace+blobOf("slot", Leaf(long))))) // so that a read shows
	view, err := s.View()
	must(t, err)
	defer view.Close()
	refused := errors.New("out of gas")
	if _, err := view.Begin().GetPaid("slot", func(int) error { return refused }); !errors.Is(err, refused) {
		t.Errorf("a refused payment gave %v", err)
	}
	if !view.Has("slot") || view.Has("other") || view.Err() != nil {
		t.Errorf("Has is wrong, or the value was read: %v", view.Err())
	}
	if view.Get("slot"); view.Err() == nil {
		t.Error("a lost value went unnoticed")
	}
}
