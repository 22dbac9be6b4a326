package match

import (
	"slices"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// assignment gives each element of an unordered pattern its own element of the
// subject, by augmenting paths: polynomial, where backtracking is not.
type assignment struct {
	*Matcher
	patterns, subjects []*term.Term
	sorted             *term.Term // the set or map of the subjects, if any
	stride             int
	slots              []slot // one for each subject
	moved              bool   // some pattern gave up a subject for another
}

type slot struct {
	owner   int32 // the pattern that has this subject, from 1
	visited int32 // the latest search that came here, from 1
}

func (m *Matcher) newAssignment(patterns, subjects []*term.Term, sorted *term.Term) assignment {
	m.Budget.Charge(budget.Search, len(subjects))
	a := assignment{Matcher: m, patterns: patterns, subjects: subjects, sorted: sorted, stride: 1}
	if sorted != nil {
		a.stride = sorted.Kind.Stride()
	}
	a.slots = make([]slot, len(subjects)/a.stride)
	return a
}

func (a *assignment) solve() bool {
	for pattern := range len(a.patterns) / a.stride {
		if !a.place(pattern, int32(pattern)+1) {
			return false
		}
	}
	if a.moved {
		a.rebind()
	}
	return true
}

// rebind overwrites the bindings of attempts that were given up.
func (a *assignment) rebind() {
	for subject, s := range a.slots {
		if s.owner != 0 {
			a.fits(int(s.owner)-1, subject)
		}
	}
}

// isOpen reports whether a subject uses a variable that is bound around it.
func isOpen(t *term.Term) bool { return t.Free() > 0 }

func (a *assignment) isOpen(subject int) bool {
	return slices.ContainsFunc(a.subjects[subject*a.stride:][:a.stride], isOpen)
}

// takeOpenSubjects moves patterns onto the open subjects where it can, since no
// variable can take those as leftovers.
func (a *assignment) takeOpenSubjects() {
	if a.Budget.FirstEdition {
		return
	}
	searched := false
	for subject := range a.slots {
		if a.slots[subject].owner != 0 || !a.isOpen(subject) {
			continue
		}
		// The numbers of these searches differ from those of place.
		if searched = true; !a.cover(subject, -int32(subject)-1) {
			return
		}
	}
	if searched {
		a.rebind()
	}
}

// cover finds a pattern for a subject, and leaves a closed subject without one.
func (a *assignment) cover(subject int, search int32) bool {
	a.Budget.Charge(budget.Variables, len(a.slots))
	a.slots[subject].visited = search
	for other := range a.slots {
		owner := a.slots[other].owner
		if owner == 0 || a.slots[other].visited == search || !a.fits(int(owner)-1, subject) {
			continue
		}
		if !a.isOpen(other) {
			a.slots[other].owner = 0
		} else if !a.cover(other, search) {
			continue
		}
		a.slots[subject].owner = owner
		return true
	}
	return false
}

func (a *assignment) fits(pattern, subject int) bool {
	return a.pairwise(a.patterns[pattern*a.stride:][:a.stride], a.subjects[subject*a.stride:])
}

// candidates narrows the search to one subject when the key is a plain value.
func (a *assignment) candidates(pattern int) (from, until int) {
	key := a.patterns[pattern*a.stride]
	if a.sorted == nil || key.IsPattern() {
		return 0, len(a.slots)
	}
	index, found := term.Find(a.Budget, a.sorted, key)
	if !found {
		return 0, 0
	}
	return index / a.stride, index/a.stride + 1
}

// place prefers the first free subject that fits, and else moves an owner on.
func (a *assignment) place(pattern int, search int32) bool {
	from, until := a.candidates(pattern)
	a.Budget.Charge(budget.Variables, until-from)
	for subject := from; subject < until; subject++ {
		if s := &a.slots[subject]; s.owner == 0 && a.fits(pattern, subject) {
			s.owner = int32(pattern) + 1
			return true
		}
	}
	a.moved = true
	for subject := from; subject < until; subject++ {
		s := &a.slots[subject]
		if s.owner == 0 || s.visited == search || !a.fits(pattern, subject) {
			continue
		}
		if s.visited = search; a.place(int(s.owner)-1, search) {
			s.owner = int32(pattern) + 1
			return true
		}
	}
	return false
}

// leftovers returns the subjects that no pattern took, in order.
func (a *assignment) leftovers() []*term.Term {
	left := make([]*term.Term, 0, len(a.subjects)-len(a.patterns))
	for subject, s := range a.slots {
		if s.owner == 0 {
			left = append(left, a.subjects[subject*a.stride:][:a.stride]...)
		}
	}
	return left
}
