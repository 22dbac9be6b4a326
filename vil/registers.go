package vil

import (
	"fmt"
	"slices"
)

func (m *machine) addRegisters(n int) {
	m.registers = slices.Grow(m.registers, n)[:len(m.registers)+n]
}

// dropRegisters discards all registers but the first keep.
func (m *machine) dropRegisters(keep int) {
	dropped := m.registers[keep:]
	for i := range dropped {
		if dropped[i].kind != 0 {
			m.memory.empty(&dropped[i])
		}
	}
	m.registers = m.registers[:keep]
}

func (m *machine) register(number byte) (*cell, error) {
	own := m.registers[m.frame.registerBase:]
	if int(number) >= len(own) {
		return nil, fmt.Errorf("%w: R%d is beyond the %d that the call gave this subroutine", ErrRegister, number, len(own))
	}
	return &own[number], nil
}

func (m *machine) filledRegister(number byte) (*cell, error) {
	r, err := m.register(number)
	if err == nil && r.kind == 0 {
		return nil, fmt.Errorf("%w: R%d is empty; STR fills a register and LDM empties it", ErrRegister, number)
	}
	return r, err
}

func copyRegister(m *machine, operand []byte) error {
	r, err := m.filledRegister(operand[0])
	if err != nil {
		return err
	}
	return m.pushCopy(r)
}

func moveRegister(m *machine, operand []byte) error {
	r, err := m.filledRegister(operand[0])
	if err != nil {
		return err
	}
	err = m.push(r.kind, r.one[0], r.list)
	r.kind, r.list = 0, nil
	return err
}

func setRegister(m *machine, operand []byte) error {
	r, err := m.register(operand[0])
	if err != nil {
		return err
	}
	top, err := m.peek(0)
	if err != nil {
		return err
	}
	m.memory.empty(r)
	top.moveTo(r)
	m.stack = m.stack[:len(m.stack)-1]
	return nil
}
