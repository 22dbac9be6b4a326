package store

import (
	"errors"
	"os"

	"github.com/cockroachdb/pebble/vfs"
)

// makeLasting makes a directory that no power cut takes away. Pebble syncs what
// is in its directory, but not the name of that.
func makeLasting(files vfs.FS, dir string) error {
	parent := files.PathDir(dir)
	if _, err := files.Stat(dir); errors.Is(err, os.ErrNotExist) && parent != dir {
		if err := makeLasting(files, parent); err != nil {
			return err
		}
		if err := files.MkdirAll(dir, 0o755); err != nil {
			return err
		}
		return syncDir(files, parent)
	}
	// A process may have died before its sync. If this one fails, the parent is
	// not the node's to write in, and the node did not make dir.
	_ = syncDir(files, parent)
	return nil
}

func syncDir(files vfs.FS, dir string) error {
	handle, err := files.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}
