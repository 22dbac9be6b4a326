package curve

import (
	"errors"
	"fmt"
	"slices"
	"testing"
)

// flaw is what is wrong with an equation.
type flaw int

const (
	sound flaw = iota
	wrongScalar
	wrongGenerator
	invalidPoint
	invalidUnusedPoint
	flaws
)

// addEquation adds an equation of the given size, closed by one last point.
func (s *sampler) addEquation(st *Statement, cause error, points, generators int, f flaw) {
	scalars, g, h := s.scalars(points+2), s.scalars(generators), s.scalars(generators)
	fixed := Combination{Base: scalars[points], Blinding: scalars[points+1], G: []Run{{0, g}}, H: []Run{{0, h}}}
	encodings, _ := s.points(points)
	decoded, _ := DecompressAll(encodings)
	total := fixed.VarTimeSum().Add(plainSum(scalars[:points], decoded))

	eq := NewEquation(st, cause)
	for i, c := range encodings {
		eq.Add(scalars[i], c)
	}
	eq.AddBase(fixed.Base)
	eq.AddBlinding(fixed.Blinding)
	eq.Add(one.Neg(), total.Compress())
	switch f {
	case wrongScalar:
		eq.AddBlinding(one)
	case wrongGenerator:
		h = append(h, one)
	case invalidPoint:
		eq.Add(one, Compressed{1})
	case invalidUnusedPoint:
		eq.Add(Scalar{}, Compressed{1})
	}
	eq.SetGenerators(g, h)
}

func TestVerdictIsTheFirstFalseEquation(t *testing.T) {
	onEveryPath(t, func(t *testing.T, s *sampler) {
		var statements []*Statement
		var want []error
		for i := range 40 {
			st, verdict := new(Statement), error(nil)
			for j := range s.IntN(6) {
				cause, f := fmt.Errorf("statement %d, equation %d", i, j), sound
				if s.IntN(4) == 0 {
					f = flaw(s.IntN(int(flaws)))
				}
				if s.addEquation(st, cause, s.IntN(5), s.IntN(2)*s.IntN(20), f); f != sound && verdict == nil {
					verdict = cause
				}
			}
			if got := st.Verify(); !errors.Is(got, verdict) {
				t.Errorf("statement %d alone: got %v, want %v", i, got, verdict)
			}
			statements, want = append(statements, st), append(want, verdict)
		}
		for _, n := range []int{0, 1, 2, 3, 7, 16, 40} {
			if got := VerifyBatch(statements[:n]); !slices.Equal(got, want[:n]) {
				t.Errorf("batch of %d: got %v, want %v", n, got, want[:n])
			}
		}
	})
}

func TestErrorsDoNotCancel(t *testing.T) {
	errFirst, errSecond := errors.New("first"), errors.New("second")
	var up, down, both Statement
	NewEquation(&up, errFirst).AddBase(one)
	NewEquation(&down, errSecond).AddBase(one.Neg())
	NewEquation(&both, errFirst).AddBase(one)
	NewEquation(&both, errSecond).AddBase(one.Neg())
	got := VerifyBatch([]*Statement{&up, &down, &both, &up})
	if want := []error{errFirst, errSecond, errFirst, errFirst}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The work is counted in the cost model's units, not timed.
func TestFloodCostsAtMostTwiceSingleVerification(t *testing.T) {
	const n = 32
	errFalse, s := errors.New("false"), newSampler()
	for _, shape := range []struct{ points, generators int }{{1, 0}, {36, 256}, {300, 0}} {
		var good, bad Statement
		s.addEquation(&good, errFalse, shape.points, shape.generators, sound)
		s.addEquation(&bad, errFalse, shape.points, shape.generators, wrongScalar)
		for _, every := range []int{1, 2, 5, n} {
			statements := slices.Repeat([]*Statement{&good}, n)
			for i := every - 1; i < n; i += every {
				statements[i] = &bad
			}
			b := newBatch(statements)
			for i, verdict := range b.verify() {
				if (verdict != nil) != (statements[i] == &bad) {
					t.Errorf("%v, every %d false: statement %d got %v", shape, every, i, verdict)
				}
			}
			if limit := 2 * n * b.cost(0, 1); b.spent > limit {
				t.Errorf("%v, every %d false: spent %d, over %d", shape, every, b.spent, limit)
			}
		}
	}
}
