package match

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// parPattern is a pattern `a | b | ...`, by how many parts each side can take.
type parPattern struct {
	single      []*term.Term // exactly one part each
	connectives []*term.Term // any number of parts each
	variables   []*term.Term // the first takes what is left, the others Nil
}

func (m *Matcher) par(pattern, subject *term.Term) bool {
	m.Budget.Charge(budget.Search, 2*len(pattern.Kids))
	var p parPattern
	for _, part := range pattern.Kids {
		switch {
		case part.Kind == term.Binder || part.Kind == term.Wildcard:
			p.variables = append(p.variables, part)
		case part.Kind.IsConnective():
			p.connectives = append(p.connectives, part)
		default:
			p.single = append(p.single, part)
		}
	}
	return m.share(p, subject.Parts())
}

// share tries every way to give the first connective some parts, fewest first.
func (m *Matcher) share(p parPattern, parts []*term.Term) bool {
	spare := len(parts) - len(p.single)
	if spare < 0 {
		return false
	}
	if len(p.connectives) == 0 {
		return m.shareSingles(p, parts)
	}
	connective, count := p.connectives[0], 0
	if p.connectives = p.connectives[1:]; len(p.connectives)+len(p.variables) == 0 {
		count = spare
	}
	for ; count <= spare; count++ {
		chosen := make([]int, count)
		for i := range chosen {
			chosen[i] = i
		}
		for more := true; more; more = nextCombination(chosen, len(parts)) {
			taken, left := m.split(parts, chosen)
			if m.Match(connective, term.OfParts(m.Budget, taken)) && m.share(p, left) {
				return true
			}
		}
	}
	return false
}

func (m *Matcher) split(parts []*term.Term, chosen []int) (taken, left []*term.Term) {
	term.Reserve(m.Budget, len(parts))
	taken, left = make([]*term.Term, 0, len(chosen)), make([]*term.Term, 0, len(parts)-len(chosen))
	for i, part := range parts {
		if len(taken) < len(chosen) && chosen[len(taken)] == i {
			taken = append(taken, part)
		} else {
			left = append(left, part)
		}
	}
	return taken, left
}

// nextCombination steps a rising list of indices below n, in dictionary order.
func nextCombination(chosen []int, n int) bool {
	for i := len(chosen) - 1; i >= 0; i-- {
		if chosen[i] < n-len(chosen)+i {
			chosen[i]++
			for j := i + 1; j < len(chosen); j++ {
				chosen[j] = chosen[j-1] + 1
			}
			return true
		}
	}
	return false
}

func (m *Matcher) shareSingles(p parPattern, parts []*term.Term) bool {
	if len(p.variables) == 0 && len(parts) != len(p.single) {
		return false
	}
	a := m.newAssignment(p.single, parts, nil)
	if !a.solve() {
		return false
	}
	rest := term.OfParts(m.Budget, a.leftovers())
	if rest.Free() > 0 && !m.Budget.FirstEdition && p.variables[0].Kind == term.Binder {
		// Variables sort before wildcards, and only a wildcard can take an open part.
		if p.variables[len(p.variables)-1].Kind == term.Wildcard {
			rest = term.OfParts(m.Budget, slices.DeleteFunc(a.leftovers(), isOpen))
		} else {
			a.takeOpenSubjects()
			rest = term.OfParts(m.Budget, a.leftovers())
		}
	}
	for _, variable := range p.variables {
		if !m.Match(variable, rest) {
			return false
		}
		rest = term.Nothing
	}
	return true
}
