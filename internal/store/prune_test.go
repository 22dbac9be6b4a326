package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
)

func nodeKeys(t *testing.T, s *Store) (keys []string) {
	view, err := s.View()
	must(t, err)
	defer view.Close()
	view.scan(treeSpace, "", "", func(key string, _ []byte) bool { keys = append(keys, key); return true })
	return keys
}

// The tree grows, shrinks to one leaf and grows again, and is restored midway.
func TestPruningDeletesWhatIAVLWould(t *testing.T) {
	const keep, keys = 3, 300
	random, dir := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	s, model := open(t, dir, keep), open(t, t.TempDir(), 0)
	first := int64(0)
	for height := range int64(90) {
		seed := random.Uint64()
		change := func(b *Batch) {
			random := rand.New(rand.NewPCG(seed, 0))
			b.SetIndex("a new version", []byte{1})
			for key := range keys {
				if name := fmt.Sprintf("%x", key*key); height/2 == 30 || random.IntN(40) == 0 {
					b.Delete(name)
				} else if random.IntN(20) == 0 {
					b.Set(name, []byte{byte(height)})
				}
			}
		}
		head := commit(t, s, height, change)
		commit(t, model, height, change)
		if height-keep > first {
			must(t, newIAVLModel(t, model).DeleteVersionsTo(head.version-keep-1))
			must(t, model.pending.flush(dbm.Batch.Write))
		}
		if got, want := nodeKeys(t, s), nodeKeys(t, model); !slices.Equal(got, want) {
			t.Fatalf("height %d: %d nodes remain, and IAVL keeps %d", height, len(got), len(want))
		}
		if height == 40 {
			first = height
			for _, each := range []*Store{s, model} {
				must(t, each.Restore(bytes.NewReader(export(t, each)), head, mirror))
			}
		} else if random.IntN(8) == 0 {
			must(t, s.Close())
			s = open(t, dir, keep)
		}
	}
}

func TestPruningStopsAtANodeThatItCannotRead(t *testing.T) {
	for name, c := range map[string]struct {
		id   nodeID
		node []byte
	}{
		"a damaged new node": {nodeID{2, 2}, []byte{2}},
		"a missing new node": {nodeID{2, 2}, nil},
		"a missing new leaf": {nodeID{2, 7}, nil},
		"a damaged old node": {nodeID{1, 2}, []byte{2}},
		"a missing old node": {nodeID{1, 2}, nil},
	} {
		dir := t.TempDir()
		s := open(t, dir, 0)
		commit(t, s, 0, func(b *Batch) {
			for key := range 100 {
				b.Set(fmt.Sprint(key), []byte("x"))
			}
		})
		commit(t, s, 1, func(b *Batch) { b.Set("0", []byte("y")) })
		s.pending.put(c.id.databaseKey(), c.node)
		must(t, s.pending.flush(dbm.Batch.Write))
		before := nodeKeys(t, s)
		must(t, s.Close())
		s = open(t, dir, 1)
		err := stage(t, s, 2, func(*Batch) {}).Commit()
		if after := nodeKeys(t, s); err == nil || !slices.Equal(after, before) {
			t.Errorf("%s: %d of %d nodes remain: %v", name, len(after), len(before), err)
		}
	}
}
