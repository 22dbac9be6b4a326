package rns

import (
	"encoding/binary"
	"math/bits"
)

// decoders are the kernels of a path that need no tables.
type decoders struct {
	unpack  func(dst []uint64, data []byte, layout *[4][8]uint64, width int, mask, largest uint64) uint32
	uniform func(dst []uint64, words []byte, q uint64) uint32
}

// Unpack reads residues that each have as many bits as the prime q, least
// significant first, and reports whether all are below it. Their number is a
// multiple of 64.
func (p Path) Unpack(dst []uint64, data []byte, q uint64) bool {
	width := uint(bits.Len64(q))
	size, mask := uint(len(dst))*width/8, uint64(1)<<width-1
	_ = data[size-1]
	var done uint
	var tooLarge uint64
	if p != Portable && size >= 64 {
		done = 8 * ((size-64)/width + 1) // as far as whole loads stay inside
		tooLarge = -uint64(vectorDecoders[p].unpack(dst[:done], data, p.layout(width), int(width), mask, q-1))
	}
	for i := done; i < uint(len(dst)); i++ {
		// One load holds a residue. The last loads step back to stay inside.
		position := i * width
		start := min(position/8, size-8)
		residue := binary.LittleEndian.Uint64(data[start:start+8]) >> ((position - 8*start) & 63) & mask
		dst[i] = residue
		tooLarge |= q - 1 - residue
	}
	return tooLarge>>63 == 0
}

// layout tells the unpack kernel where each of eight residues lies in its load.
func (p Path) layout(width uint) *[4][8]uint64 {
	var rows [4][8]uint64
	for lane := range uint(8) {
		position := uint64(lane * width)
		if p == AVX2 && lane >= 4 {
			position -= uint64(width / 2 * 8) // these have a load of their own
		}
		word, shift := position/32, position%32
		rows[0][lane], rows[1][lane] = word|(word+1)<<32, shift
		rows[2][lane], rows[3][lane] = (word+1)|(word+2)<<32, 32-shift
	}
	return &rows
}

// Uniform turns random 64-bit words into residues by Lemire's rejection method,
// until it runs out of either. It returns how many it wrote, and may spoil the rest
// of dst. Its time depends on the words, which must be public.
func (p Path) Uniform(dst []uint64, words []byte, q uint64) int {
	if n := min(len(dst), len(words)/8); p != Portable && n > 0 && n%8 == 0 {
		if vectorDecoders[p].uniform(dst[:n], words, q) == 0 {
			return n
		}
	}
	i, biased := 0, -q%q
	for ; len(words) >= 8 && i < len(dst); words = words[8:] {
		residue, fraction := bits.Mul64(binary.LittleEndian.Uint64(words), q)
		if dst[i] = residue; fraction >= biased {
			i++
		}
	}
	return i
}
