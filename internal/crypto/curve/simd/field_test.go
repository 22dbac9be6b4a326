package simd

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

const limbBound = 1<<51 + 1<<36

var prime = new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 255), big.NewInt(19))

// sample mixes random limbs with those at the ends of their range and around p.
// 2^51 - 1 times 2^51 + 1 fills both halves of an IFMA product.
func sample(random *rand.Rand) (v Field) {
	edges := []uint64{0, 1, 18, 19, 1<<26 - 1, 1 << 26, limbMask - 19, limbMask - 18, limbMask - 17, limbMask, limbMask + 1, limbMask + 2, limbBound - 1}
	edge := func() uint64 { return edges[random.IntN(len(edges))] }
	for lane := range Lanes {
		kind, same := random.IntN(4), edge()
		for limb := range v {
			v[limb][lane] = [...]uint64{random.Uint64N(limbBound), edge(), same, same}[kind]
		}
		if kind == 3 {
			v[0][lane] = edge()
		}
	}
	return v
}

func (v *Field) big(t *testing.T, lane int) *big.Int {
	n := new(big.Int)
	for limb := len(v) - 1; limb >= 0; limb-- {
		if v[limb][lane] >= limbBound {
			t.Fatalf("limb %#x is out of bounds", v[limb][lane])
		}
		n.Lsh(n, 51).Add(n, new(big.Int).SetUint64(v[limb][lane]))
	}
	return n
}

func TestFieldMatchesBigIntegers(t *testing.T) {
	ops := []struct {
		name  string
		apply func(v, a, b *Field)
		model func(z, a, b *big.Int) *big.Int
	}{
		{"add", (*Field).add, (*big.Int).Add},
		{"sub", (*Field).sub, (*big.Int).Sub},
		{"mul", (*Field).mul, (*big.Int).Mul},
		{"square", func(v, a, _ *Field) { v.square(a) }, func(z, a, _ *big.Int) *big.Int { return z.Mul(a, a) }},
		{"reduce", func(v, a, _ *Field) { v.reduce(a) }, func(z, a, _ *big.Int) *big.Int { return z.Set(a) }},
	}
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			random := rand.New(rand.NewPCG(1, 1))
			for range 1000 {
				a, b := sample(random), sample(random)
				for _, op := range ops {
					v := a // results overwrite an operand, as they often do in use
					op.apply(&v, &v, &b)
					for lane := range Lanes {
						got, want := v.big(t, lane), op.model(new(big.Int), a.big(t, lane), b.big(t, lane))
						if op.name != "reduce" {
							got.Mod(got, prime)
						}
						if got.Cmp(want.Mod(want, prime)) != 0 {
							t.Fatalf("%s of %x and %x: got %x, want %x", op.name, a.big(t, lane), b.big(t, lane), got, want)
						}
					}
				}
			}
		})
	}
}

// Whether an element reaches p can hang on a carry through all five limbs.
func TestReduceOnEveryCarryChain(t *testing.T) {
	low := []uint64{0, limbMask - 19, limbMask - 18, limbMask, limbMask + 1, limbBound - 1}
	high := []uint64{0, limbMask - 1, limbMask, limbMask + 1, limbBound - 1}
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			for i := range len(low) * 5 * 5 * 5 * 5 {
				e := element{low[i/625], high[i/125%5], high[i/25%5], high[i/5%5], high[i%5]}
				a, lane := broadcast(e), i%Lanes
				var v Field
				v.reduce(&a)
				// The encoding also shows a limb that was left above 51 bits.
				got, want := v.bytes(lane), [32]byte{}
				slices.Reverse(new(big.Int).Mod(a.big(t, lane), prime).FillBytes(want[:]))
				if got != want {
					t.Fatalf("%x: got %x, want %x", e, got, want)
				}
			}
		})
	}
}

