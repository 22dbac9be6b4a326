package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// mountDisk puts a small disk of its own under a folder, or skips the test.
func mountDisk(t *testing.T, dir, size string) {
	must(t, os.MkdirAll(dir, 0o700))
	if out, err := exec.Command("mount", "-t", "tmpfs", "-o", "size="+size, "tmpfs", dir).CombinedOutput(); err != nil {
		t.Skipf("a full disk needs leave to mount a tmpfs: %v: %s", err, out)
	}
	t.Cleanup(func() { must(t, exec.Command("umount", dir).Run()) })
}

// fill takes all the room that a disk has, and returns how to give it back.
func fill(t *testing.T, dir string) (empty func()) {
	file, err := os.Create(filepath.Join(dir, "filler"))
	must(t, err)
	defer file.Close()
	for block := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	return func() { must(t, os.Remove(file.Name())) }
}

// The guard watches data/. Each database has another disk here, which the guard
// does not see, so that its writes really fail.
func TestAFullDiskStopsTheNodeUnharmed(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 1)
	m := c.nodes[0]
	data := filepath.Join(m.home, "data")
	signed := readFile(t, data, "priv_validator_state.json")
	mountDisk(t, data, "132m")
	must(t, os.WriteFile(filepath.Join(data, "priv_validator_state.json"), signed, 0o600))
	parts := []part{{"the guard", func(t *testing.T) {
		c.testFullDisk(t, "is full", func() (empty func()) {
			filler := filepath.Join(data, "filler")
			must(t, os.WriteFile(filler, make([]byte, 8<<20), 0o600))
			eventually(t, "the node stops", m.hasExited)
			user{t: t, home: m.home}.fails("is full", "node", "start")
			return func() { must(t, os.Remove(filler)) }
		})
	}}}
	for _, name := range []string{"app.db", "blockstore.db", "state.db", "tx_index.db", "cs.wal"} {
		mountDisk(t, filepath.Join(data, name), "48m")
		parts = append(parts, part{name, func(t *testing.T) {
			c.testFullDisk(t, "no space left on device", func() func() { return fill(t, filepath.Join(data, name)) })
		}})
	}
	t.Cleanup(m.kill) // before the disks go
	c.launch(t)
	runParts(t, append(parts, part{"all is there", func(t *testing.T) { c.verify(t, 0, m) }})...)
}

func (c *cluster) testFullDisk(t *testing.T, message string, fill func() (empty func())) {
	m := c.nodes[0]
	_, stop := c.traffic(t, c.load.LargeStep)
	empty := fill()
	eventually(t, "the node stops", m.hasExited)
	if last := m.lastLines(1); m.ProcessState.ExitCode() != 1 || !strings.HasPrefix(last, "quintet: ") || !strings.Contains(last, message) || !strings.Contains(last, "make room") ||
		strings.Contains(m.log(), "goroutine") {
		t.Errorf("it ended with %v and %q", m.err, last)
	}
	empty()
	m.start(t)
	m.reach(t, m.height(t)+1)
	stop()
}
