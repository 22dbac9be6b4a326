package privacy

import (
	"math/bits"
	"math/rand/v2"
)

// Sampler draws from discrete Gaussians exactly, by the method of Canonne, Kamath
// and Steinke (2020). It uses integers only, since the gaps between floating-point
// numbers give away what noise was added to. Its time depends on what it draws, so
// it must run where single draws cannot be timed.
type Sampler struct{ random *rand.Rand }

// NewSampler returns a sampler whose draws follow from a secret seed. They must
// never change: two versions of a draw, dealt under one mask, would leak.
func NewSampler(seed [32]byte) Sampler { return Sampler{rand.New(rand.NewChaCha8(seed))} }

// Draw returns z with a probability in proportion to exp(-z²/2σ²), for a rung's σ².
func (s Sampler) Draw(rung int) int64 {
	variance := Variance(rung)
	scale := squareRoot(variance/VarianceUnit) + 1
	denominator := 2 * variance * VarianceUnit * scale * scale // below 2^54
	for {
		magnitude, negative := s.laplace(scale)
		// Keep it with probability exp(-(magnitude - σ²/scale)² / 2σ²). The quotient
		// fits unless laplace has won 2^30 tosses in a row.
		scaled := magnitude * scale * VarianceUnit
		distance := max(scaled, variance) - min(scaled, variance)
		high, low := bits.Mul64(distance, distance)
		whole, rest := bits.Div64(high, low, denominator)
		for whole > 0 && s.decay(1, 1) {
			whole--
		}
		switch {
		case whole > 0 || !s.decay(rest, denominator):
		case negative:
			return -int64(magnitude)
		default:
			return int64(magnitude)
		}
	}
}

// laplace draws z with a probability in proportion to exp(-|z|/scale).
func (s Sampler) laplace(scale uint64) (magnitude uint64, negative bool) {
	for {
		if magnitude = s.random.Uint64N(scale); !s.decay(magnitude, scale) {
			continue
		}
		for s.decay(1, 1) {
			magnitude += scale
		}
		if negative = s.chance(1, 2); !negative || magnitude > 0 {
			return magnitude, negative
		}
	}
}

// decay is true with probability exp(-n/d), for n up to d.
func (s Sampler) decay(n, d uint64) bool {
	k := uint64(1)
	for s.chance(n, d) && s.chance(1, k) {
		k++
	}
	return k%2 == 1
}

func (s Sampler) chance(n, d uint64) bool { return n >= d || s.random.Uint64N(d) < n }

// squareRoot rounds down, for n below 2^22.
func squareRoot(n uint64) (root uint64) {
	for bit := uint64(1) << 10; bit > 0; bit >>= 1 {
		if (root+bit)*(root+bit) <= n {
			root += bit
		}
	}
	return root
}
