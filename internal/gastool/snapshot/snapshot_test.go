package snapshot

import (
	"maps"
	"strings"
	"testing"
)

func TestMistakesNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"a: gas 1":                                "not a snapshot",
		header + "3":                              "version 3",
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
	before := Snapshot{"same": {Gas: 5}, "edge": {Gas: 1000}, "less": {Gas: 1000}, "job": {Gas: 1000}, "gone": {Gas: 1}}
	after := Snapshot{"same": {Gas: 5}, "edge": {Gas: 1020}, "less": {Gas: 979}, "job": {Gas: 1000, JobGas: 1}, "new": {Gas: 2, JobGas: 3}}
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

func TestCallGasAndOutcomesDecide(t *testing.T) {
	call, deny := Cost{Gas: 1000, Dev: true, CallGas: 100}, Cost{Gas: 5, Outcome: "deny"}
	for _, c := range []struct {
		old, now  Cost
		tolerated bool
		text      string
	}{
		{call, Cost{Gas: 1400, Dev: true, CallGas: 100}, true, "gas 1000 → 1400 (+40.000%)"},
		{call, Cost{Gas: 1010, Dev: true, CallGas: 110}, false, "gas 1000 → 1010 (+1.000%), call gas 100 → 110 (+10.000%)"},
		{deny, Cost{Gas: 5, Outcome: "allow"}, false, "deny → allow"},
		{Cost{Gas: 5, Outcome: "fails OutOfGas"}, Cost{Gas: 5}, false, "fails OutOfGas → success"},
	} {
		if got := Compare(Snapshot{"a": c.old}, Snapshot{"a": c.now}, 2); len(got) != 1 || got[0].Tolerated != c.tolerated || got[0].String() != c.text {
			t.Errorf("%s to %s: %+v", c.old, c.now, got)
		}
	}
	if got := Compare(Snapshot{"a": {Gas: 5}, "b": {Gas: 1000}}, Snapshot{"a": deny, "b": call}, 0); len(got) != 0 {
		t.Errorf("a record of version 1 knows only gas, and gave %+v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(header + "1\r\n# note\r\na b: gas 1, job gas 2")
	f.Add(header + "2\na: gas 9, call gas 0, job gas 2, fails OutOfGas\nb: gas 1, deny")
	f.Fuzz(func(t *testing.T, text string) {
		if want, err := Parse(text); err == nil {
			if got, err := Parse(string(want.Encode())); err != nil || !maps.Equal(got, want) {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		}
	})
}
