package simd

import "testing"

// The assembly's loops run at least once, so no count of zero may reach them.
func TestEmptyBatchesChangeNothing(t *testing.T) {
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			want := Points{identity, identity, identity, identity}
			p := want
			Decode(&p, nil, [][32]byte{})
			Encode([][32]byte{}, &p)
			Derive(&p, nil)
			p.Normalize(0)
			p[0].addPicks(nil, nil, nil)
			if p != want {
				t.Error("the points changed")
			}
		})
	}
}
