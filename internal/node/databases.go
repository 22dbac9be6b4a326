package node

import (
	"fmt"
	"runtime"
	"sync/atomic"

	cmtdb "github.com/cometbft/cometbft-db"
	cmtconfig "github.com/cometbft/cometbft/config"
)

// databases opens each of CometBFT's databases once, so that the node can mend
// them first, and close those that CometBFT leaves open.
type databases struct {
	config *cmtconfig.Config
	open   map[string]cmtdb.DB
}

func (d *databases) provide(ctx *cmtconfig.DBContext) (cmtdb.DB, error) {
	if db := d.open[ctx.ID]; db != nil {
		return db, nil
	}
	db, err := cmtconfig.DefaultDBProvider(ctx)
	if err != nil {
		return nil, fmt.Errorf("opening %s.db in %s: %w", ctx.ID, d.config.DBDir(), err)
	}
	d.open[ctx.ID] = &guardedDB{DB: db}
	return d.open[ctx.ID], nil
}

func (d *databases) named(id string) (cmtdb.DB, error) {
	return d.provide(&cmtconfig.DBContext{ID: id, Config: d.config})
}

func (d *databases) close() {
	for _, db := range d.open {
		_ = db.Close() // CometBFT has closed most, and what matters was synced
	}
}

// guardedDB ends the goroutines that outlive a node. CometBFT closes its
// databases without waiting for gossip or state sync, which panic when their
// next read or batch fails, and take the whole process with them.
type guardedDB struct {
	cmtdb.DB
	closed atomic.Bool
}

func (db *guardedDB) Close() error {
	db.closed.Store(true)
	return db.DB.Close()
}

// exitIfClosed gives a late caller no answer, as any but the error would be false.
func (db *guardedDB) exitIfClosed(err error) error {
	if err != nil && db.closed.Load() {
		runtime.Goexit()
	}
	return err
}

func (db *guardedDB) Get(key []byte) ([]byte, error) {
	value, err := db.DB.Get(key)
	return value, db.exitIfClosed(err)
}

func (db *guardedDB) NewBatch() cmtdb.Batch { return guardedBatch{db.DB.NewBatch(), db} }

type guardedBatch struct {
	cmtdb.Batch
	db *guardedDB
}

func (b guardedBatch) WriteSync() error { return b.db.exitIfClosed(b.Batch.WriteSync()) }
