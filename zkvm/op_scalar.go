package zkvm

import (
	"fmt"
	"math/bits"
)

func (m *machine) opScalar() error {
	s := Scalar(m.now.Data)
	if !s.reduced() {
		return ErrBadScalar
	}
	m.push(s)
	return nil
}

// opPoint leaves decompression to the deferred checks, where it is batched.
func (m *machine) opPoint() error {
	p := &point{Point: Point(m.now.Data), pushedAt: m.place}
	m.points = append(m.points, p)
	m.push(p)
	return nil
}

func (m *machine) opString() error {
	m.push(String(m.now.Data))
	return nil
}

func (m *machine) opNeg() error {
	m.push(pop[Scalar](m).Neg())
	return nil
}

func (m *machine) opAdd() error {
	m.push(pop[Scalar](m).Add(pop[Scalar](m)))
	return nil
}

func (m *machine) opMul() error {
	m.push(pop[Scalar](m).Mul(pop[Scalar](m)))
	return nil
}

func (m *machine) opEq() error {
	if b, a := pop[Scalar](m), pop[Scalar](m); a != b {
		return fmt.Errorf("%w: %s and %s", ErrNotEqual, scalarText(a), scalarText(b))
	}
	return nil
}

func (m *machine) opRange() error {
	width, err := m.width()
	if err != nil {
		return err
	}
	_, err = inRange(m.at(0).(Scalar), width)
	return err
}

// width returns the n of range:n or zkrange:n.
func (m *machine) width() (int, error) {
	if m.now.M < 1 || m.now.M > quantityBits {
		return 0, fmt.Errorf("%w: a range has 1 to %d bits, not %d", ErrImmediate, quantityBits, m.now.M)
	}
	return int(m.now.M), nil
}

func inRange(s Scalar, width int) (uint64, error) {
	n, ok := s.Uint64()
	if !ok || bits.Len64(n) > width {
		return 0, fmt.Errorf("%w: %s does not fit in %d bits", ErrRange, scalarText(s), width)
	}
	return n, nil
}
