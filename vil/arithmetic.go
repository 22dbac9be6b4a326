package vil

import "fmt"

func (m *machine) peekNumbers(position byte) (*cell, error) {
	c, err := m.peek(position)
	if err == nil && c.kind != KindScalar && c.kind != KindVector {
		return nil, wrongKind(int(position), c.kind, "a scalar or a vector")
	}
	return c, err
}

// elementwise updates the top by the value at a position, which stays.
func elementwise(symbol string, apply kernel) handler {
	return func(m *machine, operand []byte) error {
		top, err := m.peekNumbers(0)
		if err != nil {
			return err
		}
		other, err := m.peekNumbers(operand[0])
		if err != nil {
			return err
		}
		mask := 0
		if other.kind == KindVector {
			if top.kind == KindScalar {
				return fmt.Errorf("%w: a scalar on top cannot take the result of a vector; SWAP them", ErrType)
			}
			if len(top.list) != len(other.list) {
				return fmt.Errorf("%w: the top has %d items and position %d has %d", ErrLength, len(top.list), operand[0], len(other.list))
			}
			mask = -1
		}
		a, b := top.words(), other.words()
		i := apply(a, b, mask)
		if i == len(a) {
			return nil
		}
		err = arithmeticError(a[i], symbol, b[i&mask])
		if top.kind == KindVector {
			return fmt.Errorf("%w, at item %d", err, i+1)
		}
		return err
	}
}

func arithmeticError(a word, symbol string, b word) error {
	expression := fmt.Sprintf("%s %s %s", Amount(a), symbol, Amount(b))
	switch {
	case symbol == "-":
		return fmt.Errorf("%w: %s is below zero", ErrOverflow, expression)
	case b == word{}:
		return fmt.Errorf("%w: %s", ErrDivisionByZero, expression)
	}
	return fmt.Errorf("%w: %s is above the largest amount", ErrOverflow, expression)
}

func squareRoot(root func(word) word) handler {
	return func(m *machine, _ []byte) error {
		top, err := m.peekNumbers(0)
		if err != nil {
			return err
		}
		items := top.words()
		for i, w := range items {
			items[i] = root(w)
		}
		return nil
	}
}

// aggregate pushes one scalar for the vector on top.
func aggregate(reduce func([]word) (word, error)) handler {
	return func(m *machine, _ []byte) error {
		top, err := m.peekKind(0, KindVector)
		if err != nil {
			return err
		}
		result, err := reduce(top.list)
		if err != nil {
			return err
		}
		return m.pushWord(KindScalar, result)
	}
}

// replacing makes the value that h pushes take the place of the top.
func replacing(h handler) handler {
	return func(m *machine, operand []byte) error {
		if err := h(m, operand); err != nil {
			return err
		}
		m.keepTop(1, len(m.stack)-2)
		return nil
	}
}

func sum(items []word) (total word, err error) {
	for i, w := range items {
		next, carry := total.plus(w)
		if carry != 0 {
			return word{}, fmt.Errorf("%w, at item %d", arithmeticError(total, "+", w), i+1)
		}
		total = next
	}
	return total, nil
}

func least(items []word) (word, error) {
	best := maxWord
	for _, w := range items {
		best = choose(w.below(best), w, best)
	}
	return best, nil
}

func greatest(items []word) (best word, err error) {
	for _, w := range items {
		best = choose(best.below(w), w, best)
	}
	return best, nil
}
