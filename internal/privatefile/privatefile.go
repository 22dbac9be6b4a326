// Package privatefile writes files that only their owner can read, whole or not
// at all.
package privatefile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

// Replace writes a file, and any directories above it. After a crash the
// path holds either what it held before or all of data.
func Replace(path string, data []byte) error { return write(path, data, os.Rename) }

// Create is like Replace, but fails with [os.ErrExist] if path is taken.
func Create(path string, data []byte) error { return write(path, data, claim) }

// Remove deletes a file, which no crash then brings back.
func Remove(path string) error {
	if err := os.Remove(path); err != nil {
		return err
	}
	return syncDir(filepath.Dir(path))
}

// MkdirAll makes a directory and any above it. It syncs the parent of each, or a
// crash could take a new directory away with the synced files in it.
func MkdirAll(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) || parent == dir {
		return os.MkdirAll(dir, 0o700)
	}
	if err := MkdirAll(parent); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncDir(parent)
}

func claim(from, to string) error {
	if err := os.Link(from, to); err == nil || errors.Is(err, os.ErrExist) {
		return err
	}
	// Some file systems have no hard links. There a crash can leave an empty file.
	placeholder, err := os.OpenFile(to, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(placeholder.Close(), os.Rename(from, to))
}

func write(path string, data []byte, publish func(from, to string) error) error {
	dir := filepath.Dir(path)
	if err := MkdirAll(dir); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, ".partial-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }() // already gone after a rename
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := publish(file.Name(), path); err != nil {
		return err
	}
	return syncDir(dir)
}

// syncDir is a variable for tests, to which a sync is otherwise invisible.
var syncDir = func(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.Sync()
}
