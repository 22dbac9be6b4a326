package policy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// atCountedItems looks past "item in list", which is also a boolean that count
// could be given, for the word that tells the two apart.
func (p *parser) atCountedItems() bool {
	if p.peek(0).kind != wordToken || !p.peek(1).is("in") || p.peek(2).kind != wordToken {
		return false
	}
	ahead := *p
	ahead.at += 2
	ahead.path()
	return ahead.peek(0).is("where") || ahead.peek(0).is("at")
}

// countedItems parses the rest of count(item in list at most N where condition).
func (p *parser) countedItems() expr {
	variable := p.next()
	if slices.Contains(keywords, variable.text) || isRoot(variable.text) {
		p.failf(ErrSyntax, variable, "%s is taken; give the item another name", variable)
	}
	p.next()
	start := p.at
	list := p.spanning(start, expr{kind: fieldExpr, field: field{path: p.path()}})
	most := int64(MaxCountedItems)
	if p.accept("at") {
		p.expect("most")
		t := p.peek(0)
		if most = p.integer(); most < 1 || most > MaxCountedItems {
			p.failf(ErrSyntax, t, `"at most" takes 1 to %d`, MaxCountedItems)
		}
	}
	p.expect("where")
	p.counted = append(p.counted, countedItem{variable.text, p.fullLength(list.field.path) + len("."+strconv.FormatInt(most-1, 10))})
	condition := p.expression()
	p.counted = p.counted[:len(p.counted)-1]
	p.expect(")")
	if condition.find(func(e *expr) bool { return e.kind == fieldExpr && rootOf(e.field.path) == variable.text }) == nil {
		p.doubtf(variable, "the condition never uses %s, so it counts every item or none", variable)
	}
	return expr{kind: countExpr, variable: variable.text, most: int(most), operands: []*expr{list, condition}}
}

// countedItem is a count's name for each item, and the bytes of the longest path
// that it stands for.
type countedItem struct {
	name  string
	bytes int
}

// itemAt returns the counted item that a path starts with, if any.
func (p *parser) itemAt(path string) (countedItem, bool) {
	root := rootOf(path)
	for _, item := range slices.Backward(p.counted) {
		if item.name == root {
			return item, true
		}
	}
	return countedItem{}, false
}

// fullLength returns the bytes of a path once a counted item's name is spelt out.
func (p *parser) fullLength(path string) int {
	item, _ := p.itemAt(path)
	return len(path) - len(item.name) + item.bytes
}

func rootOf(path string) string {
	root, _, _ := strings.Cut(path, ".")
	return root
}

// sizeAdvice explains why a short policy has much code.
func (p *policySyntax) sizeAdvice() string {
	counts := func(c clause) bool { return c.expr.find(func(e *expr) bool { return e.kind == countExpr }) != nil }
	if p.trigger != nil && counts(*p.trigger) || slices.ContainsFunc(p.clauses, counts) {
		return "; bound each list that it counts, as in count(item in list at most 10 where …)"
	}
	return ""
}

// variable is the item that a count's name stands for.
type variable struct {
	name string
	item field
}

// resolve replaces the name of a counted item at the start of a path.
func (em *emitter) resolve(f field) field {
	for _, v := range slices.Backward(em.variables) {
		if rootOf(f.path) != v.name {
			continue
		}
		if f.path == v.name {
			v.item.presence = f.presence
			return v.item
		}
		f.path = v.item.fullPath() + f.path[len(v.name):]
		break
	}
	return f
}

// count repeats the condition for each item that the list may have, as the
// bytecode has no loop, and leaves early at the list's end.
func (em *emitter) count(e *expr) {
	list, condition := e.operands[0], e.operands[1]
	size := func(function uint16, c comparison, n int) *expr {
		call := &expr{kind: callExpr, function: function, operands: []*expr{list}}
		return &expr{kind: compareExpr, comparison: c, operands: []*expr{call, {value: Int(int64(n))}}}
	}
	// len refuses a boolean and count a string, so only a list passes both.
	fits := em.newLabel()
	em.jumpUnless(size(functionLen, greater, e.most), fits)
	em.deny(fmt.Sprintf("%s has more than the %d items that may be counted", list.text(), e.most))
	em.place(fits)

	em.addConstant(Bool(false)) // so that count always has an argument, and takes none for a list
	path, ends := em.resolve(list.field).fullPath(), make([]int, e.most)
	for i := range ends {
		if len(em.code) > maxDrafts {
			return
		}
		ends[i] = em.newLabel()
		em.jumpUnless(size(functionCount, greater, i), ends[i])
		em.variables = append(em.variables, variable{e.variable, field{path: path, isItem: true, index: uint8(i)}})
		em.value(condition)
		em.variables = em.variables[:len(em.variables)-1]
	}
	done := em.newLabel()
	for items := e.most; items >= 0; items-- {
		if items < e.most {
			em.place(ends[items])
		}
		em.add(draft{instruction: instruction{op: OpCall, small: uint8(1 + items), index: functionCount}})
		em.jump(done)
	}
	em.place(done)
}
