package r1cs

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/crypto/curve"
)

// System collects gates and constraints, alike for prover and verifier. Their
// order is part of the proof. Get one from [NewProver] or [NewVerifier].
//
// Its methods return no errors. The first one sticks, makes later calls do
// nothing, and comes back from Err, Prove and Verify.
type System struct {
	transcript  *Transcript
	constraints *constraints
	witness     *wires         // nil on the verifier
	bits        []curve.Choice // the prover's gates that Bit added
	commitments int
	gates       int
	halfGate    Variable // the left wire of a gate whose right is still free, or One
	deferred    []func(Phase2)
	sealed      bool // proving or verifying has begun
	err         error
}

// Phase2 is the system once the wires of the first phase are committed, so that
// constraints may depend on random challenges.
type Phase2 struct{ *System }

// Challenge returns a scalar that the prover could not foresee in the first phase.
func (p Phase2) Challenge(label string) Scalar {
	if !p.sealed {
		p.fail(errEarly)
	}
	return p.transcript.ChallengeScalar(label)
}

var (
	errFinished = fmt.Errorf("%w: it has already been proved or verified", ErrMisuse)
	errEarly    = fmt.Errorf("%w: a challenge came in the first phase", ErrMisuse)
	errLate     = fmt.Errorf("%w: a commitment came after the first phase", ErrMisuse)
	errForeign  = fmt.Errorf("%w: a variable belongs to another system", ErrMisuse)
)

func newSystem(t *Transcript, witness *wires) *System {
	t.Append("dom-sep", []byte("r1cs v1"))
	return &System{transcript: t, constraints: newConstraints(), witness: witness}
}

// Err returns the first error so far.
func (s *System) Err() error { return s.err }

// Proving reports whether the system knows its variables' values.
func (s *System) Proving() bool { return s.witness != nil }

// Multipliers returns the number of gates so far.
func (s *System) Multipliers() int { return s.gates }

func (s *System) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *System) fits(count, limit int, what string) bool {
	if count > limit {
		s.fail(fmt.Errorf("%w: more than %d %s", ErrTooLarge, limit, what))
	}
	return s.err == nil
}

// owns reports whether every variable of sum exists here.
func (s *System) owns(sum Sum) bool {
	counts := [wireKinds]int{1, s.commitments, s.gates, s.gates, s.gates}
	for i := range sum {
		if v := sum[i].Variable; v.index() >= counts[v.kind()] {
			s.fail(errForeign)
			return false
		}
	}
	return true
}

// Value returns the secret value of sum on the prover, and 0 on the verifier.
func (s *System) Value(sum Sum) (value Scalar) {
	if s.Proving() && s.owns(sum) {
		for _, term := range sum {
			value = value.Add(term.Coefficient.Mul(*s.witness.at(term.Variable)))
		}
	}
	return value
}

// Constrain requires sum to be 0.
func (s *System) Constrain(sum Sum) {
	if s.err == nil && s.fits(len(s.constraints.entries)+max(len(sum), 1), MaxTerms, "terms") && s.owns(sum) {
		s.constraints.add(sum)
	}
}

// Gate adds a multiplier, l·r = o, whose inputs are free. The prover gives their
// values; the verifier ignores them.
func (s *System) Gate(leftValue, rightValue Scalar) (l, r, o Variable) {
	if !s.fits(s.gates+1, MaxMultipliers, "multipliers") {
		return l, r, o
	}
	if w := s.witness; w != nil {
		w[left] = append(w[left], leftValue)
		w[right] = append(w[right], rightValue)
		w[output] = append(w[output], leftValue.Mul(rightValue))
	}
	s.gates++
	return wire(left, s.gates-1), wire(right, s.gates-1), wire(output, s.gates-1)
}

// Bit adds a variable that can only be 0 or 1, at one multiplier and two
// constraints. The prover gives its value in the lowest bit; the verifier ignores
// it. Proving is faster than with the same made from Gate.
func (s *System) Bit(value uint64) Variable {
	value &= 1
	complement, bit, both := s.Gate(curve.Select(value, Scalar{}, one), curve.Select(value, one, Scalar{}))
	if s.Proving() && s.err == nil {
		s.bits = append(s.bits, curve.Choice{Index: s.gates - 1, Bit: value})
	}
	// Two wires with product 0 and total 1 are a bit and its complement.
	if s.err == nil && s.fits(len(s.constraints.entries)+4, MaxTerms, "terms") {
		s.constraints.addBit(complement, bit, both)
	}
	return bit
}

// Multiply adds a multiplier with l = a, r = b and o = a·b.
func (s *System) Multiply(a, b Sum) (l, r, o Variable) {
	l, r, o = s.Gate(s.Value(a), s.Value(b))
	s.equate(a, l)
	s.equate(b, r)
	return l, r, o
}

func (s *System) equate(sum Sum, v Variable) {
	var buffer [9]Term
	s.Constrain(append(append(buffer[:0], sum...), v.Minus()))
}

// Allocate adds a free variable, at half a multiplier each. The prover gives
// its value; the verifier ignores it.
func (s *System) Allocate(value Scalar) Variable {
	if s.halfGate == One() || s.err != nil {
		s.halfGate, _, _ = s.Gate(value, Scalar{})
		return s.halfGate
	}
	i := s.halfGate.index()
	s.halfGate = One()
	if w := s.witness; w != nil {
		w[right][i], w[output][i] = value, value.Mul(w[left][i])
	}
	return wire(right, i)
}

// Defer runs build in the second phase, after those deferred before it. In the
// second phase it runs build at once.
func (s *System) Defer(build func(Phase2)) {
	switch {
	case s.err != nil:
	case s.sealed:
		build(Phase2{s})
	default:
		s.deferred = append(s.deferred, build)
	}
}

func (s *System) commit(c Compressed) (v Variable, ok bool) {
	if s.sealed {
		s.fail(errLate)
	}
	if !s.fits(s.commitments+1, MaxCommitments, "commitments") {
		return v, false
	}
	s.transcript.AppendPoint("V", c)
	s.commitments++
	return wire(committed, s.commitments-1), true
}

// seal ends the first phase. Unless it fails, finish must follow.
func (s *System) seal() error {
	if s.sealed {
		s.fail(errFinished)
	}
	if s.err == nil {
		s.sealed, s.halfGate = true, One()
		s.transcript.AppendUint64("m", uint64(s.commitments))
	}
	return s.err
}

func (s *System) runSecondPhase() error {
	if len(s.deferred) == 0 {
		s.transcript.Append("dom-sep", []byte("r1cs-1phase"))
		return nil
	}
	s.transcript.Append("dom-sep", []byte("r1cs-2phase"))
	for _, build := range s.deferred {
		s.Defer(build)
	}
	return s.err
}

// finish gives the system's memory to the next one.
func (s *System) finish() {
	s.fail(errFinished)
	s.constraints.release()
	s.constraints, s.deferred = nil, nil
}
