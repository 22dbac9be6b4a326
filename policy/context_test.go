package policy

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestContextNumbers(t *testing.T) {
	for text, want := range map[string]Value{
		"9223372036854775807": Int(math.MaxInt64), "10.0": Int(10), "-1e3": Int(-1000), "9007199254740993.0": Int(1<<53 + 1),
		"2.5": notInteger("2.5"), "9223372036854775808": Uint(1 << 63), "1e999999999": notInteger("1e999999999"),
	} {
		if got := mustContext(t, `{"n": `+text+`}`)["n"]; got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestContextRejects(t *testing.T) {
	for text, want := range map[string]string{
		``:                            "not JSON",
		"{\n \"a\": 1,\n}":            "line 3, column 1",
		`{} {}`:                       "line 1, column 4",
		`[1]`:                         "a JSON object",
		`{"a": null, "a": 2}`:         "a is given twice",
		`{"a": {"b": 1}, "a.b": 2}`:   "a.b is given twice",
		`{"a.0": 1, "a": [{"b": 1}]}`: "a.0 is given twice",
		`{"a":` + strings.Repeat("[", MaxNesting+1) + strings.Repeat("]", MaxNesting+1) + "}": "levels of nesting",
		`{"` + strings.Repeat("k", 1<<20) + `": [` + joined(100, "%d", ",") + "]}":            "MiB",
	} {
		if _, err := ParseContext(text); !errors.Is(err, ErrContext) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}
