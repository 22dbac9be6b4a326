package simd

import "math/bits"

// Multipliers are cut into signed digits by adding half the base to every window
// at once, then taking it from each digit: one long addition does all the
// carrying. Window lane·passes + pass goes to that lane in that pass.

// recode writes the digits of multiplier i to out[i], out[i+stride], and so on.
func recode(out []digits, stride int, multipliers []Integer, s shape) {
	if s.width == maxWidth {
		for i := range multipliers {
			recodeBytes(out[i:], stride, &multipliers[i])
		}
		return
	}
	var halves [5]uint64
	for window := range Lanes * s.passes {
		bit := window*s.width + s.width - 1
		halves[bit/64] |= 1 << (bit % 64)
	}
	width := uint(s.width) % 64
	mask, half := uint64(1)<<width-1, uint64(1)<<width>>1
	for i := range multipliers {
		var k [6]uint64
		var carry uint64
		for j, word := range &multipliers[i] {
			k[j], carry = bits.Add64(word, halves[j], carry)
		}
		k[4] = halves[4] + carry
		for lane := range Lanes {
			at := uint(lane * s.passes * s.width)
			chunk := k[at/64]>>(at%64) | k[at/64+1]<<1<<(63-at%64)
			for pass := range s.passes {
				out[i+pass*stride][lane] = int8(chunk&mask - half)
				chunk >>= width
			}
		}
	}
}

// recodeBytes is recode for the widest window, whose digits are simply bytes.
func recodeBytes(out []digits, stride int, k *Integer) {
	const halves = 0x8080808080808080
	d0, d1, d2, d3 := &out[0], &out[stride], &out[2*stride], &out[3*stride]
	var carry uint64
	for j, w := range k {
		w, carry = bits.Add64(w, halves, carry)
		w ^= halves
		d0[2*j], d1[2*j], d2[2*j], d3[2*j] = int8(w), int8(w>>8), int8(w>>16), int8(w>>24)
		d0[2*j+1], d1[2*j+1], d2[2*j+1], d3[2*j+1] = int8(w>>32), int8(w>>40), int8(w>>48), int8(w>>56)
	}
}
