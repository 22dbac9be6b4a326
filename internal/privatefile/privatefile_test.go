package privatefile

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"
)

func TestEveryDirectoryThatChangesIsSynced(t *testing.T) {
	var synced []string
	original := syncDir
	t.Cleanup(func() { syncDir = original })
	syncDir = func(path string) error {
		synced = append(synced, path)
		return original(path)
	}
	root := t.TempDir()
	outer, inner := filepath.Join(root, "a"), filepath.Join(root, "a", "b")
	file := filepath.Join(inner, "file")
	if err := errors.Join(Create(file, nil), Replace(file, nil), Remove(file)); err != nil {
		t.Fatal(err)
	}
	if want := []string{root, outer, inner, inner, inner}; !slices.Equal(synced, want) {
		t.Errorf("synced %q, want %q", synced, want)
	}
}
