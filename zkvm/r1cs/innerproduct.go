package r1cs

import "github.com/quintet-chain/quintet/internal/crypto/curve"

// innerProduct proves knowledge of l and r, with their inner product, in
// logarithmic space.
//
// It may take variable time: l and r are uniformly masked, and the protocol
// would be zero-knowledge even if it sent them in the clear.
type innerProduct struct {
	l, r []Scalar // halved every round
	// Most rounds fold only the generators' factors: base j is the sum of
	// g[i]·G[i] over i = j mod len(l).
	g, h       []Scalar
	generators curve.Generators
	w          Scalar // the inner product's base is w·B
}

// Folding the generators themselves costs about as much as two rounds, and makes
// later rounds cheaper. It pays once they shrink by foldRatio, if foldSize or more
// are left.
const foldRatio, foldSize = 8, 16

func (a *innerProduct) prove(t *Transcript, out *proof) {
	for half := len(a.l) / 2; half > 0; half /= 2 {
		lLow, lHigh, rLow, rHigh := a.l[:half], a.l[half:], a.r[:half], a.r[half:]
		cross := []Point{a.cross(lLow, half, rHigh, 0), a.cross(lHigh, 0, rLow, half)}
		out.rounds = append(out.rounds, [2]Compressed(curve.CompressAll(cross)))

		var inverse [1]Scalar
		c := out.sendRound(t, len(out.rounds)-1)
		curve.VarTimeInvertAll(inverse[:], []Scalar{c})
		a.l, a.r = fold(lLow, c, lHigh, inverse[0]), fold(rLow, inverse[0], rHigh, c)
		scaleHalves(a.g, half, inverse[0], c)
		scaleHalves(a.h, half, c, inverse[0])
		if len(a.g) == foldRatio*half && half >= foldSize {
			a.generators = a.generators.VarTimeFold(a.g, a.h, half)
			a.g, a.h = a.g[:half], a.h[:half]
		}
	}
	out.a, out.b = a.l[0], a.r[0]
}

// cross commits to half of l and of r, on the bases from the given offsets.
func (a *innerProduct) cross(l []Scalar, gOffset int, r []Scalar, hOffset int) Point {
	c := curve.Combination{
		Over: a.generators,
		Base: a.w.Mul(curve.InnerProduct(l, r)),
		G:    spread(l, a.g, gOffset),
		H:    spread(r, a.h, hOffset),
	}
	return c.VarTimeSum()
}

// spread turns multiples of folded bases into multiples of the generators.
func spread(values, factors []Scalar, offset int) []curve.Run {
	half := len(values)
	scalars, runs := make([]Scalar, len(factors)/2), make([]curve.Run, len(factors)/2/half)
	for i := range runs {
		runs[i] = curve.Run{Start: 2*half*i + offset, Scalars: scalars[half*i:][:half]}
		curve.MulVec(runs[i].Scalars, values, factors[runs[i].Start:])
	}
	return runs
}

func fold(low []Scalar, lowFactor Scalar, high []Scalar, highFactor Scalar) []Scalar {
	curve.Scale(low, low, lowFactor)
	curve.AddScaled(low, high, highFactor)
	return low
}

func scaleHalves(factors []Scalar, half int, low, high Scalar) {
	for ; len(factors) > 0; factors = factors[2*half:] {
		curve.Scale(factors[:half], factors, low)
		curve.Scale(factors[half:2*half], factors[half:], high)
	}
}
