package app

import (
	"errors"
	"testing"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/ledger"
)

// A full page, in which no output is spent, is the most work.
func BenchmarkBitmapPage(b *testing.B) {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	db, err := store.Open(b.TempDir(), store.Options{})
	must(err)
	empty, err := db.View()
	must(err)
	batch := empty.Begin()
	batch.Set("any", []byte{1})
	for seq := range uint64(api.MaxBitmapBits) {
		batch.SetIndex(ledger.Index(string(ledger.OutputKey(ledger.ID{})), []byte(store.Number(seq+1))))
	}
	staged, err := db.Stage(batch, 0, 0)
	must(err)
	must(staged.Commit())
	empty.Close()
	view, err := db.View()
	must(err)
	for b.Loop() {
		if page := api.NewBitmapPage(0, ledger.UnspentSeqs(view, 0), 0); page.Next != api.MaxBitmapBits {
			b.Fatalf("the page ends at %d", page.Next)
		}
	}
	view.Close()
	must(errors.Join(view.Err(), db.Close()))
}
