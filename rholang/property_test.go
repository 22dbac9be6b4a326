package rholang

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// process writes one random process in two ways that must be the same name:
// with other spellings for its variables, and other orders for its parts.
func process(t *rapid.T, depth, bound int) (one, other string) {
	several := func(separator string) (string, string) {
		var ones, others []string
		for range rapid.IntRange(1, 3).Draw(t, "parts") {
			a, b := process(t, depth-1, bound)
			ones, others = append(ones, "{"+a+"}"), append(others, "{"+b+"}")
		}
		return strings.Join(ones, separator), strings.Join(rapid.Permutation(others).Draw(t, "order"), separator)
	}
	switch choice := rapid.IntRange(0, 7).Draw(t, "kind"); {
	case depth == 0 && bound > 0 && choice > 2:
		v := rapid.IntRange(0, bound-1).Draw(t, "variable")
		return fmt.Sprintf("*a%d", v), fmt.Sprintf("*z%d", 99-v)
	case depth == 0:
		leaf := rapid.SampledFrom([]string{"Nil", "1", "-2", `"s\n"`, "true", "BigInt(3)", "`u`", "[]", "{}"}).Draw(t, "leaf")
		return leaf, leaf
	case choice < 2:
		a, b := several(" | ")
		return a, "Nil | " + b
	case choice == 2:
		a, b := several(", ")
		return "Set(" + a + ")", "Set(" + b + ")"
	case choice == 3:
		a, b := process(t, depth-1, bound+1)
		return fmt.Sprintf("new a%d in {%s}", bound, a), fmt.Sprintf("new z%d in {%s}", 99-bound, b)
	case choice == 4:
		c, d := process(t, depth-1, bound)
		a, b := process(t, depth-1, bound+1)
		return fmt.Sprintf("for (a%d <= @{%s}) {%s}", bound, c, a), fmt.Sprintf("contract @{%s}(z%d) = {%s}", d, 99-bound, b)
	}
	form := rapid.SampledFrom([]string{"@{%s}!({%s})", "@0!({%s} + {%s})", "({%s}, bundle+{%s})", "match {%s} { 1 => {%s} }"}).Draw(t, "form")
	a, b := process(t, depth-1, bound)
	c, d := process(t, depth-1, bound)
	return fmt.Sprintf(form, a, c), fmt.Sprintf(form, b, d)
}

func TestEquivalentProcessesAreOneName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// The outer variable is substituted in one, and written out in the other.
		one, other := process(t, 4, 1)
		other = strings.ReplaceAll(other, "*z99", "{2 | 1}")
		space := spaces["stored"]()
		first, err := deploy(withOut("let a0 <- {1 | 2} in { @{"+one+"}!(true) | out!({"+one+"}) }"), Options{Space: space()})
		if err != nil {
			t.Fatal(err)
		}
		// What is printed must also parse back to the same name.
		for _, name := range []string{other, first.Stdout[0]} {
			if found, err := space().Read("{"+name+"}", nil); len(found) != 1 || err != nil {
				t.Fatalf("%s is not %s: %v", name, one, err)
			}
		}
	})
}

// The model tries every way to deal the elements out to the patterns.
func TestSetAndParPatternsAgreeWithBruteForce(t *testing.T) {
	elements := []string{`1`, `2`, `"a"`, `"b"`, `[1]`, `["a"]`}
	accepts := map[string][]string{
		`Int`: elements[:2], `String`: elements[2:4], `[_]`: elements[4:], `[Int]`: {`[1]`}, `1`: {`1`}, `"b"`: {`"b"`},
		`{1 \/ "a" \/ [1]}`: {`1`, `"a"`, `[1]`}, `{Int \/ String}`: elements[:4],
	}
	var deal func(patterns, left []string, rest bool) bool
	deal = func(patterns, left []string, rest bool) bool {
		if len(patterns) == 0 {
			return rest || len(left) == 0
		}
		for i, element := range left {
			if slices.Contains(accepts[patterns[0]], element) && deal(patterns[1:], slices.Delete(slices.Clone(left), i, i+1), rest) {
				return true
			}
		}
		return false
	}
	choices := []string{`Int`, `String`, `[_]`, `[Int]`, `{1 \/ "a" \/ [1]}`, `{Int \/ String}`}
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			subject := rapid.Permutation(elements).Draw(t, "elements")[:rapid.IntRange(2, len(elements)).Draw(t, "size")]
			patterns := append(rapid.SliceOfN(rapid.SampledFrom(choices), 1, 4).Draw(t, "patterns"), rapid.SampledFrom([]string{`1`, `"b"`, `Int`}).Draw(t, "last"))
			rest := rapid.Bool().Draw(t, "rest")
			set, par := strings.Join(patterns, ", "), strings.Join(patterns, " | ")
			if rest {
				set, par = set+" ..._", par+" | _"
			}
			text := fmt.Sprintf("(Set(%s) matches Set(%s), {%s} matches {%s})", strings.Join(subject, ", "), set, strings.Join(subject, " | "), par)
			if got, err := evaluate(text); got != fmt.Sprintf("(%[1]v, %[1]v)", deal(patterns, subject, rest)) {
				t.Fatalf("%s = %s, %v", text, got, err)
			}
		}
	})
}
