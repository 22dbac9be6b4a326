package source

import "testing"

func TestJSONValues(t *testing.T) {
	for text, want := range map[string]int{
		`1`: 1, `[]`: 2, `[1, 2, 3]`: 4, `{"a": [1], "b": 2}`: 4, `"[1, {"`: 1, `["\",", "\\", 3]`: 4, `"\`: 1,
	} {
		if got := JSONValues(text); got != want {
			t.Errorf("%s has %d values, want %d", text, got, want)
		}
	}
}
