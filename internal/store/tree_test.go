package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/iavl"
)

// iavlModel runs IAVL's own MutableTree in a store that does nothing else.
type iavlModel struct {
	*iavl.MutableTree
	store *Store
}

func newIAVLModel(t *testing.T, s *Store) iavlModel {
	tree := newTree(treeDB{reader: s.engine, writes: s.pending}, 0)
	_, err := tree.LoadVersion(s.head.version)
	must(t, err)
	return iavlModel{tree, s}
}

// follow applies a staged block, and compares the hashes.
func (m iavlModel) follow(t *testing.T, staged *Staged) {
	staged.batch.writes.Ascend(func(w write) bool {
		var err error
		if key, ok := strings.CutPrefix(w.key, leafSpace); ok && w.value == nil {
			_, _, err = m.Remove([]byte(key))
		} else if ok {
			_, err = m.Set([]byte(key), w.value)
		}
		must(t, err)
		return true
	})
	hash, _, err := m.SaveVersion()
	must(t, err)
	must(t, m.store.pending.flush(dbm.Batch.Write))
	if !bytes.Equal(hash, staged.Head.Hash) {
		t.Fatalf("height %d has the hash %X, and IAVL gives %X", staged.Head.Height, staged.Head.Hash, hash)
	}
}

func treeRecords(t *testing.T, s *Store) (records []string) {
	view, err := s.View()
	must(t, err)
	defer view.Close()
	view.scan(treeSpace, "", "", func(key string, node []byte) bool { records = append(records, key+string(node)); return true })
	return records
}

// held counts the bytes of a subtree that are in memory, and its stubs.
func held(t *liveTree, r ref) (size, stubs int) {
	node := t.at(r)
	if size = nodeBytes; node.keyLength == longKey {
		size += nodeBytes + len(t.keyOf(r))
	}
	if node.height == stubHeight {
		return size, 1
	} else if node.height > 0 {
		for _, child := range []ref{node.left, node.right} {
			childSize, childStubs := held(t, child)
			size, stubs = size+childSize, stubs+childStubs
		}
	}
	return size, stubs
}

// The tree grows and shrinks in turn, with keys on both sides of the inline length.
// Once it is cut to one leaf, and twice it is replaced by what IAVL's importer writes.
func TestTheTreeIsIAVLsWhateverTheCacheHolds(t *testing.T) {
	for seed, cache := range []int{0, 1, 4 << 10, 40 << 10, 1 << 30} {
		random, place := rand.New(rand.NewPCG(uint64(seed), 7)), NewMemory()
		reopen := func() *Store {
			s, err := place.Open(Options{CacheBytes: cache})
			must(t, err)
			t.Cleanup(func() { must(t, s.Close()) })
			return s
		}
		s, model := reopen(), newIAVLModel(t, open(t, t.TempDir(), 0))
		compare := func() {
			if !slices.Equal(treeRecords(t, s), treeRecords(t, model.store)) {
				t.Errorf("with a cache of %d, the records are not IAVL's", cache)
			}
		}
		for height := range int64(80) {
			change := func(b *Batch) {
				b.SetIndex("a new version", []byte{1})
				for range random.IntN(1 << random.IntN(10)) {
					n := random.IntN(400)
					key := fmt.Sprintf("%c%0*d", "az"[n%2], []int{1, 58, 59, 60, 300}[n%5], n)
					if random.IntN(20) < []int{2, 10, 20, 10}[height/10%4] {
						b.Delete(key)
					} else {
						b.Set(key, []byte{byte(random.IntN(2))})
					}
				}
				if height == 30 {
					b.Scan("", "", func(key string, _ []byte) bool { b.Delete(key); return true })
				}
			}
			if random.IntN(8) == 0 {
				stage(t, s, height, change) // abandoned
			}
			staged := stage(t, s, height, change)
			must(t, staged.Commit())
			model.follow(t, staged)
			if size, _ := held(s.tree, s.tree.root); size != s.tree.bytes || size > max(s.cacheBytes(), nodeBytes) {
				t.Fatalf("a cache of %d holds %d bytes, and counts %d", cache, size, s.tree.bytes)
			}
			if height == 30 || height == 50 {
				compare()
				stream := export(t, s)
				for _, restored := range []*Store{s, model.store} {
					must(t, restored.Restore(bytes.NewReader(stream), staged.Head, mirror))
				}
				model = newIAVLModel(t, model.store)
			}
			if random.IntN(10) == 0 {
				must(t, s.Close())
				s = reopen()
			}
		}
		compare()
	}
}

// filled returns a store that was just opened on two versions of 2,000 keys.
func filled(t *testing.T, options Options) *Store {
	dir := t.TempDir()
	s := open(t, dir, 0)
	for height, step := range []int{1, 7} {
		commit(t, s, int64(height), func(b *Batch) {
			for key := 0; key < 2000; key += step {
				b.Set(fmt.Sprint(key), []byte("x"))
			}
		})
	}
	must(t, s.Close())
	s, err := Open(dir, options)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func TestOpeningWarmsWhatFits(t *testing.T) {
	const whole = 4001 * nodeBytes
	for _, c := range []struct{ cache, least, most int }{
		{0, 3 * nodeBytes, 3 * nodeBytes}, {whole / 4, whole / 8, whole/4 + 8*nodeBytes}, {whole + 1, whole, whole},
	} {
		if tree := filled(t, Options{CacheBytes: c.cache}).tree; tree.bytes < c.least || tree.bytes > c.most {
			t.Errorf("a cache of %d starts with %d bytes", c.cache, tree.bytes)
		}
	}
	tree := filled(t, Options{}).tree
	if tree.warm(whole, time.Now().Add(-time.Second)); tree.bytes > 3*nodeBytes {
		t.Errorf("%d bytes were loaded after the deadline", tree.bytes)
	}
}

func TestPrefetchFindsWhatAChangeLoads(t *testing.T) {
	s, random := filled(t, Options{CacheBytes: 100 * nodeBytes}), rand.New(rand.NewPCG(3, 4))
	keys := []string{changedAtLeaf}
	for range 200 {
		keys = append(keys, fmt.Sprint(random.IntN(2000)))
	}
	slices.Sort(keys)
	s.tree.prefetch(keys)
	must(t, s.engine.DeleteRange([]byte(treeSpace), prefixEnd(treeSpace), nil))
	stage(t, s, 2, func(b *Batch) { // it fails if it needs the database
		for _, key := range keys {
			b.Set(key, []byte("y"))
		}
	})
}

func TestADamagedNodeFailsTheBlock(t *testing.T) {
	s, random := filled(t, Options{CacheBytes: 1}), rand.New(rand.NewPCG(8, 9))
	change := func(b *Batch) {
		for key := range 2000 {
			b.Delete(fmt.Sprint(key))
			b.Set(fmt.Sprint(key/2, "+"), []byte("y"))
		}
	}
	want := stage(t, s, 2, change).Head.Hash
	for range 20 {
		key := []byte(nodeID{2, 1 + random.Int64N(1000)}.databaseKey())
		whole, err := s.db.Get(key)
		must(t, err)
		must(t, s.db.Set(key, whole[:random.IntN(len(whole))]))
		view, err := s.View()
		must(t, err)
		batch := view.Begin()
		change(batch)
		if _, err := s.Stage(batch, 2, 0); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("node %x: got %v", key, err)
		}
		view.Close()
		must(t, s.db.Set(key, whole))
	}
	if got := stage(t, s, 2, change).Head.Hash; !bytes.Equal(got, want) {
		t.Errorf("after the failures the hash is %X, not %X", got, want)
	}
}
