package policy

import (
	"slices"
	"strings"
	"testing"
)

func TestOptimisations(t *testing.T) {
	for _, c := range []struct{ name, condition, want string }{
		{"folding", `max(1, 2) < len("abc") and "b" in [a, b]`, "Return allow"},
		{"dead code", `5 < 3 and x`, "Return deny"},
		{"neutral operand", `x or 1 == 2`, "LoadField x; JumpIfFalse +2; Return allow; Return deny"},
		{"a read that may fail stays", `x or true`, "LoadField x; Not; JumpIfFalse +1; Return allow"},
		{"short circuit", `x or y`, "LoadField x; Not; JumpIfFalse +3; LoadField y; JumpIfFalse +2; Return allow; Return deny"},
		{"negated comparison", `not (x < 1)`, "LoadField x; LoadConst 1; Compare >=; JumpIfFalse +2; Return allow; Return deny"},
		{"double negation", `not not x`, "LoadField x; JumpIfFalse +2; Return allow; Return deny"},
		{"negations of a value", `(not not not x) == y`, "LoadField x; Not; LoadField y; Compare ==; JumpIfFalse +2; Return allow; Return deny"},
		{"no jumps where none are needed", `(x or has(y)) == z`, "LoadField x; LoadField has(y); Or; LoadField z; Compare ==; JumpIfFalse +2; Return allow; Return deny"},
	} {
		set := mustCompile(t, "requires "+c.condition)
		var got []string
		for offset := range set.code {
			words := strings.Fields(set.instructionText(offset))
			got = append(got, strings.Join(words[:min(2, len(words))], " "))
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s: got %s", c.name, strings.Join(got, "; "))
		}
	}
}

func TestPoolsHoldEachLiveEntryOnce(t *testing.T) {
	set := mustCompile(t, `
		policy A: triggers when x == "admin" or y == "admin" or x == 1 or true or dead == 99 requires true
		policy B: triggers when y == 1 or x == "1" requires true`)
	if want := []Value{String("admin"), Int(1), String("1")}; !slices.Equal(set.constants, want) {
		t.Errorf("constants %v, want %v", set.constants, want)
	}
	if got := set.Fields(); !slices.Equal(got, []string{"x", "y"}) || len(set.fields) != 2 {
		t.Errorf("fields %v", set.fields)
	}
}
