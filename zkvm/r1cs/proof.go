package r1cs

import (
	"fmt"
	"math/bits"
	"slices"
)

const maxRounds = 15 // log2(MaxMultipliers)

// wireCommitments commit to one phase's gate inputs, outputs and their masks.
type wireCommitments [3]Compressed

type proof struct {
	phase1, phase2 wireCommitments
	t              [5]Compressed // commit to the coefficients of t(X) in tDegrees
	tx             Scalar
	txBlinding     Scalar
	eBlinding      Scalar
	rounds         [][2]Compressed // L and R of the inner-product argument
	a, b           Scalar
}

// tDegrees leaves out 2, as the verifier works that coefficient out itself.
var tDegrees = [5]int{1, 3, 4, 5, 6}

// roundsFor returns log2 of the padded number of gates.
func roundsFor(gates int) int { return bits.Len(uint(max(gates, 1) - 1)) }

// ProofSize returns the length in bytes of a proof with that many multipliers,
// given whether any of them is in the second phase.
func ProofSize(multipliers int, secondPhase bool) int {
	words := 13 + 2*roundsFor(multipliers)
	if secondPhase {
		words += 3
	}
	return 1 + 32*words
}

func (p *proof) encode() []byte {
	out := []byte{0}
	points := func(points ...Compressed) {
		for _, point := range points {
			out = append(out, point[:]...)
		}
	}
	points(p.phase1[:]...)
	if p.phase2 != (wireCommitments{}) {
		out[0] = 1
		points(p.phase2[:]...)
	}
	points(p.t[:]...)
	points(p.tx.Bytes(), p.txBlinding.Bytes(), p.eBlinding.Bytes())
	for _, round := range p.rounds {
		points(round[:]...)
	}
	points(p.a.Bytes(), p.b.Bytes())
	return out
}

// decode accepts only what encode writes. Points are checked when they are used.
func (p *proof) decode(data []byte) (err error) {
	if len(data) == 0 {
		return fmt.Errorf("%w: it is empty", ErrMalformedProof)
	}
	if data[0] > 1 {
		return fmt.Errorf("%w: unknown format %d", ErrMalformedProof, data[0])
	}
	twoPhases := data[0] == 1
	extra := len(data) - ProofSize(0, twoPhases)
	if extra < 0 || extra%64 != 0 || extra/64 > maxRounds {
		return fmt.Errorf("%w: no proof is %d bytes long", ErrMalformedProof, len(data))
	}
	offset := 1
	points := func(out []Compressed) {
		for i := range out {
			offset += copy(out[i][:], data[offset:])
		}
	}
	scalar := func() Scalar {
		s, ok := DecodeScalar([32]byte(data[offset:]))
		if !ok && err == nil {
			err = fmt.Errorf("%w: the scalar at byte %d is not reduced", ErrMalformedProof, offset)
		}
		offset += 32
		return s
	}
	points(p.phase1[:])
	if twoPhases {
		if points(p.phase2[:]); p.phase2 == (wireCommitments{}) {
			return fmt.Errorf("%w: an empty second phase is written out", ErrMalformedProof)
		}
	}
	points(p.t[:])
	p.tx, p.txBlinding, p.eBlinding = scalar(), scalar(), scalar()
	p.rounds = make([][2]Compressed, extra/64)
	for i := range p.rounds {
		points(p.rounds[i][:])
	}
	p.a, p.b = scalar(), scalar()
	return err
}

// hasIdentity reports whether a point that must be blinded is the identity.
func (p *proof) hasIdentity() bool {
	in := func(points []Compressed) bool { return slices.Contains(points, Compressed{}) }
	return in(p.phase1[:]) || in(p.t[:]) || slices.ContainsFunc(p.rounds, func(r [2]Compressed) bool { return in(r[:]) })
}

// The methods below are the protocol's messages in order, each with the
// challenges that answer it. Prover and verifier share them.

func (p *proof) sendPhase1(t *Transcript) {
	for i, label := range [...]string{"A_I1", "A_O1", "S1"} {
		t.AppendPoint(label, p.phase1[i])
	}
}

func (p *proof) sendPhase2(t *Transcript) (y, z Scalar) {
	for i, label := range [...]string{"A_I2", "A_O2", "S2"} {
		t.AppendPoint(label, p.phase2[i])
	}
	return t.ChallengeScalar("y"), t.ChallengeScalar("z")
}

func (p *proof) sendPolynomial(t *Transcript) (u, x Scalar) {
	for i, label := range [...]string{"T_1", "T_3", "T_4", "T_5", "T_6"} {
		t.AppendPoint(label, p.t[i])
	}
	return t.ChallengeScalar("u"), t.ChallengeScalar("x")
}

func (p *proof) sendOpenings(t *Transcript, padded int) (w Scalar) {
	t.AppendScalar("t_x", p.tx)
	t.AppendScalar("t_x_blinding", p.txBlinding)
	t.AppendScalar("e_blinding", p.eBlinding)
	w = t.ChallengeScalar("w")
	t.Append("dom-sep", []byte("ipp v1"))
	t.AppendUint64("n", uint64(padded))
	return w
}

func (p *proof) sendRound(t *Transcript, round int) Scalar {
	t.AppendPoint("L", p.rounds[round][0])
	t.AppendPoint("R", p.rounds[round][1])
	return t.ChallengeScalar("u")
}
