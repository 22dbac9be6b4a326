package vil

import (
	"errors"
	"fmt"
)

// call is the operand of B and FOLD.
type call struct {
	slot                     SlotID
	args, results, registers int
}

func decodeCall(operand []byte) call {
	counts := operand[wordBytes:]
	return call{SlotID(readWord(operand)), int(counts[0]), int(counts[1]), int(counts[2])}
}

func branch(m *machine, operand []byte) error {
	body, caller, err := m.enter(operand)
	if err != nil {
		return err
	}
	if err := m.execute(body); err != nil {
		return inSubroutine(operand, err)
	}
	return m.leave(operand, caller)
}

// fold runs a subroutine once for each item, all in one frame.
func fold(m *machine, operand []byte) error {
	items, element, err := m.takeList()
	if err != nil {
		return err
	}
	defer m.memory.release(items)
	body, caller, err := m.enter(operand)
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := m.pushWord(element, item); err != nil {
			return err
		}
		if err := m.execute(body); err != nil {
			return inSubroutine(operand, err)
		}
	}
	return m.leave(operand, caller)
}

// enter loads a subroutine and opens its frame, which begins at its arguments.
func (m *machine) enter(operand []byte) (body Program, caller frame, err error) {
	c := decodeCall(operand)
	if m.frame.depth == MaxCallDepth {
		return body, caller, fmt.Errorf("%w: B and FOLD nest %d deep at most", ErrCallDepth, MaxCallDepth)
	}
	if _, err := m.top(c.args); err != nil {
		return body, caller, err
	}
	code, err := m.fetch(operand, KindCode)
	if err != nil {
		return body, caller, err
	}
	caller = m.frame
	m.frame = frame{stackBase: len(m.stack) - c.args, registerBase: len(m.registers), depth: caller.depth + 1}
	m.addRegisters(c.registers)
	return Program{Code: code.data}, caller, nil
}

// leave closes a frame, keeping only its results.
func (m *machine) leave(operand []byte, caller frame) error {
	c := decodeCall(operand)
	if left := len(m.stack) - m.frame.stackBase; left < c.results {
		return fmt.Errorf("%w: slot %s is to return %d values, and left %d", ErrStackUnderflow, c.slot, c.results, left)
	}
	m.keepTop(c.results, m.frame.stackBase)
	m.dropRegisters(m.frame.registerBase)
	m.frame = caller
	return nil
}

// keepTop moves the top n values down to an index, discarding those between.
func (m *machine) keepTop(n, index int) {
	first := len(m.stack) - n
	for i := index; i < first; i++ {
		m.memory.empty(&m.stack[i])
	}
	m.stack = append(m.stack[:index], m.stack[first:]...)
}

// inSubroutine leaves out the calls between the outermost and the innermost,
// so that deep recursion fails with a short message.
func inSubroutine(operand []byte, err *Error) error {
	if inner, ok := errors.AsType[*subroutineError](err.Err); ok {
		return inner
	}
	return &subroutineError{slot: decodeCall(operand).slot, cause: err}
}
