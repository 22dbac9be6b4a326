package rns

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// The least and greatest sizes in use, and the primes on each side of every bound.
var moduli = []uint64{65537, 0x2449c0001, 0xffffe80001, 0x291f3a80001, 0x7ffffffc8001, primeFrom(1<<47, 1), 0x7fffffffe0001, primeFrom(1<<52, -1)}

func primeFrom(start, direction int64) uint64 {
	for q := start + 1; ; {
		if q += direction << 16; ring.IsPrime(uint64(q)) {
			return uint64(q)
		}
	}
}

func subRing(t testing.TB, n int, q uint64) *ring.SubRing {
	t.Helper()
	r, err := ring.NewRing(n, []uint64{q})
	if err != nil {
		t.Fatal(err)
	}
	return r.SubRings[0]
}

// draw makes operands, of which many are the extremes that the bounds are about.
type draw struct {
	*rand.Rand
	n int
	q uint64
}

func (d draw) number(limit uint64) uint64 {
	if d.IntN(2) == 0 {
		return d.Uint64N(limit)
	}
	edges := [...]uint64{0, 1, d.q / 2, d.q/2 + 1, d.q - 1, d.q, limit / 2, limit - 2, limit - 1, limit - 1}
	return edges[d.IntN(len(edges))] % limit
}

// limb is of independent numbers, or of two in runs, whose sums grow the fastest.
func (d draw) limb(limit uint64) []uint64 {
	limb, pair, run := make([]uint64, d.n), [2]uint64{d.number(limit), d.number(limit)}, d.IntN(2*bits.Len(uint(d.n)))
	for j := range limb {
		if limb[j] = pair[j>>run&1]; 1<<run > d.n {
			limb[j] = d.number(limit)
		}
	}
	return limb
}

func (d draw) pair() Pair { return Pair{d.limb(d.q), d.limb(d.q)} }

func (d draw) mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, d.q)
}

func (d draw) model(at func(j int) uint64) []uint64 {
	limb := make([]uint64, d.n)
	for j := range limb {
		limb[j] = at(j) % d.q
	}
	return limb
}

type comparison func(name string, got, want []uint64)

// onEveryPath runs a test some number of times for each path and prime.
func onEveryPath(t *testing.T, n, times int, test func(p *Prime, d draw, same comparison)) {
	for _, q := range moduli {
		if q%uint64(2*n) != 1 {
			continue
		}
		r := subRing(t, n, q)
		for _, path := range Available() {
			p, d := NewPrime(r, path), draw{rand.New(rand.NewPCG(q, uint64(n))), n, q}
			for i := range times {
				test(p, d, func(name string, got, want []uint64) {
					if !slices.Equal(got, want) {
						t.Fatalf("%s of %d points modulo %#x is wrong on %v, in case %d", name, n, q, path, i)
					}
				})
			}
		}
	}
}

// checkProducts tests a function that adds x·y/Divisor to a sum, over so many calls.
func (d draw) checkProducts(p *Prime, name string, x []uint64, calls uint64, same comparison, add func(sum, y Pair)) {
	start, y := d.pair(), d.pair()
	sum, factor := Pair{slices.Clone(start[0]), slices.Clone(start[1])}, d.mul(calls, ring.ModExp(p.Divisor(), d.q-2, d.q))
	for range calls {
		add(sum, y)
	}
	for half, got := range sum {
		p.Settle(got)
		same(name, got, d.model(func(j int) uint64 { return start[half][j] + d.mul(d.mul(x[j], y[half][j]), factor) }))
	}
}

func TestTransformsMatchLattigo(t *testing.T) {
	for logN := 6; logN <= 15; logN++ {
		onEveryPath(t, 1<<logN, max(2, 1<<12>>logN), func(p *Prime, d draw, same comparison) {
			x, got, want := d.limb(d.q), make([]uint64, d.n), make([]uint64, d.n)
			p.ring.INTT(x, want)
			p.Inverse(got, x)
			same("Inverse", got, want)
			p.Forward(got)
			same("Forward", got, x)
			p.Inverse(got, got)
			same("Inverse in place", got, want)

			n := Lifted{d.limb(1 << 52), d.limb(1 << 52), d.number(d.q), d.number(d.q)}
			p.ring.NTT(d.model(func(j int) uint64 { return n.Low[j] + d.mul(n.Radix, n.High[j]) + n.Offset }), want)
			x, a := d.limb(1<<52), d.number(d.q)
			difference := d.model(func(j int) uint64 { return d.mul(a, x[j]+d.q-want[j]) })
			p.SubtractTransformed(x, n, a, got)
			same("SubtractTransformed", x, difference)
			d.checkProducts(p, "AddTransformed", want, 1, same, func(sum, y Pair) { p.AddTransformed(sum, n, y, got) })
		})
	}
}

