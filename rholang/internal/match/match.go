// Package match matches closed terms against patterns, charging gas per step.
package match

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Matcher holds the bindings of the patterns matched since [Matcher.Reset]. No
// variable occurs twice in them, so the parts of a pattern are independent, and
// what a failed attempt bound is overwritten by the one that succeeds.
type Matcher struct {
	Budget   *budget.Budget
	Bindings []*term.Term
}

// Reset makes room for that many variables.
func (m *Matcher) Reset(variables int) {
	m.Budget.Charge(budget.Variables, variables)
	clear(m.Bindings)
	m.Bindings = m.Bindings[:0]
	for range variables {
		m.Bindings = append(m.Bindings, term.Nothing)
	}
}

// Match reports whether subject fits pattern.
func (m *Matcher) Match(pattern, subject *term.Term) bool {
	m.Budget.Charge(budget.Match, 0)
	if !pattern.IsPattern() {
		return term.Equal(m.Budget, pattern, subject)
	}
	switch pattern.Kind {
	case term.Wildcard:
		return true
	case term.Binder:
		if subject.Free() > 0 {
			return false // a variable of the subject would escape from its binder
		}
		if subject.Kind == term.Guard {
			return false // it is no process apart from its receive or case
		}
		if pattern.Num < int64(len(m.Bindings)) {
			m.Bindings[pattern.Num] = subject
		}
		return true
	case term.TypeOf:
		return subject.Kind == term.Kind(pattern.Num)
	case term.Both:
		return m.Match(pattern.Kids[0], subject) && m.Match(pattern.Kids[1], subject)
	case term.Either:
		return m.Match(pattern.Kids[0], subject) || m.Match(pattern.Kids[1], subject)
	case term.Except:
		return !m.Match(pattern.Kids[0], subject)
	case term.Par:
		return m.par(pattern, subject)
	}
	if pattern.Kind != subject.Kind || pattern.Num != subject.Num {
		return false
	}
	switch pattern.Kind {
	case term.Bundle:
		return false
	case term.List:
		return m.list(pattern, subject)
	case term.Set, term.Map:
		return m.unordered(pattern, subject)
	case term.Method:
		if m.Budget.Charge(budget.Text, len(pattern.Text)/8); pattern.Text != subject.Text {
			return false
		}
	}
	return m.children(pattern, subject)
}

func (m *Matcher) children(pattern, subject *term.Term) bool {
	if len(pattern.Kids) != len(subject.Kids) {
		return false
	}
	for i, kid := range pattern.Kids {
		if pattern.Kind.HoldsPattern(i) {
			if !term.Equal(m.Budget, kid, subject.Kids[i]) {
				return false
			}
		} else if !m.Match(kid, subject.Kids[i]) {
			return false
		}
	}
	return true
}

func (m *Matcher) pairwise(patterns, subjects []*term.Term) bool {
	for i, pattern := range patterns {
		if !m.Match(pattern, subjects[i]) {
			return false
		}
	}
	return true
}

func fits(elements []*term.Term, rest, subject *term.Term) bool {
	return len(subject.Kids) == len(elements) || rest != nil && len(subject.Kids) > len(elements)
}

func (m *Matcher) list(pattern, subject *term.Term) bool {
	elements, rest := term.SplitRest(pattern.Kids)
	if !fits(elements, rest, subject) || !m.pairwise(elements, subject.Kids) {
		return false
	}
	if rest == nil || rest.Kids[0].Kind == term.Wildcard {
		return true
	}
	tail := subject.Kids[len(elements):]
	term.Reserve(m.Budget, len(tail))
	return m.Match(rest.Kids[0], term.Raw(term.List, 0, "", slices.Clone(tail)))
}

func (m *Matcher) unordered(pattern, subject *term.Term) bool {
	elements, rest := term.SplitRest(pattern.Kids)
	if !fits(elements, rest, subject) {
		return false
	}
	a := m.newAssignment(elements, subject.Kids, subject)
	if !a.solve() {
		return false
	}
	if rest == nil || rest.Kids[0].Kind == term.Wildcard {
		return true
	}
	a.takeOpenSubjects()
	return m.Match(rest.Kids[0], term.Node(m.Budget, subject.Kind, a.leftovers()...))
}
