package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	for _, c := range []struct{ text, param, context, want string }{
		{text: `requires not ("gold" <= resource.tier)`, want: `resource.tier and "gold" are ordered by their bytes`},
		{text: `requires resource.age >= "18"`, want: "without quotes"},
		{text: `requires $v < "gold"`, param: "silver", want: "by [low"},
		{text: `requires a < b`, context: `{"a": "tin", "b": "gold"}`, want: "ordered by their bytes"},
		{text: `requires count(x in xs where x.tier > "tin") > 0`, want: "xs[…].tier"},
		{text: `requires a < b`, context: `{"a": 1, "b": 2}`},
		{text: `requires day < "2030-01-31" and hour >= "09:00"`},
		{text: `requires a < "gold" by [tin, gold]`},

		{text: `requires payer not in [payee, broker]`, want: "payee in this list"},
		{text: `requires resource.payer not in [payee]`, want: "payee in this list"},
		{text: `requires resource.payer in ["bank", payee]`, want: "payee in this list"},
		{text: `requires request.payer not in [payee, bank]`, context: `{"resource": {"payee": "x"}}`, want: "payee in this list"},
		{text: `requires resource.colour in [red, blue] and action.op in [sum] and only(action.columns, [age])`},
		{text: `requires payer in $v`, param: "[ann]"},
		{text: `requires payer not in [$v]`, param: "ann,ben", want: "a list is written"},
		{text: `requires payer not in [$v]`, param: "ann ben", want: "holds the one string"},
		{text: `requires payer not in ["ann, ben"]`, want: "holds the one string"},
		{text: `requires a != $v`, param: "0.5", want: "plain integer"},
		{text: `requires a != $v`, param: "False", want: "lower case"},
		{text: `requires a != $v`, param: "resource.owner", want: "cannot name a field"},
		{text: `requires a != $v`, param: "'ann'", want: "quotes or spaces"},
		{text: `requires a != "$v"`, want: "takes no quotes"},
		{text: `requires a != $v`, param: `"ann,ben"`},
		{text: `requires a != $v`, param: "New York"},
		{text: `requires a denies with reason $v`, param: "no, sorry"},

		{text: `requires seals.count > 1 where seal.intact`, want: "count(seal in seals where seal.intact)"},
		{text: `requires len(resource.seals) > 1 where resource.intact`, want: "count(item in resource.seals where …)"},
		{text: `requires open where seals.intact`, context: `{"seals": [{"intact": true}]}`, want: "filters no list"},
		{text: `requires open where resource.intact`},
		{text: `requires count(x in seals where intact) > 0`, want: `never uses "x"`},

		{text: `requires "day_rate" not in cols`, context: `{"cols": ["Day Rate"]}`, want: `"day_rate" does not match "Day Rate"`},
		{text: `requires "day_rate" not in cols`, context: `{"cols": ["Day Rate", "day_rate"]}`},
		{text: `requires a metadata unless: b`, want: "decides nothing"},
		{text: `denies when a`, want: "every request is denied"},
		{text: `denies`},
	} {
		var opts CompileOptions
		if c.param != "" {
			opts.Params = map[string]string{"v": c.param}
		}
		set, err := Compile(c.text, opts)
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		got := set.Warnings(WarnOptions{Context: mustContext(t, cmp.Or(c.context, "{}"))})
		if (len(got) == 0) != (c.want == "") || len(got) > 2 || !strings.Contains(fmt.Sprint(got), c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAHostSeesEachTestInTheBinaryForm(t *testing.T) {
	set, err := Load(mustCompile(t, `policy P: requires 5 >= max(a, b) and c not in list and only(list, ["x"]) and has(d) == true`).Bytes())
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, w := range set.Warnings(WarnOptions{Check: func(t FieldTest) string { return fmt.Sprintln(t.Field, t.Op, cmp.Or(t.Other, t.Value.String())) }}) {
		got = append(got, strings.TrimSpace(w.String()))
	}
	if want := []string{"policy P: a > 5", "policy P: b > 5", "policy P: list in c", `policy P: list only "x"`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestWarningsAreBounded(t *testing.T) {
	if got := mustCompile(t, "requires a in ["+joined(500, "w%d", ", ")+"]").Warnings(WarnOptions{}); len(got) != maxWarnings {
		t.Errorf("%d warnings", len(got))
	}
}
