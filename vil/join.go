package vil

import (
	"fmt"
	"slices"
)

// match is the index of one label in list A, and in list B.
type match struct{ a, b int32 }

// ascendingPrefix counts the labels up to the first that fails to rise.
func ascendingPrefix(labels []word) int {
	for i := 1; i < len(labels); i++ {
		if labels[i-1].below(labels[i]) == 0 {
			return i
		}
	}
	return len(labels)
}

// match pairs the labels that two lists share. Both indexes rise from one
// pair to the next.
func (m *machine) match(a, b []word) ([]match, error) {
	shared := min(len(a), len(b))
	m.matches = slices.Grow(m.matches[:0], shared)
	var matches []match
	if ascendingPrefix(a) == len(a) && ascendingPrefix(b) == len(b) {
		matches = matchAscending(m.matches[:shared], a, b)
	} else {
		var err error
		if matches, err = m.matchUnsorted(a, b); err != nil {
			return nil, err
		}
	}
	if m.dialect.strictJoins && len(matches) < len(b) {
		missing := 0
		for missing < len(matches) && int(matches[missing].b) == missing {
			missing++
		}
		return nil, fmt.Errorf("%w: %s is not among the labels of the vector on top", ErrMissingLabel, Label(b[missing]))
	}
	if m.onSkip != nil && len(matches) < len(b) {
		m.skipped = unmatched(b, matches)
	}
	return matches, nil
}

// Skip tells of labels of a join's second list that its first lacks. The spec
// dialect passes over them, and the stylus dialect fails.
type Skip struct {
	Op     Opcode
	Offset int
	Line   int // in the source; 0 if unknown
	Depth  int // the number of active calls
	Labels []Label
}

func unmatched(b []word, matches []match) (labels []Label) {
	for j, label := range b {
		if len(matches) > 0 && int(matches[0].b) == j {
			matches = matches[1:]
		} else {
			labels = append(labels, Label(label))
		}
	}
	return labels
}

func matchAscending(matches []match, a, b []word) []match {
	n, i := 0, 0
	for j, label := range b {
		for i < len(a) && a[i].below(label) == 1 {
			i++
		}
		if i == len(a) {
			break
		}
		// Counting the match without a branch leaves one to mispredict, not two.
		equal := 1 - int(label.below(a[i]))
		matches[n] = match{int32(i), int32(j)}
		n, i = n+equal, i+equal
	}
	return matches[:n]
}

// matchUnsorted accepts lists in any order, if neither repeats a label and
// those that they share come in the same order.
func (m *machine) matchUnsorted(a, b []word) ([]match, error) {
	if max(len(a), len(b)) > MaxUnsortedLabels {
		return nil, fmt.Errorf("%w: to join more than %d labels, both lists must ascend without repeats", ErrLimit, MaxUnsortedLabels)
	}
	if err := m.meter.Charge(unsortedJoinPrice, uint64(len(a)+len(b))); err != nil {
		return nil, err
	}
	const seenInB = -1
	matches, index := m.matches, make(map[word]int32, len(a)+len(b))
	for i, label := range a {
		if index[label] = int32(i); len(index) <= i {
			return nil, repeatedLabel(label)
		}
	}
	for j, label := range b {
		i, found := index[label]
		index[label] = seenInB
		switch {
		case !found:
			continue
		case i == seenInB:
			return nil, repeatedLabel(label)
		case len(matches) > 0 && i < matches[len(matches)-1].a:
			return nil, fmt.Errorf("%w: %s comes before %s in one list and after it in the other; sort both",
				ErrLabelOrder, Label(label), Label(a[matches[len(matches)-1].a]))
		}
		matches = append(matches, match{i, int32(j)})
	}
	return matches, nil
}

func repeatedLabel(label word) error {
	return fmt.Errorf("%w: %s is repeated", ErrLabelOrder, Label(label))
}

