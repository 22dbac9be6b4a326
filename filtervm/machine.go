package filtervm

import "fmt"

// machine executes a program on symbols instead of data. Bytecode has no
// jumps, so one pass finds every fault and leaves the filter as a formula.
type machine struct {
	columns int
	pool    []uint64
	values  stack[int]
	consts  stack[uint64]
	bools   stack[*Expr]
}

type stack[T int | uint64 | *Expr] struct {
	name  string
	items []T
}

func (s *stack[T]) push(item T) error {
	if len(s.items) == MaxStack {
		return fmt.Errorf("%w: the %s stack already holds %d", ErrStackOverflow, s.name, MaxStack)
	}
	s.items = append(s.items, item)
	return nil
}

func (s *stack[T]) pop() (item T, err error) {
	if len(s.items) == 0 {
		return item, fmt.Errorf("%w: the %s stack is empty", ErrStackUnderflow, s.name)
	}
	last := len(s.items) - 1
	item, s.items = s.items[last], s.items[:last]
	return item, nil
}

func (s *stack[T]) checkEmpty() error {
	if len(s.items) > 0 {
		return fmt.Errorf("%w: %d left on the %s stack", ErrStackNotEmpty, len(s.items), s.name)
	}
	return nil
}

// execute returns the formula that p computes, or nil for empty bytecode.
func (p Program) execute(version, columns int, after func(*machine, instruction)) (*Expr, error) {
	if err := p.checkSize(); err != nil || len(p.Bytecode) == 0 {
		return nil, err
	}
	m := &machine{columns: columns, pool: p.Consts}
	m.values.name, m.consts.name, m.bools.name = "value", "const", "bool"
	for in, err := range p.instructions() {
		if err != nil {
			return nil, err
		}
		if version < 2 && in.op >= OpIsNull {
			return nil, in.fail(ErrUnknownOpcode)
		}
		if err := opcodes[in.op].handler(m, in); err != nil {
			return nil, in.fail(err)
		}
		if after != nil {
			after(m, in)
		}
	}
	if len(m.bools.items) != 1 {
		return nil, fmt.Errorf("%w: the bool stack ends with %d results instead of 1", ErrInvalidFinalStackState, len(m.bools.items))
	}
	if err := m.values.checkEmpty(); err != nil {
		return nil, err
	}
	if err := m.consts.checkEmpty(); err != nil {
		return nil, err
	}
	return m.bools.items[0], nil
}

func (m *machine) pushField(in instruction) error {
	if in.index >= m.columns {
		return fmt.Errorf("%w: %d, and the table has %d columns", ErrInvalidFieldIndex, in.index, m.columns)
	}
	return m.values.push(in.index)
}

func (m *machine) pushConst(in instruction) error {
	if in.index >= len(m.pool) {
		return fmt.Errorf("%w: %d, and the program has %d constants", ErrInvalidConstantIndex, in.index, len(m.pool))
	}
	return m.consts.push(m.pool[in.index])
}

func (m *machine) compare(in instruction) error {
	field, err := m.values.pop()
	if err != nil {
		return err
	}
	value, err := m.consts.pop()
	if err != nil {
		return err
	}
	return m.bools.push(comparison(in.op, field, value))
}

func (m *machine) compareFields(in instruction) error {
	right, err := m.values.pop()
	if err != nil {
		return err
	}
	left, err := m.values.pop()
	if err != nil {
		return err
	}
	return m.bools.push(CompareFields(in.op, left, right))
}

func (m *machine) isNull(instruction) error {
	field, err := m.values.pop()
	if err != nil {
		return err
	}
	return m.bools.push(IsNull(field))
}

func (m *machine) combine(in instruction) error {
	right, err := m.bools.pop()
	if err != nil {
		return err
	}
	left, err := m.bools.pop()
	if err != nil {
		return err
	}
	return m.bools.push(connect(in.op, left, right))
}

func (m *machine) negate(instruction) error {
	operand, err := m.bools.pop()
	if err != nil {
		return err
	}
	return m.bools.push(Not(operand))
}