// The formulas are polynomials, so they can be compared off the curve, where
// extreme limbs strain the bounds that the fused kernels rely on.
func TestPointKernelsMatchPortable(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	point := func() Point { return Point{sample(random), sample(random), sample(random), sample(random)} }
	for range 1000 {
		var entries table
		var d digits
		var flat [1 + Lanes]Affine
		var list [3]picks
		var idle Mask
		for i := range entries {
			entries[i], d[i] = point(), int8(random.IntN(17)-8)
		}
		for lane := range Lanes {
			entries[2].x.getLane(lane, &flat[1+lane].yPlusX)
			entries[2].y.getLane(lane, &flat[1+lane].yMinusX)
			entries[2].t.getLane(lane, &flat[1+lane].twoDT)
			idle[lane] = allOnesIfZero(uint64(uint8(d[lane])))
			for i := range list {
				list[i][lane] = 2 + random.Uint32N(2*Lanes)
			}
		}
		run := func(path Path) (results [5]Point) {
			defer Use(path)()
			results[0].add(&entries[0], &entries[1])
			results[1] = entries[0]
			results[1].double(2)
			results[2].lookup(&entries, &d)
			rows := make([]bucketRow, 9)
			var chosen bucketRow
			for lane, digit := range d {
				entries[0].getLane(lane, &rows[max(digit, -digit)][lane])
			}
			fillBuckets(rows, flat[1:2], []digits{d})
			for lane, digit := range d {
				chosen[lane] = rows[max(digit, -digit)][lane]
			}
			results[3].loadBuckets(&chosen)
			results[4] = entries[0]
			results[4].addPicks(flat[:], list[:], (*single).addSecret)
			// Only vector kernels add where there is nothing to add.
			results[3].assign(&identity, &idle)
			for i := range results {
				for _, v := range []*Field{&results[i].x, &results[i].y, &results[i].z, &results[i].t} {
					v.big(t, i) // checks the bounds
					v.reduce(v)
				}
			}
			return results
		}
		want := run(Portable)
		for _, path := range Available()[1:] {
			for i, got := range run(path) {
				if got != want[i] {
					t.Fatalf("%v differs in %s", path, [...]string{"add", "double", "lookup", "buckets", "picks"}[i])
				}
			}
		}
	}
}

func TestLooseLimbsMultiply(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	value := func(e *element) *big.Int {
		n := new(big.Int)
		for _, limb := range slices.Backward(e[:]) {
			n.Lsh(n, 51).Add(n, new(big.Int).SetUint64(limb))
		}
		return n
	}
	for round := range 1000 {
		var a, b, product, square element
		for i := range a {
			below := uint64(1) << (round % 55)
			a[i], b[i] = 1<<54-1-random.Uint64N(below), 1<<54-1-random.Uint64N(below)
		}
		product.mul(&a, &b)
		square.square(&a)
		for _, c := range [][2]*element{{&product, &b}, {&square, &a}} {
			got, want := broadcast(*c[0]), new(big.Int).Mul(value(&a), value(c[1]))
			if want.Sub(want, got.big(t, 0)).Mod(want, prime).Sign() != 0 {
				t.Fatalf("%x times %x is not %x", a, *c[1], *c[0])
			}
		}
	}
}

func TestSelectionMatchesIndexing(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, path := range Available() {
		restore := Use(path)
		for range 50 {
			var entries, got [Lanes]Affine
			var indexes [Lanes]uint32
			p := Point{sample(random), sample(random), sample(random), sample(random)}
			p.affine(entries[:], 1)
			for lane := range indexes {
				indexes[lane] = random.Uint32()
			}
			selectEntries(&got, &entries, &indexes)
			for lane, index := range indexes {
				if got[lane] != entries[index%secretEntries] {
					t.Fatalf("%v: index %#x selected another entry", path, index)
				}
			}
		}
		restore()
	}
}

func TestChoose(t *testing.T) {
	for _, path := range Available() {
		if got := choose(path.String()); got != path {
			t.Errorf("asked for %v, got %v", path, got)
		}
	}
	for _, name := range []string{"", "abacus"} {
		if got := choose(name); got != fastest() {
			t.Errorf("asked for %q, got %v", name, got)
		}
	}
}
