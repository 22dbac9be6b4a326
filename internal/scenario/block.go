package scenario

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// block is a test or a sweep, while it is being read.
type block struct {
	title    string
	offset   int
	sweeps   []sweep
	points   int
	steps    []step
	indented bool // its last step
}

type sweep struct {
	variable string
	values   []string
}

func (p *parser) beginTest(l line) error {
	if err := p.endBlock(); err != nil {
		return err
	}
	p.block, p.variables, p.ranOne = &block{title: l.title, offset: l.offset, points: 1}, maps.Clone(p.inSetup), false
	return nil
}

// addSweep joins a block that has no steps yet, or else begins one.
func (p *parser) addSweep(l line) error {
	if p.block != nil && len(p.block.steps) > 0 && l.indented && p.block.indented {
		return p.mistake(l.offset, "a sweep comes before the steps of its test")
	} else if p.block == nil || len(p.block.steps) > 0 {
		if err := p.beginTest(l); err != nil {
			return err
		}
	}
	if len(l.words) < 3 || !isVariableName(l.words[1].String()) {
		return p.mistake(l.offset, "write sweep NAME VALUE..., as in 'sweep n 10 100 1000'")
	}
	if len(p.block.sweeps) == maxSweeps {
		return p.mistake(l.offset, "a test has at most %d sweeps", maxSweeps)
	}
	s := sweep{variable: l.words[1].String()}
	if p.variables[s.variable] {
		return p.mistake(l.words[1].offset, "$%.80s is set already", s.variable)
	}
	for _, w := range l.words[2:] {
		switch value := w.String(); {
		case len(w.variables()) > 0:
			return p.mistake(w.offset, "the values of a sweep cannot hold variables")
		case slices.Contains(s.values, value):
			return p.mistake(w.offset, "this value is given twice")
		case len(p.tests)+p.block.points*(len(s.values)+1) > maxTests:
			return p.mistake(w.offset, "with this value the file has more than %d tests and points of sweeps", maxTests)
		default:
			s.values = append(s.values, value)
		}
	}
	p.block.sweeps, p.block.points, p.variables[s.variable] = append(p.block.sweeps, s), p.block.points*len(s.values), true
	return nil
}

// endBlock makes a test of each combination of the sweeps' values.
func (p *parser) endBlock() error {
	b := p.block
	if b == nil {
		return nil
	}
	if p.runs += b.points * len(b.steps); len(b.steps) == 0 {
		return p.mistake(b.offset, "no step follows, so this would test nothing")
	} else if p.runs > maxRuns {
		return p.mistake(b.offset, "with this sweep the file runs more than %d steps", maxRuns)
	}
	if len(p.tests)+b.points > maxTests {
		return p.mistake(b.offset, "with this the file has more than %d tests and points of sweeps", maxTests)
	}
	for index := range b.points {
		t, span := test{name: cmp.Or(b.title, "sweep"), offset: b.offset, steps: b.steps}, b.points
		for _, s := range b.sweeps {
			span /= len(s.values)
			value := s.values[index/span%len(s.values)]
			t.point, t.name = append(t.point, binding{s.variable, value}), t.name+" "+s.variable+"="+value
		}
		if len(t.name) > maxTitleBytes {
			return p.mistake(b.offset, "a test's name, with the values of its sweeps, has at most %d bytes; sweep over the names of files instead", maxTitleBytes)
		}
		if b.title != "" {
			if err := p.claim("test "+t.name, b.offset); err != nil {
				return err
			}
		}
		for _, st := range b.steps {
			if err := p.claimName(st, t.point); err != nil {
				return err
			}
		}
		p.tests = append(p.tests, t)
	}
	return nil
}

// nameAt is the step's name at a point. It gains the values that it does not
// show, so that it differs at each. A colon would end it in a snapshot.
func (st step) nameAt(point []binding) string {
	values, suffix := map[string]string{}, ""
	for _, b := range point {
		values[b.variable] = b.value
		if !slices.ContainsFunc(st.name.variables(), func(v part) bool { return v.text == b.variable }) {
			suffix += "/" + b.value
		}
	}
	return strings.TrimSpace(strings.ReplaceAll(st.name.expand(values)+suffix, ":", "_"))
}

func (p *parser) claimName(st step, point []binding) error {
	if st.name == nil {
		return nil
	}
	for _, v := range st.name.variables() {
		if !slices.ContainsFunc(point, func(b binding) bool { return b.variable == v.text }) {
			return p.mistake(v.offset, "a name can hold only the variables of its sweep")
		}
	}
	name := st.nameAt(point)
	if name == "" || name[0] == '#' || len(name) > maxNameBytes || strings.ContainsFunc(name, unicode.IsControl) {
		return p.badName(st)
	}
	return p.claim("step "+name, st.offset)
}

func (p *parser) badName(st step) error {
	return p.mistake(st.offset, "a name has 1 to %d bytes, no tab or other control character, and no # at its start", maxNameBytes)
}

func (p *parser) claim(kindAndName string, offset int) error {
	if earlier, taken := p.names[kindAndName]; taken {
		_, name, _ := strings.Cut(kindAndName, " ")
		return p.mistake(offset, "%.200q is the name on line %d too", name, 1+strings.Count(p.text[:earlier], "\n"))
	}
	if len(p.names) == maxNames {
		return p.mistake(offset, "with this the file has more than %d names of tests and steps, once sweeps repeat them", maxNames)
	}
	p.names[kindAndName] = offset
	return nil
}
