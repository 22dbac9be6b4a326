package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/vfs"
)

// tape is a file system that records each change, so that the disk can be
// rebuilt as it was at any step, whichever of Pebble's goroutines took it.
type tape struct {
	vfs.FS

	mu      sync.Mutex
	steps   []step
	allowed []int64 // the heights at which the store may reopen
}

type step struct {
	kind, name string
	allowed    []int64 // just before it
	replay     func(d *disk, torn bool) error
}

// disk is where a tape is replayed.
type disk struct {
	*vfs.MemFS
	files map[*tapedFile]vfs.File
}

const empty = -1 // the height of a store without a block

func (t *tape) allow(heights ...int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.allowed = heights
}

// record does a step on the live files, and keeps it if it succeeds.
func (t *tape) record(kind, name string, live func() error, replay func(*disk, bool) error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	err := live()
	if err == nil {
		t.steps = append(t.steps, step{kind, name, t.allowed, replay})
	}
	return err
}

func (t *tape) change(kind, name string, do func(vfs.FS) error) error {
	return t.record(kind, name, func() error { return do(t.FS) }, func(d *disk, _ bool) error { return do(d) })
}

func (t *tape) open(kind, name string, do func(vfs.FS) (vfs.File, error)) (vfs.File, error) {
	f := &tapedFile{tape: t, name: name}
	err := t.record(kind, name,
		func() (err error) { f.File, err = do(t.FS); return err },
		func(d *disk, _ bool) (err error) { d.files[f], err = do(d); return err })
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (t *tape) Create(name string) (vfs.File, error) {
	return t.open("create", name, func(files vfs.FS) (vfs.File, error) { return files.Create(name) })
}

func (t *tape) OpenDir(name string) (vfs.File, error) {
	return t.open("open", name, func(files vfs.FS) (vfs.File, error) { return files.OpenDir(name) })
}

func (t *tape) ReuseForWrite(old, name string) (vfs.File, error) {
	return t.open("reuse", name, func(files vfs.FS) (vfs.File, error) { return files.ReuseForWrite(old, name) })
}

func (t *tape) Rename(old, name string) error {
	return t.change("rename", name, func(files vfs.FS) error { return files.Rename(old, name) })
}

func (t *tape) Remove(name string) error {
	return t.change("remove", name, func(files vfs.FS) error { return files.Remove(name) })
}

func (t *tape) MkdirAll(name string, mode os.FileMode) error {
	return t.change("mkdir", name, func(files vfs.FS) error { return files.MkdirAll(name, mode) })
}

type tapedFile struct {
	vfs.File
	tape *tape
	name string
}

func (f *tapedFile) Write(data []byte) (n int, err error) {
	kept := bytes.Clone(data)
	err = f.tape.record("write", f.name,
		func() (err error) { n, err = f.File.Write(data); return err },
		func(d *disk, torn bool) error {
			written := bytes.Clone(kept) // a file may scramble what it is given
			if torn {
				written = written[:len(written)/2]
			}
			_, err := d.files[f].Write(written)
			return err
		})
	return n, err
}

func (f *tapedFile) SyncData() error { return f.Sync() }

func (f *tapedFile) Sync() error {
	return f.tape.record("sync", f.name, f.File.Sync, func(d *disk, _ bool) error { return d.files[f].Sync() })
}

const cutDir = "home/data"

// after returns the disk after some steps, of which the last may be torn.
func after(t *testing.T, steps []step, torn bool) *vfs.MemFS {
	d := &disk{vfs.NewStrictMem(), map[*tapedFile]vfs.File{}}
	for i, s := range steps {
		must(t, s.replay(d, torn && i == len(steps)-1))
	}
	for _, file := range d.files {
		must(t, file.Close())
	}
	return d.MemFS
}

// cutEverywhere calls check with each disk that a power cut could have left.
func (t *tape) cutEverywhere(test *testing.T, check func(files vfs.FS, allowed []int64) error) {
	steps := slices.Concat(t.steps, []step{{kind: "sync", name: "nothing, at the end", allowed: t.allowed}})
	for i, next := range steps {
		try := func(lost string, files vfs.FS) {
			if err := check(files, next.allowed); err != nil {
				test.Fatalf("losing %s before step %d (%s %s): %v", lost, i, next.kind, next.name, err)
			}
		}
		// Between two syncs the same is lost, and at the second the most is promised.
		if next.kind == "sync" {
			files := after(test, steps[:i], false)
			files.ResetToSyncedState()
			try("all that is unsynced", files)

			files = after(test, steps[:i], false)
			for _, dir := range []string{".", path.Dir(cutDir), cutDir, engineDir(cutDir)} {
				_ = syncDir(files, dir) // it may not exist yet
			}
			files.ResetToSyncedState()
			try("unsynced data, but no name", files)
		}
		if i == 0 || steps[i-1].kind == "sync" || steps[i-1].kind == "open" {
			continue
		}
		last := steps[i-1]
		if last.kind == "write" && next.kind == "write" && last.name == next.name && i%32 != 0 {
			continue // the pages of one long write are alike
		}
		try("nothing", after(test, steps[:i], false))
		if last.kind == "write" {
			if err := check(after(test, steps[:i], true), last.allowed); err != nil {
				test.Fatalf("tearing step %d (write %s): %v", i-1, last.name, err)
			}
		}
	}
}

// history is a chain of blocks, and what an undisturbed store holds after each.
type history struct {
	blobBytes map[int64]int // for the heights with a blob
	heads     []Head
	snapshots [][]byte
	entries   []string
}

func noise(seed int64, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(data)
	return data
}

func indexShort(key string, value []byte) (string, []byte) {
	if !strings.HasPrefix(key, "k") {
		return "", nil
	}
	return key, value
}

func (h *history) block(height int64) func(*Batch) {
	return func(b *Batch) {
		if height == 3 {
			return // an idle block
		}
		for i := range int64(6) {
			key, value := fmt.Sprint("k", (height*5+i)%17), fmt.Append(nil, height, i)
			if i == 0 {
				b.Delete(key)
				b.DeleteIndex(key)
			} else {
				b.Set(key, value)
				b.SetIndex(key, value)
			}
		}
		b.Set("long", noise(height%2, maxLeafBytes+1))
		if size := h.blobBytes[height]; size > 0 {
			b.PutBlob("chunk", noise(height, size))
		} else {
			b.Delete(BlobKey("chunk"))
		}
	}
}

func newHistory(t *testing.T, blocks int64, blobBytes map[int64]int) *history {
	h := &history{blobBytes: blobBytes}
	s, err := openIn(vfs.NewMem(), cutDir, Options{})
	must(t, err)
	for height := range blocks + 1 { // one more, for a reopened store to go on with
		h.heads = append(h.heads, commit(t, s, height, h.block(height)))
		h.snapshots = append(h.snapshots, export(t, s))
		h.entries = append(h.entries, flatEntries(t, s))
	}
	must(t, s.Close())
	return h
}

// flatEntries is what a snapshot leaves out: the flat copy and the indexes.
func flatEntries(t *testing.T, s *Store) string {
	view, err := s.View()
	must(t, err)
	defer view.Close()
	var entries strings.Builder
	visit := func(key string, value []byte) bool {
		entries.WriteString(key + "=" + string(value) + "\n")
		return true
	}
	view.Scan("", "", visit)
	view.ScanIndex("", "", visit)
	must(t, view.Err())
	return entries.String()
}

var cutOptions = Options{KeepHeights: 2}

// check reopens a store, which must hold one of the allowed blocks, whole.
func (h *history) check(t *testing.T, files vfs.FS, allowed []int64) error {
	s, err := openIn(files, cutDir, cutOptions)
	if err != nil {
		return err
	}
	defer func() { must(t, s.Close()) }()
	height, entries := s.head.Height, ""
	if s.head.Hash == nil {
		height = empty
	}
	if !slices.Contains(allowed, height) {
		return fmt.Errorf("the store is at height %d, want one of %d", height, allowed)
	}
	if height != empty {
		entries = h.entries[height]
		if !bytes.Equal(s.head.encode(), h.heads[height].encode()) {
			return fmt.Errorf("the head is %+v, want %+v", s.head, h.heads[height])
		}
	}
	if flatEntries(t, s) != entries {
		return fmt.Errorf("the flat copy or the indexes are not those of height %d", height)
	}
	for past := height; past >= 0; past-- {
		view, err := s.ViewAt(past)
		if errors.Is(err, ErrNoSuchHeight) {
			break
		} else if err != nil {
			return err
		}
		var snapshot bytes.Buffer
		err = view.Export(t.Context(), &snapshot)
		if view.Close(); err != nil || !bytes.Equal(snapshot.Bytes(), h.snapshots[past]) {
			return errors.Join(fmt.Errorf("height %d is not whole", past), err)
		}
	}
	if next := height + 1; !bytes.Equal(commit(t, s, next, h.block(next)).Hash, h.heads[next].Hash) {
		return fmt.Errorf("block %d gets another app hash", next)
	}
	return nil
}

// recording is a store on a tape.
type recording struct {
	*testing.T
	*history
	tape   *tape
	store  *Store
	height int64
}

func (r *recording) open() {
	var err error
	r.store, err = openIn(r.tape, cutDir, cutOptions)
	must(r, err)
}

func (r *recording) commitUpTo(last int64) {
	for r.height < last {
		r.height++
		r.tape.allow(r.height-1, r.height)
		commit(r, r.store, r.height, r.block(r.height))
		r.tape.allow(r.height)
	}
}

func (r *recording) restore(height int64) {
	r.tape.allow(r.height, empty, height)
	must(r, r.store.Restore(bytes.NewReader(r.snapshots[height]), r.heads[height], indexShort))
	r.height = height
	r.tape.allow(height)
}

func TestAPowerCutLeavesAWholeBlock(t *testing.T) {
	for name, c := range map[string]struct {
		blocks    int64
		blobBytes map[int64]int
		run       func(*recording)
		wantSteps []string
	}{
		"flushes, pruning and a restart": {8, map[int64]int{1: 40 << 10, 4: 100, 5: 100}, func(r *recording) {
			r.commitUpTo(1)
			_, err := r.store.engine.AsyncFlush()
			must(r, err)
			r.commitUpTo(4)
			must(r, r.store.engine.Compact([]byte{0}, []byte{0xff}, false))
			r.commitUpTo(5)
			must(r, r.store.engine.Flush())
			r.commitUpTo(6)
			must(r, r.store.Close())
			r.open()
			r.commitUpTo(7)
		}, []string{"create .sst", "remove .sst", "remove .log"}},
		"a block that fills the memtable": {3, map[int64]int{1: 600 << 10}, func(r *recording) {
			r.commitUpTo(2)
			must(r, r.store.engine.Flush())
		}, []string{"create .sst"}},
		"a snapshot over old blocks": {6, map[int64]int{4: 40 << 10}, func(r *recording) {
			r.commitUpTo(0)
			r.restore(4)
			r.commitUpTo(5)
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			r := &recording{t, newHistory(t, c.blocks, c.blobBytes), &tape{FS: vfs.NewMem(), allowed: []int64{empty}}, nil, empty}
			r.open()
			c.run(r)
			must(t, r.store.Close())
			for _, want := range c.wantSteps {
				if !slices.ContainsFunc(r.tape.steps, func(s step) bool { return s.kind+" "+path.Ext(s.name) == want }) {
					t.Errorf("the run has no step %q", want)
				}
			}
			disks := 0
			r.tape.cutEverywhere(t, func(files vfs.FS, allowed []int64) error {
				disks++
				return r.check(t, files, allowed)
			})
			t.Logf("%d steps, %d disks", len(r.tape.steps), disks)
		})
	}
}
