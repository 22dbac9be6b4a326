package node

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	cmtdb "github.com/cometbft/cometbft-db"
	cmtconfig "github.com/cometbft/cometbft/config"
	"github.com/syndtr/goleveldb/leveldb/filter"
	"github.com/syndtr/goleveldb/leveldb/opt"

	"github.com/quintet-chain/quintet/internal/privatefile"
)

// CometBFT's names for the databases of blocks, and of results and validators.
const (
	blocksName = "blockstore"
	stateName  = "state"
)

// levelOptions have LevelDB rewrite less. Each table that it flushes spans nearly
// all keys, so by default it rewrites up to 100 MB for every 16 MB of blocks, and
// again when clients ask for transactions that have yet to come. Bloom filters
// keep a lookup cheap among the more tables that wait.
var levelOptions = &opt.Options{
	Filter: filter.NewBloomFilter(10), DisableSeeksCompaction: true,
	CompactionL0Trigger: 16, WriteL0SlowdownTrigger: 32, WriteL0PauseTrigger: 48,
}

// databases opens each of CometBFT's databases once, so that the node can repair
// them first, and close those that CometBFT leaves open.
type databases struct {
	config *cmtconfig.Config
	open   map[string]cmtdb.DB
}

func (d *databases) provide(ctx *cmtconfig.DBContext) (cmtdb.DB, error) {
	if db := d.open[ctx.ID]; db != nil {
		return db, nil
	}
	db, err := cmtdb.NewGoLevelDBWithOpts(ctx.ID, ctx.Config.DBDir(), levelOptions)
	if err != nil {
		return nil, fmt.Errorf("opening %s.db in %s: %w", ctx.ID, d.config.DBDir(), err)
	}
	d.open[ctx.ID] = &guardedDB{DB: db}
	// A power cut must not take a new database away and leave the application's.
	return d.open[ctx.ID], privatefile.SyncDir(ctx.Config.DBDir())
}

func (d *databases) named(id string) (cmtdb.DB, error) {
	return d.provide(&cmtconfig.DBContext{ID: id, Config: d.config})
}

// guarded returns a database that is open already.
func (d *databases) guarded(id string) *guardedDB {
	db, _ := d.open[id].(*guardedDB)
	return db
}

func (d *databases) close() {
	for _, db := range d.open {
		_ = db.Close() // CometBFT has closed most, and what matters was synced
	}
}

// guardedDB can be closed while it is in use. CometBFT closes its databases
// without waiting for gossip, state sync or the indexer. The first two panic
// when a read or a batch fails, and LevelDB may panic or hang in mid-call.
type guardedDB struct {
	cmtdb.DB
	inUse  sync.RWMutex
	closed bool
	shrunk atomic.Bool // set by each deletion
}

func (db *guardedDB) Close() error {
	db.inUse.Lock()
	defer db.inUse.Unlock()
	db.closed = true
	return db.DB.Close()
}

// hold keeps the database open until release. A goroutine that has outlived
// its node ends here: an error would panic it, and any other answer is false.
func (db *guardedDB) hold() (release func()) {
	db.inUse.RLock()
	if db.closed {
		db.inUse.RUnlock()
		runtime.Goexit()
	}
	return db.inUse.RUnlock
}

func (db *guardedDB) Get(key []byte) ([]byte, error) {
	defer db.hold()()
	return db.DB.Get(key)
}

func (db *guardedDB) Delete(key []byte) error {
	defer db.shrunk.Store(true)
	return db.DB.Delete(key)
}

func (db *guardedDB) NewBatch() cmtdb.Batch { return guardedBatch{db.DB.NewBatch(), db} }

type guardedBatch struct {
	cmtdb.Batch
	db *guardedDB
}

func (b guardedBatch) Delete(key []byte) error {
	b.db.shrunk.Store(true)
	return b.Batch.Delete(key)
}

func (b guardedBatch) WriteSync() error {
	defer b.db.hold()()
	return b.Batch.WriteSync()
}
