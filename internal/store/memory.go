package store

import (
	"crypto/rand"
	"errors"
	"path/filepath"
	"runtime"

	"github.com/cockroachdb/pebble/vfs"
)

// Memory is the place of a database that lives in memory. Copies share the
// files that never change, so one costs little however large the state is.
type Memory struct {
	files *vfs.MemFS
	dir   string
}

// NewMemory returns an empty place.
func NewMemory() *Memory { return newMemory(vfs.NewMem()) }

func newMemory(files *vfs.MemFS) *Memory {
	m := &Memory{files, rand.Text()}
	runtime.AddCleanup(m, func(dir string) { _ = files.RemoveAll(dir) }, m.dir) // memory cannot refuse
	return m
}

// Open opens or creates the database. The place must outlive the store.
func (m *Memory) Open(options Options) (*Store, error) { return openIn(m.files, m.dir, options) }

// Checkpoint copies the store that is open in this place, past heights included.
func (m *Memory) Checkpoint(s *Store) (*Memory, error) {
	if err := s.hold(); err != nil {
		return nil, err
	}
	defer s.views.Done()
	if err := s.engine.Flush(); err != nil {
		return nil, err
	}
	copied := newMemory(m.files)
	return copied, s.engine.Checkpoint(engineDir(copied.dir))
}

// Copy copies a place that [Memory.Checkpoint] returned, and that was never opened.
func (m *Memory) Copy() (*Memory, error) {
	defer runtime.KeepAlive(m)
	copied := newMemory(m.files)
	names, err := m.files.List(engineDir(m.dir))
	err = errors.Join(err, m.files.MkdirAll(engineDir(copied.dir), 0o700))
	for _, name := range names {
		from, to := filepath.Join(engineDir(m.dir), name), filepath.Join(engineDir(copied.dir), name)
		switch filepath.Ext(name) {
		case ".log": // the WAL, which the flush has made needless
		case ".sst":
			err = errors.Join(err, m.files.Link(from, to))
		default:
			err = errors.Join(err, vfs.Copy(m.files, from, to))
		}
	}
	return copied, err
}