func TestPointwiseLoopsMatchIntegers(t *testing.T) {
	onEveryPath(t, 128, 150, func(p *Prime, d draw, same comparison) {
		x, y, a, c, got := d.limb(1<<52), d.limb(1<<52), d.number(d.q), d.number(d.q), make([]uint64, d.n)
		p.ScaleDifference(got, x, y, a, c)
		same("ScaleDifference", got, d.model(func(j int) uint64 { return d.mul(a, x[j]) + d.mul(d.q-a, y[j]) + c }))

		terms, want := make([]Term, d.IntN(5)), d.model(func(int) uint64 { return c })
		for i := range terms {
			limb, factor := d.limb(d.q), []int{1, -1, 2, -3, 255, -255}[d.IntN(6)]
			terms[i] = Term{limb, factor}
			want = d.model(func(j int) uint64 { return want[j] + d.mul(limb[j], d.q+uint64(factor)) })
		}
		p.Sum(x, c, terms)
		p.Scale(got, x, a, c)
		same("Sum and Scale", got, d.model(func(j int) uint64 { return d.mul(a, want[j]) + c }))

		d.checkProducts(p, "AddProducts", want, MaxProducts, same, func(sum, y Pair) { p.AddProducts(sum, want, y) })
	})
}

func TestTensorMatchesIntegers(t *testing.T) {
	onEveryPath(t, 128, 100, func(p *Prime, d draw, same comparison) {
		a, b, f, g, count := d.pair(), d.pair(), d.number(d.q), d.number(d.q), []uint64{1, 1, 2, 3, 250}[d.IntN(5)]
		negated, got := d.pair(), [3][]uint64{d.limb(d.q), d.limb(d.q), d.limb(d.q)}
		for half := range a {
			p.Sum(negated[half], 0, []Term{{a[half], -1}})
		}
		p.Tensor(got, func(yield func(a, b Pair) bool) {
			for i := uint64(0); i < count && yield(negated, b); i++ {
			}
		}, f, g)
		f, g = d.mul(f, d.q-count), d.mul(g, d.q-count)
		same("Tensor 0", got[0], d.model(func(j int) uint64 { return d.mul(f, d.mul(a[0][j], b[0][j])) }))
		same("Tensor 1", got[1], d.model(func(j int) uint64 { return d.mul(f, d.mul(a[0][j], b[1][j])+d.mul(a[1][j], b[0][j])) }))
		same("Tensor 2", got[2], d.model(func(j int) uint64 { return d.mul(g, d.mul(a[1][j], b[1][j])) }))
	})
}

func TestMisuseNeverReachesTheAssembly(t *testing.T) {
	p, limb := NewPrime(subRing(t, 64, moduli[0]), fastest()), make([]uint64, 64)
	good, short, n := Pair{limb, limb}, Pair{limb, limb[:8]}, Lifted{Low: limb, High: limb}
	for name, misuse := range map[string]func(){
		"small ring":      func() { NewPrime(subRing(t, 32, moduli[0]), Portable) },
		"large prime":     func() { NewPrime(subRing(t, 64, primeFrom(1<<52, 1)), Portable) },
		"Scale":           func() { p.Scale(limb, limb[:8], 1, 0) },
		"ScaleDifference": func() { p.ScaleDifference(limb, limb, limb[:8], 1, 0) },
		"Sum":             func() { p.Sum(limb, 0, []Term{{limb[:8], 1}}) },
		"AddProducts":     func() { p.AddProducts(good, limb, short) },
		"Tensor": func() {
			p.Tensor([3][]uint64{limb, limb, limb}, func(yield func(a, b Pair) bool) { yield(good, short) }, 1, 1)
		},
		"AddTransformed":      func() { p.AddTransformed(short, n, good, limb) },
		"SubtractTransformed": func() { p.SubtractTransformed(limb[:8], n, 1, limb) },
		"Forward":             func() { p.Forward(limb[:8]) },
		"Inverse":             func() { p.Inverse(limb[:8], limb) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("accepted")
				}
			}()
			misuse()
		})
	}
}

func TestChoose(t *testing.T) {
	for name, want := range map[string]Path{"": fastest(), "portable": Portable, "avx2": min(AVX2, fastest()), "neon": fastest()} {
		if got := choose(name); got != want {
			t.Errorf("%q chooses %v, want %v", name, got, want)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, q := range []uint64{0xffffe80001, 0xffffffff00001} {
		r, d := subRing(b, 1<<14, q), draw{rand.New(rand.NewPCG(1, 2)), 1 << 14, q}
		x, y, z := d.limb(q), d.limb(q), d.limb(q)
		for _, path := range Available() {
			p := NewPrime(r, path)
			run := func(name string, kernel func()) {
				b.Run(fmt.Sprintf("%s/%d/%v", name, bits.Len64(q), path), func(b *testing.B) {
					for b.Loop() {
						kernel()
					}
				})
			}
			run("Forward", func() { p.Forward(z) })
			run("Inverse", func() { p.Inverse(z, x) })
			run("ScaleDifference", func() { p.ScaleDifference(z, x, y, 3, 5) })
		}
	}
}
