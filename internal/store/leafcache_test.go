package store

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
)

// Old views stay open across commits, and every reader spoils what it gets.
func TestEachViewReadsItsOwnHeightThroughTheCache(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 9))
	s, err := Open(t.TempDir(), Options{CacheBytes: 1 << 20})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	model, views := map[string]string{}, map[*View]map[string]string{}
	for height := range int64(40) {
		commit(t, s, height, func(b *Batch) {
			for range random.IntN(4) {
				if key := fmt.Sprint(random.IntN(8)); random.IntN(3) == 0 {
					b.Delete(key)
					delete(model, key)
				} else {
					model[key] = randomValue(random)
					b.Set(key, []byte(model[key]))
				}
			}
		})
		view, err := s.View()
		must(t, err)
		t.Cleanup(view.Close)
		views[view] = maps.Clone(model)
		for view, want := range views {
			for key := range 16 {
				got := view.Get(fmt.Sprint(key / 2))
				if string(got) != want[fmt.Sprint(key/2)] {
					t.Fatalf("at height %d, the view of %d reads %.20q for key %d", height, view.Head.Height, got, key/2)
				}
				clear(got)
			}
		}
	}
	if s.leaves.Load().get(s.head.version, changedAtLeaf) == nil {
		t.Error("the cache has fallen behind")
	}
}

func TestARestoreEmptiesTheCache(t *testing.T) {
	source := open(t, t.TempDir(), 0)
	head := commit(t, source, 0, func(b *Batch) { b.Set("key", []byte("theirs")) })
	s, err := Open(t.TempDir(), Options{CacheBytes: 1 << 20})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	commit(t, s, 0, func(b *Batch) { b.Set("key", []byte("ours")) })
	old, err := s.View()
	must(t, err)
	defer old.Close()
	must(t, s.Restore(bytes.NewReader(export(t, source)), head, mirror))
	restored, err := s.View()
	must(t, err)
	defer restored.Close()
	if before, after := old.Get("key"), restored.Get("key"); string(before) != "ours" || string(after) != "theirs" {
		t.Errorf("the same version reads %q before the restore, and %q after", before, after)
	}
}
