// Package powercut works out what a power cut could leave of a directory.
//
// The code under test uses real files, and syncs them through privatefile. As on
// the strictest file system, a file's data lasts only once the file is synced,
// and its name only once its directory is.
package powercut

import (
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/quintet-chain/quintet/internal/privatefile"
)

// Image is the content of each file that a cut has left, by its relative path.
type Image map[string]string

// Restore writes the files in a new directory, and returns that.
func (image Image) Restore(t testing.TB) string {
	dir := t.TempDir()
	for name, content := range image {
		path := filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		check(t, os.WriteFile(path, []byte(content), 0o600))
	}
	return dir
}

// Disk follows the syncs in one directory.
type Disk struct {
	t    testing.TB
	root string

	mu     sync.Mutex
	nodes  []*node
	images []Image
	failIn int
}

// node is a file or a directory, under whatever names.
type node struct {
	handle *os.File // keeps another from getting its number
	info   os.FileInfo
	// These are as they were last synced.
	data    []byte
	entries map[string]*node
}

// Watch takes all that is in root for synced, and follows it until the test ends.
// That test must not be parallel.
func Watch(t testing.TB, root string) *Disk {
	d := &Disk{t: t, root: root}
	check(t, filepath.WalkDir(root, func(path string, _ os.DirEntry, err error) error {
		d.keep(path)
		return err
	}))
	privatefile.FakeSync.Store(new(d.sync))
	t.Cleanup(func() {
		privatefile.FakeSync.Store(nil)
		for _, n := range d.nodes {
			check(t, n.handle.Close())
		}
	})
	return d
}

// FailSync leaves the nth sync from now undone, as a process does that is killed
// before it, and has it return an error. Zero fails none.
func (d *Disk) FailSync(n int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.failIn = n
}

// Failed reports whether that sync has come.
func (d *Disk) Failed() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.failIn <= 0
}

// Cuts returns all that a cut could have left, at any moment from the last call
// up to now.
func (d *Disk) Cuts() []Image {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.cut()
	images := d.images
	d.images = nil
	d.cut()
	return images
}

func (d *Disk) sync(file *os.File) error {
	if !strings.HasPrefix(file.Name()+string(filepath.Separator), d.root+string(filepath.Separator)) {
		return nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.cut()
	if d.failIn--; d.failIn == 0 {
		return syscall.EIO
	}
	d.keep(file.Name())
	d.cut()
	return nil
}

func (d *Disk) keep(path string) {
	if n := d.nodeAt(path); n.info.IsDir() {
		n.entries = d.list(path)
	} else {
		n.data = d.read(n)
	}
}

func (d *Disk) nodeAt(path string) *node {
	info, err := os.Stat(path)
	check(d.t, err)
	if i := slices.IndexFunc(d.nodes, func(n *node) bool { return os.SameFile(n.info, info) }); i >= 0 {
		return d.nodes[i]
	}
	handle, err := os.Open(path)
	check(d.t, err)
	d.nodes = append(d.nodes, &node{handle: handle, info: info})
	return d.nodes[len(d.nodes)-1]
}

func (d *Disk) list(dir string) map[string]*node {
	entries, err := os.ReadDir(dir)
	check(d.t, err)
	nodes := map[string]*node{}
	for _, entry := range entries {
		nodes[entry.Name()] = d.nodeAt(filepath.Join(dir, entry.Name()))
	}
	return nodes
}

func (d *Disk) read(n *node) []byte {
	data, err := io.ReadAll(io.NewSectionReader(n.handle, 0, 1<<30))
	check(d.t, err)
	return data
}

// cut adds the images of this moment. Unsynced names are all lost or all kept.
// Unsynced data is lost, kept, or kept but for a hole in its first half.
func (d *Disk) cut() {
	holed := func(n *node) []byte {
		data := d.read(n)
		if unsynced, appended := bytes.CutPrefix(data, n.data); appended {
			clear(unsynced[:len(unsynced)/2])
		}
		return data
	}
	for _, keepsNames := range []bool{false, true} {
		for _, content := range []func(*node) []byte{func(n *node) []byte { return n.data }, d.read, holed} {
			image := Image{}
			var add func(path string, n *node)
			add = func(path string, n *node) {
				entries := n.entries
				if !n.info.IsDir() {
					image[path] = string(content(n))
				} else if keepsNames {
					entries = d.list(filepath.Join(d.root, path))
				}
				for name, entry := range entries {
					add(filepath.Join(path, name), entry)
				}
			}
			add(".", d.nodeAt(d.root))
			if !slices.ContainsFunc(d.images, func(other Image) bool { return maps.Equal(image, other) }) {
				d.images = append(d.images, image)
			}
		}
	}
}

func check(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}
