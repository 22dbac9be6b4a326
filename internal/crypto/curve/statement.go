package curve

// Statement is a list of equations, each saying that a sum of multiples of
// points is the identity. Building one does no work on points. The zero value
// is the empty statement, which is true.
type Statement struct {
	equations []equation
	scalars   []Scalar
	points    []Compressed
}

type equation struct {
	cause          error
	start, end     int // its part of the statement's scalars and points
	base, blinding Scalar
	g, h           []Scalar
}

// Equation adds terms to one equation of a statement. It is good only until
// the next equation starts.
type Equation struct {
	s     *Statement
	index int
}

// NewEquation starts an equation in s. cause, which must not be nil, is the
// verdict if the equation is false or one of its points is not a valid encoding.
// It is no method because package r1cs exports Statement.
func NewEquation(s *Statement, cause error) Equation {
	if cause == nil {
		panic("curve: an equation needs a cause")
	}
	if s.points == nil {
		const typical = 48
		s.scalars, s.points = make([]Scalar, 0, typical), make([]Compressed, 0, typical)
	}
	s.equations = append(s.equations, equation{cause: cause, start: len(s.points), end: len(s.points)})
	return Equation{s, len(s.equations) - 1}
}

func (e Equation) open() *equation {
	if e.index != len(e.s.equations)-1 {
		panic("curve: a later equation has started")
	}
	return &e.s.equations[e.index]
}

// Add adds k·p.
func (e Equation) Add(k Scalar, p Compressed) {
	e.open().end++
	e.s.scalars, e.s.points = append(e.s.scalars, k), append(e.s.points, p)
}

// AddBase adds k·B.
func (e Equation) AddBase(k Scalar) {
	eq := e.open()
	eq.base = eq.base.Add(k)
}

// AddBlinding adds k·B2.
func (e Equation) AddBlinding(k Scalar) {
	eq := e.open()
	eq.blinding = eq.blinding.Add(k)
}

// SetGenerators gives the equation the terms g[i]·G[i] and h[i]·H[i]. It keeps
// the slices.
func (e Equation) SetGenerators(g, h []Scalar) {
	eq := e.open()
	eq.g, eq.h = g, h
}

// Verify returns nil, or the cause of the first false equation.
func (s *Statement) Verify() error { return VerifyBatch([]*Statement{s})[0] }
