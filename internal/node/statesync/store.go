package statesync

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
)

// kept is two, so that a peer can finish one while the next is written.
const kept = 2

// A snapshot is a folder named for its height, with these files. It gets that
// name only once it is whole.
const (
	streamFile   = "stream"
	manifestFile = "manifest"
	partialDir   = "partial"
)

// Store is a folder of snapshots.
type Store struct {
	dir    string
	logger *slog.Logger

	ctx    context.Context
	cancel context.CancelFunc
	busy   atomic.Bool
	taking sync.WaitGroup
}

// Snapshot describes one snapshot in the store.
type Snapshot struct {
	Height   uint64
	Manifest Manifest
}

// NewStore returns the store in dir, which is created when first needed. It
// removes what a crash left of a download, or of a snapshot being taken.
func NewStore(dir string, logger *slog.Logger) *Store {
	if dir != "" {
		if err := errors.Join(os.RemoveAll(filepath.Join(dir, downloadFile)), os.RemoveAll(filepath.Join(dir, partialDir))); err != nil {
			logger.Warn("could not remove an unfinished snapshot", "cause", err)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	return &Store{dir: dir, logger: logger, ctx: ctx, cancel: cancel}
}

// Close abandons a snapshot that is being taken.
func (s *Store) Close() {
	s.cancel()
	s.taking.Wait()
}

func (s *Store) path(height uint64, file string) string {
	return filepath.Join(s.dir, strconv.FormatUint(height, 10), file)
}

// Take pins the state and writes it in the background. It does nothing while
// the previous snapshot is still being written.
func (s *Store) Take(height uint64, pin func() (func(context.Context, io.Writer) error, error)) {
	if !s.busy.CompareAndSwap(false, true) {
		return
	}
	export, err := pin()
	s.taking.Go(func() {
		defer s.busy.Store(false)
		if err == nil {
			err = s.write(height, export)
		}
		if err != nil && s.ctx.Err() == nil {
			s.logger.Warn("could not take a snapshot", "height", height, "cause", err)
		}
	})
}

func (s *Store) write(height uint64, export func(context.Context, io.Writer) error) error {
	partial := filepath.Join(s.dir, partialDir)
	defer func() { _ = os.RemoveAll(partial) }()
	stream, err := create(partial, streamFile)
	if err != nil {
		// The export must still run, to release the state that it pinned.
		stopped, stop := context.WithCancel(s.ctx)
		stop()
		_ = export(stopped, io.Discard)
		return err
	}
	defer stream.Close()
	buffered := bufio.NewWriterSize(stream, 1<<20)
	if err := errors.Join(export(s.ctx, buffered), buffered.Flush(), stream.Sync()); err != nil {
		return err
	}
	manifest, err := hashChunks(stream)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(partial, manifestFile), manifest, 0o600); err != nil {
		return err
	}
	if err := errors.Join(stream.Close(), os.Rename(partial, s.path(height, ""))); err != nil {
		return err
	}
	all := s.List()
	for _, old := range all[min(kept, len(all)):] {
		err = errors.Join(err, os.RemoveAll(s.path(old.Height, "")))
	}
	return err
}

func create(dir, name string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	return os.Create(filepath.Join(dir, name))
}

func hashChunks(stream io.ReaderAt) (Manifest, error) {
	var manifest Manifest
	for offset := int64(0); ; offset += ChunkBytes {
		hash := sha256.New()
		if n, err := io.Copy(hash, io.NewSectionReader(stream, offset, ChunkBytes)); err != nil || n == 0 {
			return manifest, err
		}
		manifest = hash.Sum(manifest)
	}
}

// List returns the whole snapshots, newest first.
func (s *Store) List() []Snapshot {
	var all []Snapshot
	entries, _ := os.ReadDir(s.dir) // no folder means no snapshots
	for _, entry := range entries {
		height, err := strconv.ParseUint(entry.Name(), 10, 64)
		if err != nil {
			continue
		}
		if manifest, err := os.ReadFile(s.path(height, manifestFile)); err == nil && len(manifest) > 0 {
			all = append(all, Snapshot{height, manifest})
		}
	}
	slices.SortFunc(all, func(a, b Snapshot) int { return cmp.Compare(b.Height, a.Height) })
	return all
}

// Chunk returns one chunk, or nil.
func (s *Store) Chunk(height uint64, index uint32) []byte {
	stream, err := os.Open(s.path(height, streamFile))
	if err != nil {
		return nil
	}
	defer stream.Close()
	chunk, err := io.ReadAll(io.NewSectionReader(stream, int64(index)*ChunkBytes, ChunkBytes))
	if err != nil || len(chunk) == 0 {
		return nil
	}
	return chunk
}
