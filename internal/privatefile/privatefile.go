// Package privatefile writes files that only their owner can read, whole or not
// at all.
package privatefile

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
)

// Replace writes a file, and any directories above it. After a crash the
// path holds either what it held before or all of data.
func Replace(path string, data []byte) error { return write(path, data, os.Rename) }

// Create is like Replace, but fails with [os.ErrExist] if path is taken. The file
// that has it then outlasts a crash too, even if its maker died before the sync.
func Create(path string, data []byte) error {
	err := write(path, data, claim)
	if errors.Is(err, os.ErrExist) {
		return cmp.Or(SyncDir(filepath.Dir(path)), err)
	}
	return err
}

// Remove deletes a file, which no crash then brings back.
func Remove(path string) error {
	if err := os.Remove(path); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(path))
}

// lasting holds the directories whose names this process has synced.
var lasting sync.Map

// MkdirAll makes a directory and any above it. It syncs the parent of each, or a
// crash could take a new directory away with the synced files in it. So it does
// for the deepest that exists, whose maker may not have got that far.
func MkdirAll(dir string) error {
	parent := filepath.Dir(dir)
	_, err := os.Stat(dir)
	fresh := errors.Is(err, os.ErrNotExist) && parent != dir
	if fresh {
		lasting.Delete(dir)
		if err := MkdirAll(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if _, synced := lasting.Load(dir); synced {
		return nil
	}
	// The parent of an old directory may be closed to this user, or read-only.
	if err := SyncDir(parent); err != nil && (fresh || errors.Is(err, syscall.EIO)) {
		return err
	}
	lasting.Store(dir, nil)
	return nil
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
	if err := errors.Join(err, Sync(file), file.Close()); err != nil {
		return err
	}
	if err := publish(file.Name(), path); err != nil {
		return err
	}
	return SyncDir(dir)
}

// SyncDir makes the names in a directory outlast a crash.
func SyncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	return Sync(dir)
}

// Sync is [os.File.Sync], where a test can see it.
func Sync(file *os.File) error {
	if replaced := FakeSync.Load(); replaced != nil {
		return (*replaced)(file)
	}
	return file.Sync()
}

// FakeSync takes the place of every sync while a test simulates a disk.
var FakeSync atomic.Pointer[func(*os.File) error]
