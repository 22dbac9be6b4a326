package privatefile_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/testkit/powercut"
)

const absent = "no file"

func TestAPowerCutLeavesTheOldFileOrTheNew(t *testing.T) {
	root, name := t.TempDir(), filepath.Join("a", "b", "file")
	disk, path, before := powercut.Watch(t, root), filepath.Join(root, name), absent
	for _, step := range []struct {
		do    func() error
		after string
	}{
		{func() error { return privatefile.Create(path, []byte("first")) }, "first"},
		{func() error { return privatefile.Replace(path, []byte("second")) }, "second"},
		{func() error { return privatefile.Remove(path) }, absent},
	} {
		if err := step.do(); err != nil {
			t.Fatal(err)
		}
		wantOneOf(t, disk.Cuts(), name, before, step.after)
		wantOneOf(t, disk.Cuts(), name, step.after)
		before = step.after
	}
}

func TestARepeatSyncsWhatAKilledProcessLeft(t *testing.T) {
	for killed, n := true, 1; killed; n++ {
		root, name := t.TempDir(), filepath.Join("a", "b", "file")
		disk, path := powercut.Watch(t, root), filepath.Join(root, name)
		disk.FailSync(n)
		if err := privatefile.Create(path, []byte("first")); (err != nil) != disk.Failed() {
			t.Fatalf("failing sync %d gave %v", n, err)
		}
		killed = disk.Failed()
		disk.FailSync(0)
		if err := privatefile.Create(path, []byte("first")); err != nil && !errors.Is(err, os.ErrExist) {
			t.Fatal(err)
		}
		wantOneOf(t, disk.Cuts(), name, absent, "first")
		wantOneOf(t, disk.Cuts(), name, "first")
	}
}

func wantOneOf(t *testing.T, images []powercut.Image, name string, want ...string) {
	t.Helper()
	for _, image := range images {
		got, exists := image[name]
		if !exists {
			got = absent
		}
		if !slices.Contains(want, got) {
			t.Fatalf("a cut left %q, want one of %q", got, want)
		}
	}
}