// labelled returns a vector and its labels, which must be equally long.
func (m *machine) labelled(vectorAt, labelsAt byte) (vector *cell, labels []word, err error) {
	if vector, err = m.peekKind(vectorAt, KindVector); err != nil {
		return nil, nil, err
	}
	names, err := m.peekKind(labelsAt, KindLabels)
	if err != nil {
		return nil, nil, err
	}
	if len(vector.list) != len(names.list) {
		return nil, nil, fmt.Errorf("%w: the vector at position %d has %d items, and its labels at position %d have %d",
			ErrLength, vectorAt, len(vector.list), labelsAt, len(names.list))
	}
	return vector, names.list, nil
}

// join is the operands of JUPD and JADD, with their labels paired.
type join struct {
	a, b, labels []word
	matches      []match
}

// joinInto makes the handler that lets merge change vector A, on top, by B.
func joinInto(merge func(join) error) handler {
	return func(m *machine, operand []byte) error {
		a, labelsA, err := m.labelled(0, operand[1])
		if err != nil {
			return err
		}
		b, labelsB, err := m.labelled(operand[0], operand[2])
		if err != nil {
			return err
		}
		j := join{a: a.list, b: b.list, labels: labelsA}
		if j.matches, err = m.match(labelsA, labelsB); err != nil {
			return err
		}
		if a == b { // B must be read as it was before A changed
			if j.b, err = m.clone(b.list); err != nil {
				return err
			}
			defer m.memory.release(j.b)
		}
		return merge(j)
	}
}

var joinUpdate = joinInto(func(j join) error {
	for _, at := range j.matches {
		j.a[at.a] = j.b[at.b]
	}
	return nil
})

var joinAdd = joinInto(func(j join) error {
	for _, at := range j.matches {
		total, carry := j.a[at.a].plus(j.b[at.b])
		if carry != 0 {
			return fmt.Errorf("%w, at label %s", arithmeticError(j.a[at.a], "+", j.b[at.b]), Label(j.labels[at.a]))
		}
		j.a[at.a] = total
	}
	return nil
})

func joinFilter(m *machine, operand []byte) error {
	top, labelsA, err := m.labelled(0, operand[0])
	if err != nil {
		return err
	}
	labelsB, err := m.peekKind(operand[1], KindLabels)
	if err != nil {
		return err
	}
	matches, err := m.match(labelsA, labelsB.list)
	if err != nil {
		return err
	}
	list := top.list
	for i, at := range matches {
		list[i] = list[at.a]
	}
	top.list = list[:len(matches)]
	return nil
}

func (m *machine) peekAscending(position byte) (*cell, error) {
	c, err := m.peekKind(position, KindLabels)
	if err != nil {
		return nil, err
	}
	if i := ascendingPrefix(c.list); i < len(c.list) {
		return nil, fmt.Errorf("%w: %s follows %s at position %d, and a union needs ascending labels without repeats",
			ErrLabelOrder, Label(c.list[i]), Label(c.list[i-1]), position)
	}
	return c, nil
}

func union(m *machine, operand []byte) error {
	top, err := m.peekAscending(0)
	if err != nil {
		return err
	}
	other, err := m.peekAscending(operand[0])
	if err != nil {
		return err
	}
	a, b := top.list, other.list
	merged, err := m.allocate(min(len(a)+len(b), MaxItems))
	if err != nil {
		return err
	}
	n, i, j := 0, 0, 0
	for ; i < len(a) && j < len(b) && n < len(merged); n++ {
		aFirst, bFirst := a[i].below(b[j]), b[j].below(a[i])
		merged[n] = choose(bFirst, b[j], a[i])
		i += 1 - int(bFirst)
		j += 1 - int(aFirst)
	}
	if n+len(a[i:])+len(b[j:]) > MaxItems {
		return fmt.Errorf("%w: the union has more than %d labels", ErrLimit, MaxItems)
	}
	top.list = append(append(merged[:n], a[i:]...), b[j:]...)
	m.memory.release(a)
	return nil
}
