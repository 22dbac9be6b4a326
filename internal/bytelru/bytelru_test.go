package bytelru

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestTheCacheKeepsWhatAListByAgeWould(t *testing.T) {
	type item struct{ key, bytes int }
	rapid.Check(t, func(t *rapid.T) {
		const limit = 20
		cache := New[int, int](limit)
		var model []item // oldest first
		for range 100 {
			key, bytes := rapid.IntRange(0, 6).Draw(t, "key"), rapid.IntRange(0, limit+2).Draw(t, "bytes")
			var held []item
			if i := slices.IndexFunc(model, func(it item) bool { return it.key == key }); i >= 0 {
				held = []item{model[i]}
				model = slices.Delete(model, i, i+1)
			}
			switch rapid.SampledFrom([]string{"add", "get", "remove"}).Draw(t, "step") {
			case "add":
				cache.Add(key, bytes, bytes)
				model = append(model, item{key, bytes})
			case "get":
				if value, found := cache.Get(key); found != (held != nil) || found && value != held[0].bytes {
					t.Fatalf("got %d, %t; want %v", value, found, held)
				}
				model = append(model, held...)
			case "remove":
				cache.Remove(key)
			}
			total := 0
			for _, it := range model {
				total += it.bytes
			}
			for ; total > limit; model = model[1:] {
				total -= model[0].bytes
			}
			if cache.bytes != total {
				t.Fatalf("%d bytes, want %d", cache.bytes, total)
			}
		}
	})
}
