package r1cs

import (
	"slices"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
	"github.com/quintet-chain/quintet/internal/crypto/transcript"
)

// Prover makes one proof for the constraints given to its System.
type Prover struct {
	*System
	blindings           []Scalar // of the commitments
	nonces              *Transcript
	leftMask, rightMask []Scalar // one per gate; they hide the wires
}

// NewProver starts a prover on t.
func NewProver(t *Transcript) *Prover {
	return &Prover{System: newSystem(t, &wires{constant: {one}})}
}

// Commit adds a secret variable, and returns the commitment for the verifier.
func (p *Prover) Commit(value, blinding Scalar) (Compressed, Variable) {
	c := Commit(value, blinding).Compress()
	variable, ok := p.commit(c)
	if ok {
		p.witness[committed] = append(p.witness[committed], value)
		p.blindings = append(p.blindings, blinding)
	}
	return c, variable
}

// Prove runs the second phase and returns the proof.
//
// If the values break a constraint the error is [ErrUnsatisfied], and the bytes
// are still returned: a well-formed proof that every verifier refuses.
func (p *Prover) Prove() ([]byte, error) {
	if err := p.seal(); err != nil {
		return nil, err
	}
	defer p.finish()
	p.nonces = transcript.Nonces(p.transcript, p.blindings...)

	var out proof
	var blindings1, blindings2 [3]Scalar
	firstGates := p.gates
	out.phase1, blindings1 = p.commitWires(0)
	out.sendPhase1(p.transcript)
	if err := p.runSecondPhase(); err != nil {
		return nil, err
	}
	if p.gates > firstGates {
		out.phase2, blindings2 = p.commitWires(firstGates)
	}
	y, z := out.sendPhase2(p.transcript)

	padded := 1 << roundsFor(p.gates)
	yPowers, yInverses := make([]Scalar, padded), make([]Scalar, padded)
	curve.Powers(yPowers, one, y)
	curve.Powers(yInverses, one, y.Invert())
	weights := p.constraints.flatten(z, p.commitments, p.gates)
	satisfied := p.satisfies(&weights)
	l, r := p.polynomials(&weights, yPowers, yInverses)

	t := l.dot(&r)
	var tBlindings [len(t)]Scalar
	var tPoints [len(tDegrees)]Point
	for i, degree := range tDegrees {
		tBlindings[degree] = p.nonce()
		tPoints[i] = Commit(t[degree], tBlindings[degree])
	}
	tBlindings[2] = curve.InnerProduct(weights[committed], p.blindings).Neg()
	copy(out.t[:], curve.CompressAll(tPoints[:]))
	u, x := out.sendPolynomial(p.transcript)

	var xs [len(t)]Scalar
	curve.Powers(xs[:], one, x)
	out.tx, out.txBlinding = curve.InnerProduct(t[:], xs[:]), curve.InnerProduct(tBlindings[:], xs[:])
	curve.AddScaled(blindings1[:], blindings2[:], u)
	out.eBlinding = curve.InnerProduct(blindings1[:], xs[1:])

	argument := innerProduct{
		l: l.at(xs[:], padded), r: r.at(xs[:], padded),
		g: slices.Repeat([]Scalar{one}, padded), h: yInverses,
		w: out.sendOpenings(p.transcript, padded),
	}
	curve.Scale(argument.g[firstGates:], argument.g[firstGates:], u)
	curve.Scale(argument.h[firstGates:], argument.h[firstGates:], u)
	argument.prove(p.transcript, &out)
	if !satisfied {
		return out.encode(), ErrUnsatisfied
	}
	return out.encode(), nil
}

func (p *Prover) nonce() Scalar { return p.nonces.ChallengeScalar("nonce") }

// commitWires commits to the gates from start on, and draws their masks.
func (p *Prover) commitWires(start int) (commitments wireCommitments, blindings [3]Scalar) {
	for range p.gates - start {
		p.leftMask, p.rightMask = append(p.leftMask, p.nonce()), append(p.rightMask, p.nonce())
	}
	// A bit's gate has the wires 1, 0, 0 or 0, 1, 0, so it only chooses between two
	// generators. Which gates those are is no secret.
	var inputs, outputs curve.Combination
	bits := slices.DeleteFunc(slices.Clone(p.bits), func(c curve.Choice) bool { return c.Index < start })
	from := start
	for _, next := range append(bits, curve.Choice{Index: p.gates}) {
		if to := next.Index; from < to {
			inputs.G = append(inputs.G, curve.Run{Start: from, Scalars: p.witness[left][from:to]})
			inputs.H = append(inputs.H, curve.Run{Start: from, Scalars: p.witness[right][from:to]})
			outputs.G = append(outputs.G, curve.Run{Start: from, Scalars: p.witness[output][from:to]})
		}
		from = next.Index + 1
	}
	masks := curve.Combination{G: []curve.Run{{Start: start, Scalars: p.leftMask[start:]}}, H: []curve.Run{{Start: start, Scalars: p.rightMask[start:]}}}
	blindings = [3]Scalar{p.nonce(), p.nonce(), p.nonce()}
	inputs.Blinding, outputs.Blinding, masks.Blinding = blindings[0], blindings[1], blindings[2]
	points := [3]Point{inputs.Sum(bits...), outputs.Sum(), masks.Sum()}
	return wireCommitments(curve.CompressAll(points[:])), blindings
}

// satisfies evaluates the flattened constraint on the witness.
func (p *Prover) satisfies(weights *wires) bool {
	var sum Scalar
	for kind := range weights {
		sum = sum.Add(curve.InnerProduct(weights[kind], p.witness[kind]))
	}
	return sum.IsZero()
}

// cubic is a polynomial whose coefficients are vectors, lowest degree first.
// Missing elements are zero.
type cubic [4][]Scalar

// polynomials returns l(X) and r(X), whose inner product has the flattened
// constraint and every gate's equation in its X² coefficient.
func (p *Prover) polynomials(weights *wires, yPowers, yInverses []Scalar) (l, r cubic) {
	vector := func() []Scalar { return make([]Scalar, p.gates) }
	l = cubic{1: vector(), 2: p.witness[output], 3: p.leftMask}
	r = cubic{0: make([]Scalar, len(yPowers)), 1: vector(), 3: vector()}
	curve.MulVec(l[1], weights[right], yInverses)
	curve.AddScaled(l[1], p.witness[left], one)
	copy(r[0], weights[output])
	curve.AddScaled(r[0], yPowers, minusOne)
	curve.MulVec(r[1], p.witness[right], yPowers)
	curve.AddScaled(r[1], weights[left], one)
	curve.MulVec(r[3], p.rightMask, yPowers)
	return l, r
}

func (c *cubic) dot(other *cubic) (t [7]Scalar) {
	for i, a := range c {
		for j, b := range other {
			t[i+j] = t[i+j].Add(curve.InnerProduct(a[:min(len(a), len(b))], b))
		}
	}
	return t
}

// at evaluates c, given the powers of the argument.
func (c *cubic) at(powers []Scalar, size int) []Scalar {
	value := make([]Scalar, size)
	for i, coefficient := range c {
		curve.AddScaled(value[:len(coefficient)], coefficient, powers[i])
	}
	return value
}
