package simd

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestDigitsAddUpAndNameABucket(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for width := 2; width <= maxWidth; width++ {
		s, half := shape{width: width, passes: (laneBits + width - 1) / width}, 1<<(width-1)
		// These windows start a carry, pass one on or stop it.
		edges := []int{0, half - 1, half, 2*half - 1}
		for round := range 200 {
			want := new(big.Int)
			for range Lanes * s.passes {
				window := edges[round%len(edges)]
				if round >= len(edges) && random.IntN(8) == 0 {
					window = edges[random.IntN(len(edges))]
				}
				want.Lsh(want, uint(width)).Add(want, big.NewInt(int64(window)))
			}
			var k Integer
			want.Mod(want, new(big.Int).Lsh(big.NewInt(1), 253))
			for bit := range want.BitLen() {
				k[bit/64] |= uint64(want.Bit(bit)) << (bit % 64)
			}

			out, got := make([]digits, s.passes), new(big.Int)
			recode(out, 1, []Integer{k}, s)
			for window := Lanes*s.passes - 1; window >= 0; window-- {
				digit := int(out[window%s.passes][window/s.passes])
				if max(digit, -digit) > half { // the assembly indexes rows unchecked
					t.Fatalf("width %d: %x has the digit %d", width, want, digit)
				}
				got.Lsh(got, uint(width)).Add(got, big.NewInt(int64(digit)))
			}
			if got.Cmp(want) != 0 {
				t.Fatalf("width %d: got %x, want %x", width, got, want)
			}
		}
	}
}
