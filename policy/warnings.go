package policy

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxWarnings keeps one mistake in a long list from burying the others.
const maxWarnings = 50

// Warning is a place where a set probably does not mean what it says.
type Warning struct {
	Policy  string // given where the line is not known
	Line    int    // 0 for a set that was loaded from its binary form
	Message string
}

// String gives the place, if there is one, and the message.
func (w Warning) String() string {
	switch {
	case w.Line > 0:
		return fmt.Sprintf("line %d: %s", w.Line, w.Message)
	case w.Policy != "":
		return fmt.Sprintf("policy %s: %s", w.Policy, w.Message)
	}
	return w.Message
}

// FieldTest is one place where a set tests a field, or the items of a list, against
// a constant or another field.
type FieldTest struct {
	Field string
	// Op is "==", "<" or ">" with the field on the left, or a function's name.
	// A test and its negation are not told apart, so ">=" is given as "<".
	Op    string
	Value Value  // the constant, if Other is empty
	Other string // the other field
}

// WarnOptions tells [Set.Warnings] where the set will run. The zero value works.
type WarnOptions struct {
	// Context is a request to decide, which shows what the fields hold.
	Context Context
	// Check, if set, says what a host finds wrong with a test, or returns "".
	Check func(FieldTest) string
}

// Warnings lists where the set probably does not mean what it says, at most 50
// places. Some can be found only in a set from [Compile].
func (s *Set) Warnings(opts WarnOptions) []Warning {
	var warnings []Warning
	add := func(w Warning) {
		if w.Message != "" && len(warnings) < maxWarnings && !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	k := known{s, opts.Context}
	for _, d := range s.doubts {
		if len(warnings) < maxWarnings && (d.applies == nil || d.applies(k)) {
			add(Warning{Line: d.line, Message: d.message})
		}
	}
	s.eachTest(func(t FieldTest, at Warning) {
		if at.Message = k.check(t); at.Message == "" && opts.Check != nil {
			at.Message = opts.Check(t)
		}
		add(at)
	})
	if s.returns(notApplicable) && !s.returns(allow) {
		add(Warning{Message: `no policy here can allow, so every request is denied; to allow what none denies, add one that "requires true"`})
	}
	slices.SortStableFunc(warnings, func(a, b Warning) int { return cmp.Compare(a.Line, b.Line) })
	return warnings
}

func (s *Set) returns(v verdict) bool {
	return slices.ContainsFunc(s.code, func(in instruction) bool { return in.op == OpReturn && verdict(in.small) == v })
}

// term is what is known of a value on the stack: it is a constant, or one of some fields.
type term struct {
	constant Value
	fields   []string
}

// eachTest runs the code on terms instead of values.
func (s *Set) eachTest(visit func(FieldTest, Warning)) {
	stack, depths := make([]term, s.maxStack), make([]int, len(s.code)+1)
	for _, p := range s.policies {
		depths[p.start] = 0
		for offset := p.start; offset < p.end; offset++ {
			in, at := s.code[offset], Warning{Policy: p.Name}
			if s.origins != nil && s.origins[offset].condition != nil {
				at = Warning{Line: s.origins[offset].condition.line}
			}
			depth := depths[offset] - in.pops()
			result := s.apply(in, stack[depth:depths[offset]], func(t FieldTest) { visit(t, at) })
			if opcodes[in.op].pushes > 0 {
				stack[depth] = result
				depth++
			}
			if in.jumps() {
				depths[offset+int(in.index)] = depth
			}
			if in.fallsThrough() {
				depths[offset+1] = depth
			}
		}
	}
}

// maxTermFields bounds the pairs that one comparison of min or max gives.
const maxTermFields = 16

// apply reports an instruction's tests, and returns what it leaves.
func (s *Set) apply(in instruction, args []term, visit func(FieldTest)) (result term) {
	pair := func(a, b term, op string) {
		for _, path := range a.fields {
			if b.constant.kind != kindMissing {
				visit(FieldTest{Field: path, Op: op, Value: b.constant})
			}
			for _, other := range b.fields {
				visit(FieldTest{Field: path, Op: op, Other: other})
			}
		}
	}
	switch in.op {
	case OpLoadConst:
		result.constant = s.constants[in.index]
	case OpLoadField:
		if f := s.fields[in.index]; !f.presence {
			result.fields = []string{f.path}
		}
	case OpCompare:
		c := comparison(in.small)
		if c != equal && c != less && c != greater {
			c = comparisons[c].negated
		}
		pair(args[0], args[1], comparisons[c].symbol)
		pair(args[1], args[0], comparisons[comparisons[c].swapped].symbol)
	case OpCall:
		switch name := builtins[in.index].name; name {
		case "min", "max":
			for _, arg := range args {
				result.fields = append(result.fields, arg.fields[:min(len(arg.fields), maxTermFields-len(result.fields))]...)
			}
		case "in":
			pair(args[1], args[0], name)
		case "count", "len":
		default:
			for _, arg := range args[1:] {
				pair(args[0], arg, name)
			}
		}
	default:
	}
	return result
}

// check judges a test by the language alone, and by the context.
func (k known) check(t FieldTest) string {
	value, other, otherName := k.value(t.Field), t.Value, t.Value.String()
	held := []Value{value}
	if value.kind == kindList {
		held = *value.items
	}
	if t.Other != "" {
		if other, otherName = k.value(t.Other), t.Other; t.Other < t.Field {
			return "" // the pair comes in both orders
		}
	}
	switch {
	case other.kind != kindString:
	case t.Op == "<" || t.Op == ">":
		// A count repeats a test for each item, and one warning will do.
		return orderWarning(itemIndex.ReplaceAllString(t.Field, "[…]$1"), itemIndex.ReplaceAllString(otherName, "[…]$1"), other.text)
	case t.Other == "" && t.Op != "starts_with" && t.Op != "ends_with" && len(held) <= MaxFields && !slices.Contains(held, other):
		for _, v := range held {
			if v.kind == kindString && looksLike(v.text, other.text) {
				return fmt.Sprintf("%s does not match %s in %s, as strings match exactly", other, v, t.Field)
			}
		}
	}
	return ""
}

var (
	itemIndex = regexp.MustCompile(`\.\d+(\.|$)`)
	// Dates and times of one form are in the order of their bytes.
	dateOrTime = regexp.MustCompile(`^(\d{4}-\d\d(-\d\d([T ]\d\d:.*)?)?|\d\d:\d\d(:\d\d)?)$`)
	numeric    = regexp.MustCompile(`^[-+]?\d[\d.,_]*$`)
)

// orderWarning judges the ordering of two strings by the texts that are known of them.
func orderWarning(left, right string, texts ...string) string {
	switch {
	case slices.ContainsFunc(texts, dateOrTime.MatchString):
		return ""
	case slices.ContainsFunc(texts, numeric.MatchString):
		return fmt.Sprintf(`%s and %s are ordered by their bytes, which puts "10" before "9"; use integers, without quotes`, left, right)
	}
	return fmt.Sprintf(`%s and %s are ordered by their bytes, which puts "high" before "low"; state the order after the comparison, as in: by [low, medium, high]`, left, right)
}

// looksLike reports whether two strings differ at most in case and separators.
func looksLike(a, b string) bool {
	bare := func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}
	return strings.Map(bare, a) == strings.Map(bare, b)
}
