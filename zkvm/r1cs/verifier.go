package r1cs

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// Verifier checks one proof against the constraints given to its System.
type Verifier struct {
	*System
	points []Compressed
}

// NewVerifier starts a verifier on t, which must be in the state that the
// prover's transcript was in.
func NewVerifier(t *Transcript) *Verifier { return &Verifier{System: newSystem(t, nil)} }

// Commit adds the variable that c commits to. An invalid c fails the proof.
func (v *Verifier) Commit(c Compressed) Variable {
	variable, ok := v.commit(c)
	if ok {
		v.points = append(v.points, c)
	}
	return variable
}

// Verify runs the second phase and returns nil if the proof holds.
func (v *Verifier) Verify(proof []byte) error {
	var s Statement
	if err := v.AddTo(&s, proof); err != nil {
		return err
	}
	return s.Verify()
}

// AddTo does all of Verify but the work on points, which it adds to s. The proof
// holds only if AddTo returns nil and s then verifies.
func (v *Verifier) AddTo(s *Statement, encoded []byte) error {
	if err := v.seal(); err != nil {
		return err
	}
	defer v.finish()
	var p proof
	if err := p.decode(encoded); err != nil {
		return err
	}
	if p.hasIdentity() {
		return fmt.Errorf("%w: one of its points is the identity", ErrInvalidProof)
	}
	firstGates := v.gates
	p.sendPhase1(v.transcript)
	if err := v.runSecondPhase(); err != nil {
		return err
	}
	if want := roundsFor(v.gates); len(p.rounds) != want {
		return fmt.Errorf("%w: it has %d rounds, but %d multipliers take %d", ErrInvalidProof, len(p.rounds), v.gates, want)
	}
	v.addTerms(curve.NewEquation(s, ErrInvalidProof), &p, firstGates)
	return nil
}

func (v *Verifier) addTerms(eq curve.Equation, p *proof, firstGates int) {
	rounds, gates := len(p.rounds), v.gates
	padded := 1 << rounds
	y, z := p.sendPhase2(v.transcript)
	u, x := p.sendPolynomial(v.transcript)
	w := p.sendOpenings(v.transcript, padded)
	var c, cInverse [maxRounds + 1]Scalar // y comes last, to share the inversion
	for j := range rounds {
		c[j] = p.sendRound(v.transcript, j)
	}
	c[rounds] = y
	curve.VarTimeInvertAll(cInverse[:rounds+1], c[:])
	yInverse := cInverse[rounds]
	var xs [7]Scalar
	curve.Powers(xs[:], one, x)

	// The folded generators. Each round's challenge multiplies one half of them
	// and divides the other, so both vectors grow by doubling.
	both := make([]Scalar, 2*padded)
	g, h := both[:padded], both[padded:]
	weights := v.constraints.flatten(z, v.commitments, gates)
	curve.Powers(g[:gates], one, yInverse)
	curve.MulVec(weights[right], weights[right], g)
	curve.AddScaled(weights[output], weights[left], x)
	curve.MulVec(weights[output], weights[output], g)
	g[0], h[0] = p.a.Neg(), p.b.Neg()
	for j := range rounds {
		g[0], h[0] = g[0].Mul(cInverse[j]), h[0].Mul(c[j])
	}
	for j, size, yStep := rounds-1, 1, yInverse; j >= 0; j, size, yStep = j-1, 2*size, yStep.Mul(yStep) {
		up, down := c[j].Mul(c[j]), cInverse[j].Mul(cInverse[j])
		curve.Scale(g[size:2*size], g, up)
		curve.Scale(h[size:2*size], h, down.Mul(yStep))
		eq.Add(up, p.rounds[j][0])
		eq.Add(down, p.rounds[j][1])
	}

	// The inner-product argument opens the wire commitments to vectors whose
	// product is t(x). The second phase and the padding are scaled by u.
	curve.AddScaled(g[:gates], weights[right], x)
	for i := range h {
		h[i] = h[i].Sub(one)
	}
	for i, weight := range weights[output] {
		h[i] = h[i].Add(weight)
	}
	curve.Scale(g[firstGates:], g[firstGates:], u)
	curve.Scale(h[firstGates:], h[firstGates:], u)
	eq.SetGenerators(g, h)
	for i := range p.phase1 {
		eq.Add(xs[i+1], p.phase1[i])
		if p.phase2[i] != (Compressed{}) {
			eq.Add(xs[i+1].Mul(u), p.phase2[i])
		}
	}
	eq.AddBase(w.Mul(p.tx.Sub(p.a.Mul(p.b))))
	eq.AddBlinding(p.eBlinding.Neg())

	// t(x) opens the commitments to t, whose X² coefficient the constraints fix.
	// A private random weight lets this share an equation with the above.
	r := RandomScalar()
	delta := curve.InnerProduct(weights[right], weights[left])
	eq.AddBase(r.Mul(xs[2].Mul(delta.Sub(weights[constant][0])).Sub(p.tx)))
	eq.AddBlinding(r.Mul(p.txBlinding).Neg())
	curve.Scale(weights[committed], weights[committed], r.Mul(xs[2]).Neg())
	for j, point := range v.points {
		eq.Add(weights[committed][j], point)
	}
	for i, degree := range tDegrees {
		eq.Add(r.Mul(xs[degree]), p.t[i])
	}
}
