package vil

// measure sizes an instruction's work before it runs. An operand that is
// missing counts as empty, and is left for the handler to report.
type measure func(m *machine, operand []byte) int

func (m *machine) lengthAt(position byte) int {
	if i := len(m.stack) - 1 - int(position); i >= m.frame.stackBase {
		return m.stack[i].length()
	}
	return 0
}

func topLength(m *machine, _ []byte) int          { return m.lengthAt(0) }
func topBytes(m *machine, _ []byte) int           { return m.lengthAt(0) * wordBytes }
func otherLength(m *machine, operand []byte) int  { return m.lengthAt(operand[0]) }
func bothLengths(m *machine, operand []byte) int  { return m.lengthAt(0) + m.lengthAt(operand[0]) }
func operandCount(_ *machine, operand []byte) int { return int(operand[0]) }

func registerLength(m *machine, operand []byte) int {
	if i := m.frame.registerBase + int(operand[0]); i < len(m.registers) {
		return m.registers[i].length()
	}
	return 0
}

// lengthIfFull counts the items that must move to a larger buffer.
func lengthIfFull(m *machine, _ []byte) int {
	if top, err := m.peek(0); err == nil && len(top.list) == cap(top.list) {
		return len(top.list)
	}
	return 0
}

// matrixSize counts a row as one element more than it has, for its handling.
func matrixSize(m *machine, operand []byte) int { return int(operand[0]) * (m.lengthAt(0) + 1) }

func joinedLabels(m *machine, operand []byte) int {
	positions := operand[len(operand)-2:]
	return m.lengthAt(positions[0]) + m.lengthAt(positions[1])
}

// frameSize counts the results and registers of a call; arguments do not move.
func frameSize(_ *machine, operand []byte) int {
	c := decodeCall(operand)
	return c.results + c.registers
}

func foldSize(m *machine, operand []byte) int { return frameSize(m, operand) + m.lengthAt(0) }
