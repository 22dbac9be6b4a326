package statesync

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// ErrBadChunk means that a chunk is not the next one of the manifest.
var ErrBadChunk = errors.New("corrupt snapshot chunk")

const downloadFile = "download"

// Download is a snapshot that is arriving, chunk by chunk and in order.
type Download struct {
	manifest Manifest
	path     string
	next     uint32
}

// Receive starts a download, in place of any earlier one.
func (s *Store) Receive(manifest Manifest) (*Download, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err // state sync outlives its node, whose folder may be another's by now
	}
	file, err := create(s.dir, downloadFile)
	if err != nil {
		return nil, err
	}
	return &Download{manifest: manifest, path: file.Name()}, file.Close()
}

// Add keeps the next chunk and reports whether it was the last.
func (d *Download) Add(index uint32, chunk []byte) (complete bool, err error) {
	if index != d.next || !d.manifest.matches(index, chunk) {
		return false, fmt.Errorf("%w: number %d", ErrBadChunk, index)
	}
	file, err := os.OpenFile(d.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return false, err
	}
	_, err = file.Write(chunk)
	if err = errors.Join(err, file.Close()); err != nil {
		return false, err
	}
	d.next++
	return d.next == d.manifest.Chunks(), nil
}

// Consume hands the whole stream to use, then deletes it.
func (d *Download) Consume(use func(io.Reader) error) error {
	file, err := os.Open(d.path)
	if err != nil {
		return err
	}
	return errors.Join(use(file), file.Close(), os.Remove(d.path))
}
