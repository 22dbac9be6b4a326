package policy

import "slices"

// ranked parses the list after "by", and returns the places in it of a
// comparison's two sides.
func (p *parser) ranked(left, right *expr) (*expr, *expr) {
	if !p.peek(0).is("[") {
		p.unexpected("a list, lowest first, such as [low, medium, high]")
	}
	order := p.list()
	seen := map[Value]bool{}
	for _, word := range order {
		if seen[word.value] {
			p.failf(ErrSyntax, word.tokens[0], "%s is in the order twice", word.value)
		}
		seen[word.value] = true
	}
	rank := func(side *expr) *expr {
		if side.kind == literalExpr && !seen[side.value] {
			p.failf(ErrSyntax, side.tokens[0], "%s is not in the order after \"by\"", side.value)
		}
		return &expr{kind: rankExpr, operands: slices.Concat([]*expr{side}, order), tokens: side.tokens}
	}
	return rank(left), rank(right)
}

// rank leaves a value's place in its order. A value that has none denies, since
// either answer to the comparison could let a request through.
func (em *emitter) rank(e *expr) {
	value, end := e.operands[0], em.newLabel()
	for place, word := range e.operands[1:] {
		next := em.newLabel()
		em.jumpUnless(&expr{kind: compareExpr, comparison: equal, operands: []*expr{value, word}}, next)
		em.addConstant(Int(int64(place)))
		em.jump(end)
		em.place(next)
	}
	em.deny(e.text() + ` is not in the order after "by"`)
	em.place(end)
}
