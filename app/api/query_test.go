package api

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestBitmapPagesListExactlyTheUnspent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gaps := []uint64{1, 1, 2, 7, 8, 9, MaxBitmapBits - 1, MaxBitmapBits, MaxBitmapBits + 1, 1 << 50}
	for range 50 {
		var seqs []uint64
		for last := uint64(0); len(seqs) < 20; seqs = append(seqs, last) {
			last += gaps[random.IntN(len(gaps))]
		}
		var pages []BitmapPage
		for page := (BitmapPage{More: true}); page.More; pages = append(pages, page) {
			later, _ := slices.BinarySearch(seqs, page.Next+1)
			page = NewBitmapPage(page.Next, slices.Values(seqs[later:]), 1)
			if len(page.Bits) > MaxBitmapBits/8 || page.Next <= page.After {
				t.Fatalf("%d bytes from %d to %d", len(page.Bits), page.After, page.Next)
			}
		}
		for _, seq := range seqs {
			for near := seq - 1; near <= seq+1; near++ {
				if got := slices.ContainsFunc(pages, func(p BitmapPage) bool { return p.Unspent(near) }); got != slices.Contains(seqs, near) {
					t.Fatalf("%d is unspent: %v, among %v", near, got, seqs)
				}
			}
		}
	}
}
