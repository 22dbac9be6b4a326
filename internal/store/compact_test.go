package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

func TestPrunedBlobsLeaveTheDisk(t *testing.T) {
	t.Parallel()
	const blobs, size = 16, 1 << 20
	s := open(t, t.TempDir(), 1)
	content := func(i int) []byte {
		data := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(data) // never fails
		return data
	}
	commit(t, s, 0, func(b *Batch) {
		for i := range blobs {
			b.PutBlob(fmt.Sprint(i), content(i))
		}
	})
	must(t, s.engine.Compact([]byte{0}, []byte{0xff}, false)) // where old data comes to rest
	commit(t, s, 1, func(b *Batch) {
		for i := 1; i < blobs; i++ {
			b.Delete(BlobKey(fmt.Sprint(i)))
		}
	})
	deadline := time.Now().Add(time.Minute)
	for height := int64(2); s.engine.Metrics().Total().Size > 2*size; height++ {
		commit(t, s, height, func(*Batch) {})
		if time.Sleep(100 * time.Millisecond); time.Now().After(deadline) {
			t.Fatalf("%d bytes remain", s.engine.Metrics().Total().Size)
		}
	}
	view, err := s.View()
	must(t, err)
	defer view.Close()
	if !bytes.Equal(view.Blob("0"), content(0)) {
		t.Error("the blob that stayed has changed")
	}
}
