package node

import (
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	cmtdb "github.com/cometbft/cometbft-db"
)

// LevelDB writes a batch of over 4 MiB as a transaction, and one that a close
// interrupts keeps the lock for which the close waits.
func TestADatabaseClosesWhileAFullBlockIsIndexed(t *testing.T) {
	value := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(value)
	for delay := range 8 {
		raw, err := cmtdb.NewGoLevelDB(indexName, t.TempDir())
		must(t, err)
		db := &guardedDB{DB: raw}
		must(t, db.Set([]byte("an earlier block"), value))
		batch := db.NewBatch()
		for key := range byte(5) {
			must(t, batch.Set([]byte{key}, value))
		}
		var indexer sync.WaitGroup
		indexer.Go(func() {
			if err := batch.WriteSync(); err != nil {
				t.Errorf("the write was cut short: %v", err)
			}
		})
		closed := make(chan error, 1)
		time.AfterFunc(time.Duration(delay)*time.Millisecond, func() { closed <- db.Close() })
		select {
		case err := <-closed:
			must(t, err)
		case <-time.After(time.Minute):
			t.Fatalf("a close %d ms into the write did not return", delay)
		}
		indexer.Wait()
	}
}
