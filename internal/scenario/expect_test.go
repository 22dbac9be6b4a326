package scenario

import (
	"strings"
	"testing"
)

const sample = `{"n": 18446744073709551615, "s": "1.50", "id": "007", "q": "\"a\"", "null": null, "list": ["1", "b", [2]], "paid": {"fund.share": "5"}}`

func TestExpect(t *testing.T) {
	for line, want := range map[string]string{
		"s 1.5": "", "s == 1.500": "", "s != 1.51": "", "s < 2": "", "s <= 1.5": "", "s >= 1.5": "", "n > 18446744073709551614": "",
		"id 007": "", "null null": "", `list [1,"b",["2"]]`: "", "list.-1.0 2": "", "list.length 3": "", "list contains b": "",
		"paid.fund.share 5": "", `paid {"fund.share":5}`: "", "paid contains fund.share": "", "s contains .5": "",

		"n 18446744073709551614": "got:  18446744073709551615", "id 7": "want: 7", "s < 1.5": "want: < 1.5", "s > 1.5": "want: > 1.5", "s != 1.5": "want: !=",
		"q a": `write '"a"'`, "list [1]": "want", "list contains 2": "want", "paid {}": "want", "id < 8": "decimal numbers",
		"lisst != 1": `did you mean "list"`, "list.3 != 1": "count from 0", "list.-4 1": "count from 0", "s.0 1": "no parts", "null.a null": "no parts",
	} {
		if err := value(sample).check(strings.Fields(line)); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func FuzzExpect(f *testing.F) {
	f.Add(sample, "list.2.-1", "2")
	f.Fuzz(func(t *testing.T, result, path, want string) {
		equal, unequal := value(result).check([]string{path, want}), value(result).check([]string{path, "!=", want})
		if _, missing := value(result).at(path); missing == nil && (equal == nil) == (unequal == nil) {
			t.Errorf("== gave %v, and != gave %v", equal, unequal)
		}
	})
}
