package r1cs

// Variable is a wire of one [System]. The zero value is the constant 1.
type Variable struct{ id uint32 }

type wireKind uint32

const (
	constant wireKind = iota
	committed
	left
	right
	output
	wireKinds
)

const kindBits = 3

func wire(kind wireKind, index int) Variable { return Variable{uint32(index)<<kindBits | uint32(kind)} }

func (v Variable) kind() wireKind { return wireKind(v.id & (1<<kindBits - 1)) }
func (v Variable) index() int     { return int(v.id >> kindBits) }

// wires holds one scalar for each wire.
type wires [wireKinds][]Scalar

func (w *wires) at(v Variable) *Scalar { return &w[v.kind()][v.index()] }

// Term is a variable times a public coefficient.
type Term struct {
	Variable    Variable
	Coefficient Scalar
}

// Sum is a linear combination of variables. A [System] never keeps one.
type Sum []Term

var (
	one      = ScalarFromUint64(1)
	minusOne = one.Neg()
)

// One returns the variable that is always 1.
func One() Variable { return Variable{} }

// Constant returns the term k.
func Constant(k Scalar) Term { return Term{Coefficient: k} }

// Times returns the term k·v.
func (v Variable) Times(k Scalar) Term { return Term{v, k} }

// Plus returns the term +v.
func (v Variable) Plus() Term { return Term{v, one} }

// Minus returns the term -v.
func (v Variable) Minus() Term { return Term{v, minusOne} }
