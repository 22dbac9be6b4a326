package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
	ics23 "github.com/cosmos/ics23/go"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string, keep int64) *Store {
	t.Helper()
	s, err := Open(dir, Options{KeepHeights: keep})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func stage(t testing.TB, s *Store, height int64, change func(*Batch)) *Staged {
	t.Helper()
	view, err := s.View()
	must(t, err)
	defer view.Close()
	batch := view.Begin()
	change(batch)
	staged, err := s.Stage(batch, height, uint64(1000+height))
	must(t, err)
	return staged
}

func commit(t testing.TB, s *Store, height int64, change func(*Batch)) Head {
	t.Helper()
	staged := stage(t, s, height, change)
	must(t, staged.Commit())
	return staged.Head
}

type scanner interface {
	Get(key string) []byte
	Scan(prefix, from string, visit Visitor)
}

func agree(t *testing.T, got scanner, model map[string]string, random *rand.Rand) {
	t.Helper()
	prefix, from, limit := "k"+fmt.Sprint(random.IntN(4)), fmt.Sprintf("k%02d", random.IntN(40)), 1+random.IntN(12)
	var want, seen []string
	for _, key := range slices.Sorted(maps.Keys(model)) {
		if strings.HasPrefix(key, prefix) && key >= from && len(want) < limit {
			want = append(want, key+"="+model[key])
		}
	}
	if view, ok := got.(*View); ok {
		paysForItsLength(t, view.Begin(), from, model[from])
	} else {
		paysForItsLength(t, got.(*Batch), from, model[from])
	}
	got.Scan(prefix, from, func(key string, value []byte) bool {
		seen = append(seen, key+"="+string(value))
		return len(seen) < limit
	})
	if !slices.Equal(seen, want) || string(got.Get(from)) != model[from] {
		t.Fatalf("scan of %s from %s gave %v, want %v; get gave %q, want %q", prefix, from, seen, want, got.Get(from), model[from])
	}
}

func paysForItsLength(t *testing.T, b *Batch, key, want string) {
	t.Helper()
	var paid []int
	got, err := b.GetPaid(key, func(length int) error { paid = append(paid, length); return nil })
	if must(t, errors.Join(err, b.Base().Err())); string(got) != want || !slices.Equal(paid, []int{len(want)}) {
		t.Fatalf("%s gave %d bytes for a payment of %v, want %d", key, len(got), paid, len(want))
	}
}

func proves(t *testing.T, view *View, key, value string) {
	t.Helper()
	encoded, err := view.Prove(key)
	must(t, err)
	proof := new(ics23.CommitmentProof)
	must(t, proof.Unmarshal(encoded))
	present := ics23.VerifyMembership(ics23.IavlSpec, view.Head.Hash, proof, []byte(key), Leaf([]byte(value)))
	absent := ics23.VerifyNonMembership(ics23.IavlSpec, view.Head.Hash, proof, []byte(key))
	if present != (value != "") || absent != (value == "") {
		t.Fatalf("the proof of %s=%q shows present %v, absent %v", key, value, present, absent)
	}
}

// randomValue repeats its long values, so that dropped blobs come back.
func randomValue(random *rand.Rand) string {
	switch random.IntN(8) {
	case 0, 1:
		return strings.Repeat("v", maxLeafBytes+random.IntN(3))
	case 2:
		return string(Leaf(bytes.Repeat([]byte("v"), maxLeafBytes+1)))
	}
	return fmt.Sprint(random.Int())
}

// One store restarts, prunes and abandons blocks; its twin does none of that.
func TestAgainstAMap(t *testing.T) {
	const keep = 5
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	s, twin := open(t, dir, keep), open(t, t.TempDir(), 0)
	model := map[string]string{}
	var history []map[string]string
	for height := range int64(120) {
		if random.IntN(4) == 0 {
			stage(t, s, height, func(b *Batch) { b.Set("abandoned", []byte("x")) })
		}
		var kept []write
		head := commit(t, s, height, func(b *Batch) {
			if height == 0 {
				kept, model["k00"] = append(kept, write{"k00", []byte("first")}), "first"
				b.Set("k00", []byte("first"))
			}
			for range random.IntN(4) {
				savepoint, before, keptBefore := b.Savepoint(), maps.Clone(model), len(kept)
				for range random.IntN(8) {
					key, value := fmt.Sprintf("k%02d", random.IntN(40)), randomValue(random)
					if random.IntN(3) == 0 {
						b.Delete(key)
						delete(model, key)
						kept = append(kept, write{key, nil})
					} else {
						b.Set(key, []byte(value))
						model[key], kept = value, append(kept, write{key, []byte(value)})
					}
					agree(t, b, model, random)
				}
				if random.IntN(3) == 0 {
					b.Rollback(savepoint)
					model, kept = before, kept[:keptBefore]
				}
			}
		})
		twinHead := commit(t, twin, height, func(b *Batch) {
			for _, w := range kept {
				if w.value == nil {
					b.Delete(w.key)
				} else {
					b.Set(w.key, w.value)
				}
			}
		})
		if !bytes.Equal(head.Hash, twinHead.Hash) {
			t.Fatalf("height %d: the hashes differ", height)
		}
		history = append(history, maps.Clone(model))
		if random.IntN(6) == 0 {
			must(t, s.Close())
			s = open(t, dir, keep)
		}
		past := max(0, height-random.Int64N(keep+1))
		view, err := s.ViewAt(past)
		must(t, err)
		agree(t, view, history[past], random)
		key := fmt.Sprintf("k%02d", random.IntN(40))
		proves(t, view, key, history[past][key])
		must(t, view.Err())
		view.Close()
	}
	for _, height := range []int64{-1, 50, 120} {
		if _, err := s.ViewAt(height); !errors.Is(err, ErrNoSuchHeight) {
			t.Errorf("height %d: %v", height, err)
		}
	}
	if pruned, whole := countKeys(t, s, treeSpace), countKeys(t, twin, treeSpace); pruned*4 > whole {
		t.Errorf("pruning left %d of %d nodes", pruned, whole)
	}
	if pruned, whole := countKeys(t, s, blobSpace), countKeys(t, twin, blobSpace); pruned*2 > whole || countKeys(t, s, lengthSpace) != pruned {
		t.Errorf("pruning left %d of %d long values", pruned, whole)
	}
}

func countKeys(t *testing.T, s *Store, space string) (n int) {
	view, err := s.View()
	must(t, err)
	defer view.Close()
	view.scan(space, "", "", func(string, []byte) bool { n++; return true })
	return n
}

// countingDB counts the writes that reach the real database.
type countingDB struct {
	dbm.DB
	batches *int
}

func (c countingDB) NewBatch() dbm.Batch {
	*c.batches++
	return c.DB.NewBatch()
}

func TestALargeBlockIsOneWrite(t *testing.T) {
	s, batches := open(t, t.TempDir(), 0), 0
	s.pending.db = countingDB{s.db, &batches}
	staged := stage(t, s, 0, func(b *Batch) {
		for i := range 2000 {
			b.Set(fmt.Sprint(i), bytes.Repeat([]byte{1}, 500))
		}
		b.PutBlob("big", make([]byte, 1<<20))
	})
	if n := countKeys(t, s, treeSpace) + countKeys(t, s, leafSpace); n != 0 {
		t.Fatalf("%d keys are on disk before the commit", n)
	}
	if must(t, staged.Commit()); batches != 1 || countKeys(t, s, leafSpace) != 2002 {
		t.Errorf("%d writes, %d leaves", batches, countKeys(t, s, leafSpace))
	}
}

func TestBlobsArePrunedOnceUnnamed(t *testing.T) {
	s := open(t, t.TempDir(), 2)
	commit(t, s, 0, func(b *Batch) {
		for _, key := range []string{"deleted", "replaced", "back", "copy", "fleeting"} {
			b.PutBlob(key, []byte("same"))
		}
		b.Delete(BlobKey("fleeting"))
	})
	commit(t, s, 1, func(b *Batch) {
		b.Delete(BlobKey("deleted"))
		b.Delete(BlobKey("back"))
		b.PutBlob("replaced", []byte("new"))
	})
	commit(t, s, 2, func(b *Batch) { b.PutBlob("back", []byte("same")) })
	commit(t, s, 3, func(*Batch) {})
	view, err := s.View()
	must(t, err)
	defer view.Close()
	for key, want := range map[string]string{"deleted": "", "fleeting": "", "replaced": "new", "back": "same", "copy": "same"} {
		if got := string(view.Blob(key)); got != want {
			t.Errorf("%s is %q, want %q", key, got, want)
		}
	}
	if blobs, marks := countKeys(t, s, blobSpace), countKeys(t, s, discardSpace)+countKeys(t, s, droppedSpace); blobs != 3 || marks != 0 {
		t.Errorf("%d blobs and %d marks remain", blobs, marks)
	}
}

func TestOpenRefuses(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 0)
	if _, err := Open(dir, Options{}); err == nil {
		t.Error("a database opened twice")
	}
	must(t, errors.Join(s.db.Set([]byte(headKey), []byte{FormatVersion + 1}), s.Close()))
	if _, err := Open(dir, Options{}); err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("a newer format: %v", err)
	}
}
