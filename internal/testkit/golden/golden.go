// Package golden compares what the code is now with files that are checked in.
// With QUINTET_UPDATE set, it brings the files up to date where that is allowed.
package golden

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func updating() bool { return os.Getenv("QUINTET_UPDATE") != "" }

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func stale(t testing.TB, path, current string) {
	t.Helper()
	if !updating() {
		t.Errorf("%s is out of date; run 'make update'", path)
	} else if err := os.WriteFile(path, []byte(current), 0o644); err != nil {
		t.Fatal(err)
	}
}

// Promised checks a list that may only grow. A line of the file that is gone
// from current fails, and no update removes it.
func Promised(t testing.TB, path string, current []string) {
	t.Helper()
	current = slices.Compact(slices.Sorted(slices.Values(current)))
	promised, lost := read(t, path), false
	for line := range strings.Lines(promised) {
		if _, kept := slices.BinarySearch(current, strings.TrimSuffix(line, "\n")); !kept {
			t.Errorf("%s promises what is gone or changed: %s", path, line)
			lost = true
		}
	}
	if text := strings.Join(current, "\n") + "\n"; !lost && text != promised {
		stale(t, path, text)
	}
}

// Section checks the generated part of a Markdown page, between the comments
// "<!-- NAME -->" and "<!-- /NAME -->".
func Section(t testing.TB, path, name, current string) {
	t.Helper()
	start, end := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(read(t, path), start)
	section, after, found := strings.Cut(rest, end)
	if !found {
		t.Fatalf("%s has no section %q", path, name)
	}
	if section != current {
		stale(t, path, before+start+current+end+after)
	}
}
