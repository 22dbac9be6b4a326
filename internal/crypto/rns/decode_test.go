package rns

import (
	"encoding/binary"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func packBitByBit(limb []uint64, width int) []byte {
	data := make([]byte, len(limb)*width/8)
	for i := range 8 * len(data) {
		data[i/8] |= byte(limb[i/width]>>(i%width)&1) << (i % 8)
	}
	return data
}

func TestUnpackReadsEveryWidthAndChecksEveryPlace(t *testing.T) {
	for width := 2; width <= 52; width++ {
		d := draw{rand.New(rand.NewPCG(1, uint64(width))), 64, 1<<width - 1}
		if width%3 == 0 {
			d.q = 1<<(width-1) + 1
		}
		for place := range d.n {
			limb, got := d.limb(d.q), make([]uint64, d.n)
			good, bad := packBitByBit(limb, width), slices.Clone(limb)
			bad[place] = d.q
			for _, path := range Available() {
				if !path.Unpack(got, good, d.q) || !slices.Equal(got, limb) {
					t.Fatalf("%v misreads %d bits", path, width)
				}
				if path.Unpack(got, packBitByBit(bad, width), d.q) {
					t.Fatalf("%v takes the prime of %d bits for residue %d", path, width, place)
				}
			}
		}
	}
}

func TestUniformRejectsTheSameWordsOnEveryPath(t *testing.T) {
	random, twoTo64 := rand.New(rand.NewPCG(5, 6)), new(big.Int).Lsh(big.NewInt(1), 64)
	for _, q := range moduli {
		modulus, biased := new(big.Int).SetUint64(q), -q%q
		inverse := new(big.Int).ModInverse(modulus, twoTo64).Uint64()
		for _, fraction := range []uint64{0, 1, biased - 1, biased, q - 1, q | (1<<32 - 1), q + 1<<32, -q, 1<<64 - 1} {
			for place := range 16 {
				var words []byte
				var want []uint64
				for i := range 16 {
					word := random.Uint64()
					if i == place {
						word = fraction * inverse
					}
					words = binary.LittleEndian.AppendUint64(words, word)
					if product := new(big.Int).SetUint64(word); word*q >= biased {
						want = append(want, product.Rsh(product.Mul(product, modulus), 64).Uint64())
					}
				}
				for _, path := range Available() {
					for _, room := range []int{0, 5, 8, 16, 24} {
						got := make([]uint64, room)
						if got = got[:path.Uniform(got, words, q)]; !slices.Equal(got, want[:min(room, len(want))]) {
							t.Fatalf("%v modulo %#x, with fraction %#x at %d: %x, want %x", path, q, fraction, place, got, want)
						}
					}
				}
			}
		}
	}
}
