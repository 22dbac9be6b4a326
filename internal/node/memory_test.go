package node

import (
	"testing"
	"testing/fstest"
)

func TestTheCacheKeepsWithinAContainersMemory(t *testing.T) {
	const machine, groups = 1000, "proc/self/cgroup"
	for name, c := range map[string]struct {
		files map[string]string
		want  uint64
	}{
		"no cgroups":       {nil, machine},
		"no limit":         {map[string]string{groups: "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, machine},
		"a higher limit":   {map[string]string{groups: "0::/\n", "sys/fs/cgroup/memory.max": "2000\n"}, machine},
		"a container":      {map[string]string{groups: "0::/\n", "sys/fs/cgroup/memory.max": "300\n"}, 300},
		"a parent's limit": {map[string]string{groups: "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "400\n", "sys/fs/cgroup/a/b/memory.max": "500\n"}, 400},
		"version 1":        {map[string]string{groups: "5:cpu:/x\n4:memory:/a\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "600\n"}, 600},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := withinCgroups(root, machine); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
	if got := (Config{CacheMiB: 3}).cacheBytes(); got != 3<<20 {
		t.Errorf("a set cache has %d bytes", got)
	}
}
