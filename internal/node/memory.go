package node

import (
	"cmp"
	"io/fs"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/pbnjay/memory"
)

const (
	maxCacheMiB = 256 << 10
	// cacheShare is the part of memory for the state tree. Go's garbage collector
	// lets the heap grow by as much again.
	cacheShare = 16
	// assumedMemory stands in where the system does not say.
	assumedMemory = 2 << 30
)

func (c Config) cacheBytes() int {
	if c.CacheMiB > 0 {
		return c.CacheMiB << 20
	}
	available := min(cmp.Or(memory.TotalMemory(), assumedMemory), uint64(debug.SetMemoryLimit(-1)))
	return int(withinCgroups(os.DirFS("/"), available) / cacheShare)
}

// withinCgroups lowers a size to the memory limits of this process's control
// groups and their parents, as a container sets them.
func withinCgroups(root fs.FS, size uint64) uint64 {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // only Linux has it
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		file, limits := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Clean("/" + group); limits; group, limits = path.Dir(group), group != "/" {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, group, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				size = min(size, limit)
			}
		}
	}
	return size
}
