package vil

import "fmt"

func pack(kind Kind) handler {
	return func(m *machine, operand []byte) error {
		cells, err := m.top(int(operand[0]))
		if err != nil {
			return err
		}
		for i := range cells {
			if cells[i].kind != kind.element() {
				return wrongKind(len(cells)-1-i, cells[i].kind, kind.element().phrase())
			}
		}
		list, err := m.allocate(len(cells))
		if err != nil {
			return err
		}
		for i := range cells {
			list[i] = cells[i].one[0]
		}
		m.stack = m.stack[:len(m.stack)-len(cells)]
		return m.push(kind, word{}, list)
	}
}

func unpack(m *machine, _ []byte) error {
	items, element, err := m.takeList()
	if err != nil {
		return err
	}
	defer m.memory.release(items)
	if err := m.makeRoom(len(items)); err != nil {
		return err
	}
	first := len(m.stack)
	m.stack = m.stack[:first+len(items)]
	for i, w := range items {
		m.stack[first+i].set(element, w, nil)
	}
	return nil
}

func appendItem(kind Kind) handler {
	return func(m *machine, operand []byte) error {
		top, err := m.peekKind(0, kind)
		if err != nil {
			return err
		}
		if n := len(top.list); n == cap(top.list) {
			larger, err := m.allocate(n + 1)
			if err != nil {
				return err
			}
			copy(larger, top.list)
			m.memory.release(top.list)
			top.list = larger[:n]
		}
		top.list = append(top.list, readWord(operand))
		return nil
	}
}

func (m *machine) removeLast(kind Kind) (word, error) {
	top, err := m.peekKind(0, kind)
	if err != nil {
		return word{}, err
	}
	last := len(top.list) - 1
	if last < 0 {
		return word{}, fmt.Errorf("%w: there is no item to remove", ErrLength)
	}
	item := top.list[last]
	top.list = top.list[:last]
	return item, nil
}

func shorten(kind Kind) handler {
	return func(m *machine, _ []byte) error {
		_, err := m.removeLast(kind)
		return err
	}
}

func takeLast(kind Kind) handler {
	return func(m *machine, _ []byte) error {
		item, err := m.removeLast(kind)
		if err != nil {
			return err
		}
		return m.pushWord(kind.element(), item)
	}
}

func fill(raw uint64) handler {
	return func(m *machine, operand []byte) error {
		model, err := m.peekList(operand[0])
		if err != nil {
			return err
		}
		list, err := m.pushList(KindVector, len(model.list))
		for i := range list {
			list[i] = word{lo: raw}
		}
		return err
	}
}

func transpose(m *machine, operand []byte) error {
	height := int(operand[0])
	switch height {
	case 0:
		return fmt.Errorf("%w: a matrix has one row at least", ErrLength)
	case 1:
		return unpack(m, nil)
	}
	rows, err := m.top(height)
	if err != nil {
		return err
	}
	width := len(rows[0].list)
	for i := range rows {
		if rows[i].kind != KindVector {
			return wrongKind(height-1-i, rows[i].kind, "a vector")
		}
		if len(rows[i].list) != width {
			return fmt.Errorf("%w: row 1 has %d items and row %d has %d", ErrLength, width, i+1, len(rows[i].list))
		}
	}
	if err := m.makeRoom(width); err != nil {
		return err
	}
	// The columns go above the rows, and then move down over them.
	first := len(m.stack) - height
	for j := range width {
		column, err := m.allocate(height)
		if err != nil {
			return err
		}
		for i := range column {
			column[i] = rows[i].list[j]
		}
		if err := m.push(KindVector, word{}, column); err != nil {
			return err
		}
	}
	m.keepTop(width, first)
	return nil
}
