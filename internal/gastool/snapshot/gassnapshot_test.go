package snapshot

import (
	"maps"
	"reflect"
	"strings"
	"testing"
)

func TestScenarios(t *testing.T) {
	text := "# costs\r\n\r\n old age : quintet filter run C:\\a.csv \\\r\n  --where='sex == \"F\"' \"\" # why\rb:vil run “a b.vil” a#b"
	want := []Scenario{
		{"old age", 3, []string{"filter", "run", `C:\a.csv`, `--where=sex == "F"`, ""}},
		{"b", 5, []string{"vil", "run", "a b.vil", "a#b"}},
	}
	if got, err := ParseScenarios(text); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "no scenarios",
		"a: x\nrho run a.rho":            "line 2",
		"a: x\n\na: y":                   "on line 1 too",
		"a: x 'y":                        "column 6",
		"a\tb: x":                        "control character",
		strings.Repeat("n", 201) + ": x": "at most 200",
	} {
		if _, err := ParseScenarios(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"a: gas 1":                                "not a snapshot",
		header + "2":                              "version 2",
		header + "1\n<<<<<<< HEAD":                "line 2",
		header + "1\na: gas 1\na: gas 2":          "repeated",
		header + "1\na: gas 99999999999999999999": "too large",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestCompare(t *testing.T) {
	before := Snapshot{"same": {5, 0}, "edge": {1000, 0}, "less": {1000, 0}, "job": {1000, 0}, "gone": {1, 0}}
	after := Snapshot{"same": {5, 0}, "edge": {1020, 0}, "less": {979, 0}, "job": {1000, 1}, "new": {2, 3}}
	got := map[string]string{}
	for _, c := range Compare(before, after, 2) {
		if got[c.Name] = c.String(); c.Tolerated != (c.Name == "edge") {
			t.Errorf("%s: tolerated is %v", c.Name, c.Tolerated)
		}
	}
	if want := map[string]string{
		"edge": "gas 1000 → 1020 (+2.000%)", "less": "gas 1000 → 979 (-2.100%)", "job": "job gas 0 → 1",
		"gone": "removed: gas 1", "new": "new: gas 2, job gas 3",
	}; !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// Whatever names a scenario file allows, its snapshot reads back the same.
func FuzzScenarios(f *testing.F) {
	f.Add("a b: rho run 'x y' \\\n z\n=1+1: vil run #", uint64(7))
	f.Add(header+"1\na: gas 1, job gas 2", uint64(0))
	f.Fuzz(func(t *testing.T, text string, gas uint64) {
		_, _ = Parse(text)
		scenarios, _ := ParseScenarios(text)
		want := Snapshot{}
		for _, s := range scenarios {
			want[s.Name] = Cost{gas, gas / 2}
		}
		if got, err := Parse(string(want.Encode())); err != nil || !maps.Equal(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	})
}
