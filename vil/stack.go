package vil

import (
	"fmt"
	"math/bits"
	"slices"
)

// cell is a value on the stack or in a register. It alone owns its list.
type cell struct {
	list []word  // of a vector or labels
	one  [1]word // of a scalar or a label
	kind Kind    // 0 in an empty register
}

func (c *cell) words() []word {
	if c.list != nil {
		return c.list
	}
	return c.one[:]
}

func (c *cell) length() int  { return len(c.words()) }
func (c *cell) value() Value { return Value{c.kind, encodeWords(c.words())} }

// set copies field by field, which is several times faster than an assignment
// when the source was itself just written that way.
func (c *cell) set(kind Kind, one word, list []word) { c.kind, c.one[0], c.list = kind, one, list }

// moveTo hands the value over to another cell, which must own no list.
func (c *cell) moveTo(target *cell) {
	target.set(c.kind, c.one[0], c.list)
	c.kind, c.list = 0, nil
}

func (m *machine) push(kind Kind, one word, list []word) error {
	n := len(m.stack)
	if n == m.stackRoom {
		if err := m.makeRoom(1); err != nil {
			return err
		}
	}
	m.stack = m.stack[:n+1]
	m.stack[n].set(kind, one, list)
	return nil
}

func (m *machine) pushWord(kind Kind, w word) error { return m.push(kind, w, nil) }

// pushList pushes a new list of n items, for the caller to fill.
func (m *machine) pushList(kind Kind, n int) ([]word, error) {
	list, err := m.allocate(n)
	if err != nil {
		return nil, err
	}
	return list, m.push(kind, word{}, list)
}

func (m *machine) pushValue(v Value) error {
	if !v.kind.isList() {
		return m.pushWord(v.kind, readWord(v.data))
	}
	if err := m.meter.Charge(decodePrice, uint64(v.Len())); err != nil {
		return err
	}
	list, err := m.pushList(v.kind, v.Len())
	decodeWords(list, v.data)
	return err
}

func (m *machine) pushCopy(c *cell) error {
	if !c.kind.isList() {
		return m.pushWord(c.kind, c.one[0])
	}
	original := c.list
	list, err := m.pushList(c.kind, len(original))
	copy(list, original)
	return err
}

// makeRoom readies the stack for n more values. It doubles, and beyond its
// first size the run pays for it as memory.
func (m *machine) makeRoom(n int) error {
	const firstSize, wordsPerCell = 256, 3
	needed := len(m.stack) + n
	if needed <= m.stackRoom {
		return nil
	}
	if needed > MaxStack {
		return fmt.Errorf("%w: the stack holds %d values at most", ErrLimit, MaxStack)
	}
	m.stackRoom = 1 << bits.Len(uint(max(needed, firstSize)-1))
	if m.stackRoom > firstSize {
		if err := m.meter.Charge(memoryPrice, uint64(m.stackRoom*wordsPerCell)); err != nil {
			return err
		}
	}
	m.stack = slices.Grow(m.stack, m.stackRoom-len(m.stack))
	return nil
}

// top returns the top n values of the running code's stack, deepest first.
func (m *machine) top(n int) ([]cell, error) {
	if len(m.stack)-n < m.frame.stackBase {
		return nil, m.underflow(n)
	}
	return m.stack[len(m.stack)-n:], nil
}

func (m *machine) underflow(needed int) error {
	return fmt.Errorf("%w: needs a depth of %d, and the stack has %d", ErrStackUnderflow, needed, len(m.stack)-m.frame.stackBase)
}

// peek returns the value at a position below the top, until the next push.
func (m *machine) peek(position byte) (*cell, error) {
	i := len(m.stack) - 1 - int(position)
	if i < m.frame.stackBase {
		return nil, m.underflow(int(position) + 1)
	}
	return &m.stack[i], nil
}

func (m *machine) peekKind(position byte, kind Kind) (*cell, error) {
	c, err := m.peek(position)
	if err == nil && c.kind != kind {
		return nil, wrongKind(int(position), c.kind, kind.phrase())
	}
	return c, err
}

func (m *machine) peekList(position byte) (*cell, error) {
	c, err := m.peek(position)
	if err == nil && !c.kind.isList() {
		return nil, wrongKind(int(position), c.kind, "a vector or labels")
	}
	return c, err
}

func wrongKind(position int, got Kind, want string) error {
	return fmt.Errorf("%w: position %d holds %s, not %s", ErrType, position, got.phrase(), want)
}

// takeList pops the list on top; the caller must release it.
func (m *machine) takeList() (items []word, element Kind, err error) {
	top, err := m.peekList(0)
	if err != nil {
		return nil, 0, err
	}
	m.stack = m.stack[:len(m.stack)-1]
	return top.list, top.kind.element(), nil
}

// drop discards the top n values, which must exist.
func (m *machine) drop(n int) {
	keep := len(m.stack) - n
	for i := keep; i < len(m.stack); i++ {
		m.memory.empty(&m.stack[i])
	}
	m.stack = m.stack[:keep]
}

func immediate(kind Kind) handler {
	return func(m *machine, operand []byte) error { return m.pushWord(kind, readWord(operand)) }
}

func duplicate(m *machine, operand []byte) error {
	c, err := m.peek(operand[0])
	if err != nil {
		return err
	}
	return m.pushCopy(c)
}

func swap(m *machine, operand []byte) error {
	cells, err := m.top(int(operand[0]) + 1)
	if err != nil {
		return err
	}
	top, other := &cells[operand[0]], &cells[0]
	kind, one, list := top.kind, top.one[0], top.list
	top.set(other.kind, other.one[0], other.list)
	other.set(kind, one, list)
	return nil
}

func popMany(m *machine, operand []byte) error {
	cells, err := m.top(int(operand[0]))
	m.drop(len(cells))
	return err
}
