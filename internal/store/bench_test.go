package store

import (
	"crypto/sha256"
	"testing"
)

func BenchmarkRead(b *testing.B) {
	const keys = 100_000
	key := func(i int) string {
		hash := sha256.Sum256([]byte(Number(uint64(i))))
		return string(hash[:])
	}
	s := open(b, b.TempDir(), 0)
	commit(b, s, 0, func(batch *Batch) {
		for i := range keys {
			batch.Set(key(i), []byte(key(-i)+key(-i-keys)+key(-i-2*keys)))
		}
	})
	must(b, s.engine.Flush())
	view, err := s.View()
	must(b, err)
	defer view.Close()
	for i := 0; b.Loop(); i++ {
		view.Get(key(i % (2 * keys))) // half are absent
	}
}
