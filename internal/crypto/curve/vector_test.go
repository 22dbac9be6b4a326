package curve

import (
	"math/big"
	"slices"
	"testing"
)

// vectorOps share one signature: those that take a single factor take b[0].
var vectorOps = []struct {
	name        string
	apply       func(dst, a, b []Scalar)
	accumulates bool
}{
	{"MulVec", MulVec, false},
	{"Scale", func(dst, a, b []Scalar) { Scale(dst, a, b[0]) }, false},
	{"AddScaled", func(dst, a, b []Scalar) { AddScaled(dst, a, b[0]) }, true},
}

func storedAs(n *big.Int) Scalar {
	b := littleEndian(new(big.Int).Mod(n, bigOrder))
	return words(b[:])
}

// Edge operands give products that look random, so this works back from results:
// those next to a limb's end or the order carry or borrow through every limb.
func TestVectorsReachEdgeResults(t *testing.T) {
	var results []*big.Int
	for _, bit := range []uint{0, 52, 64, 104, 128, 156, 192, 208, 252} {
		for offset := range int64(3) {
			n := new(big.Int).Add(power(bit), big.NewInt(offset-1))
			results = append(results, n, new(big.Int).Neg(n))
		}
	}
	onEveryPath(t, func(t *testing.T, s *sampler) {
		for _, factor := range results {
			inverse := new(big.Int).ModInverse(new(big.Int).Mod(factor, bigOrder), bigOrder)
			if inverse == nil {
				continue
			}
			inverse.Lsh(inverse, 256) // a product of stored words is divided by this
			for _, op := range vectorOps {
				var dst, a, want []Scalar
				for _, result := range results {
					for range 4 {
						before, product := results[s.IntN(len(results))], new(big.Int).Set(result)
						if op.accumulates {
							product.Sub(product, before)
						}
						dst, want = append(dst, storedAs(before)), append(want, storedAs(result))
						a = append(a, storedAs(product.Mul(product, inverse)))
					}
				}
				op.apply(dst, a, slices.Repeat([]Scalar{storedAs(factor)}, len(a)))
				for i := range dst {
					if dst[i] != want[i] {
						t.Fatalf("%s of %x and %x: got %x, want %x", op.name, a[i], storedAs(factor), dst[i], want[i])
					}
				}
			}
		}
	})
}

func TestVectorsWriteOnlyTheirDestination(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		const size = 40
		before := s.scalars(3 * size)
		for _, op := range vectorOps {
			for n := range size - 1 {
				after := slices.Clone(before)
				op.apply(after[1:][:n], after[size:], after[2*size:])
				if after[0] != before[0] || !slices.Equal(after[1+n:], before[1+n:]) {
					t.Fatalf("%s of %d wrote elsewhere", op.name, n)
				}
			}
		}
	})
}

// A path that read on into spare capacity would compute where the others stop.
func TestVectorsRefuseShortOperands(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		dst, full := s.scalars(16), s.scalars(16)
		short := full[:15]
		for name, call := range map[string]func(){
			"MulVec's a":   func() { MulVec(dst, short, full) },
			"MulVec's b":   func() { MulVec(dst, full, short) },
			"Scale":        func() { Scale(dst, short, one) },
			"AddScaled":    func() { AddScaled(dst, short, one) },
			"InnerProduct": func() { InnerProduct(full, short) },
		} {
			t.Run(name, func(t *testing.T) {
				defer func() {
					if recover() == nil {
						t.Error("a short operand was accepted")
					}
				}()
				call()
			})
		}
	})
}
