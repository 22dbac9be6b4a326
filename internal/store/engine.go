package store

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/bloom"
	"github.com/cockroachdb/pebble/vfs"
	dbm "github.com/cosmos/cosmos-db"
)

// engineSizes grow with the memory that the tree may have. Pebble takes its
// memtables out of the cache's budget. With its defaults they use all of it, and
// every read decompresses index blocks again.
func engineSizes(options Options) (memtable uint64, cache int64) {
	size := min(max(options.CacheBytes/16, 8<<20), 32<<20)
	return uint64(size), int64(max(4*size, 64<<20))
}

// openEngine opens cosmos-db's Pebble backend with a cache and Bloom filters.
// The files are those that cosmos-db would make, but its constructor takes no
// such options, so the handle is put in its one field by hand.
func openEngine(files vfs.FS, dir string, options Options) (*dbm.PebbleDB, error) {
	if files == nil {
		files = vfs.Default
	}
	if err := makeLasting(files, engineDir(dir)); err != nil {
		return nil, err
	}
	memtableBytes, cacheBytes := engineSizes(options)
	cache := pebble.NewCache(cacheBytes)
	defer cache.Unref()
	var once sync.Once
	engine, err := pebble.Open(engineDir(dir), &pebble.Options{
		FS: engineFiles{files}, Cache: cache, MemTableSize: memtableBytes, Logger: quietLogger{},
		// Pebble retries a failed compaction in silence, until commits stall.
		EventListener: &pebble.EventListener{BackgroundError: func(err error) {
			once.Do(func() { slog.Error("the database has a fault", "dir", dir, "cause", err) })
		}},
		// Level 0 is soon rewritten, so it is not worth compressing. The more of it
		// one compaction takes, the fewer times the level below is rewritten.
		L0CompactionThreshold: 8,
		Levels: []pebble.LevelOptions{
			{FilterPolicy: bloom.FilterPolicy(10), Compression: pebble.NoCompression},
			{FilterPolicy: bloom.FilterPolicy(10), TargetFileSize: 4 << 20},
		},
	})
	if err != nil {
		return nil, err
	}
	db := new(dbm.PebbleDB)
	*(**pebble.DB)(unsafe.Pointer(db)) = engine
	return db, nil
}

func engineDir(dir string) string { return filepath.Join(dir, "app"+dbm.DBFileSuffix) }

// This stops compiling if cosmos-db's struct becomes more than that one pointer.
var _ [unsafe.Sizeof(dbm.PebbleDB{})]byte = [unsafe.Sizeof((*pebble.DB)(nil))]byte{}

type quietLogger struct{}

func (quietLogger) Infof(string, ...any) {}

func (quietLogger) Fatalf(format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	if strings.Contains(cause, syscall.ENOSPC.Error()) {
		cause = "the disk is full (" + cause + "); make room and start the node again"
	}
	fmt.Fprintln(os.Stderr, "quintet: the database cannot go on:", cause)
	os.Exit(1) // Pebble does not expect this call to return
}
