package store

import (
	"bufio"
	"errors"
	"path/filepath"

	"github.com/cockroachdb/pebble/vfs"
)

const tableBufferBytes = 256 << 10

// engineFiles changes two of Pebble's habits: it reserves a whole memtable's
// worth of disk for each WAL, and writes its tables 4 kB at a time.
type engineFiles struct{ vfs.FS }

func (f engineFiles) Create(name string) (vfs.File, error) {
	file, err := f.FS.Create(name)
	switch {
	case err != nil:
		return nil, err
	case filepath.Ext(name) == ".sst":
		return tableFile{file, bufio.NewWriterSize(file, tableBufferBytes)}, nil
	}
	return growingFile{file}, nil
}

func (f engineFiles) ReuseForWrite(old, name string) (vfs.File, error) {
	file, err := f.FS.ReuseForWrite(old, name)
	if err != nil {
		return nil, err
	}
	return growingFile{file}, nil
}

type growingFile struct{ vfs.File }

func (growingFile) Preallocate(_, _ int64) error { return nil }

// tableFile is written from start to end, and read only after it is closed.
type tableFile struct {
	vfs.File
	buffer *bufio.Writer
}

func (f tableFile) Write(data []byte) (int, error) { return f.buffer.Write(data) }
func (f tableFile) Sync() error                    { return errors.Join(f.buffer.Flush(), f.File.Sync()) }
func (f tableFile) SyncData() error                { return errors.Join(f.buffer.Flush(), f.File.SyncData()) }
func (f tableFile) Close() error                   { return errors.Join(f.buffer.Flush(), f.File.Close()) }

func (f tableFile) SyncTo(length int64) (fullSync bool, err error) {
	if err := f.buffer.Flush(); err != nil {
		return false, err
	}
	return f.File.SyncTo(length)
}
