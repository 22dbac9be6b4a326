package policy

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
)

const sampleContext = `{
	"resource": {"type": "Document", "count": 5, "confidential": true, "low": -9223372036854775808, "price": 2.5,
		"tags": ["red", "blue"], "mixed": ["a", 1], "none": [], "größe": 3, "hours-per-week": 40, "gone": null,
		"parts": [{"size": 1}, {"size": 2}]},
	"action": {"in": "put", "text": "a\t\"é\\"},
	"request": {"reason": "audit", "time": 1900000000, "principal": {"org": {"id": 7}}, "is_admin": false},
	"environment": "prod"
}`

func TestConditions(t *testing.T) {
	ctx := mustContext(t, sampleContext)
	for condition, want := range map[string]bool{
		`resource.count >= 5`: true,
		`resource.count > 5`:  false,
		"\n resource.type == \"Document\"\n and resource.confidential == true":   true,
		`environment in ["prod", "staging"]`:                                     true,
		`environment not in [prod, staging,]`:                                    false,
		`is_admin and has_permission`:                                            false,
		`resource.confidential or missing`:                                       true,
		`true or false and false`:                                                true,
		`not is_admin and is_admin`:                                              false,
		`not resource.count == 4`:                                                true,
		`is_admin == not true`:                                                   true,
		`resource.count in [5] == true`:                                          true,
		`resource.low == -9223372036854775808 and resource.low < -1`:             true,
		`resource.count < 1_000`:                                                 true,
		`request.principal.org.id == 7`:                                          true,
		`request.reason == "audit" and action.in == "put"`:                       true,
		`resource.größe == 3 and resource["hours-per-week"] == 40`:               true,
		`resource.parts[1].size == 2 and resource.parts.0.size == 1`:             true,
		`"\\u0041" != "A" and "\user" == "user" and not has(resource.parts[10])`: true,
		`action.text == "a\t\"\é\\"`:                                             true,
		"(\nresource.count # five\n>=\n5\n) and 1 in\n[\n1\n,2\n]":               true,
		`"Z" < "a" and resource.type < "E"`:                                      true,
		`resource.count > 1 where resource.count > 5`:                            false,
		`resource.count > 1 requires resource.count < 9`:                         true,
		`min(resource.count, 9, 3) == 3 and max(resource.count, -1) == 5`:        true,
		`count(is_admin, resource.confidential, true) == 2`:                      true,
		`count(resource.tags) == 2 and len(resource.parts) == 2`:                 true,
		`len(action.text) == 5`:                                                  true,
		`contains(resource.type, "cum")`:                                         true,
		`contains(resource.tags, "re")`:                                          false,
		`"red" in resource.tags and "green" not in resource.tags`:                true,
		`starts_with(resource.type, "Doc") and ends_with(environment, "od")`:     true,
		`only(resource.tags, [red, green, blue]) and only(resource.none, 1)`:     true,
		`only(resource.tags, "red")`:                                             false,
		`has(resource.parts) and has(request.principal)`:                         true,
		`has(resource.gone) and resource.gone > 1`:                               false,
		`request.time == time("2030-03-17T18:46:40+01:00")`:                      true,
		`time("1970-01-02") == 86400 and time("1970-01-01 00:01") == 60`:         true,
	} {
		got := evalEverywhere(t, mustCompile(t, "requires "+condition), ctx, gas.Unlimited)
		if got.err != nil || got.Allowed != want {
			t.Errorf("%s: got %+v, want %v", condition, got, want)
		}
	}
}

func TestErrorsDenyAndNameTheField(t *testing.T) {
	ctx := mustContext(t, sampleContext)
	for _, c := range []struct {
		condition string
		kind      error
		field     string
	}{
		{`resource.size > 1`, ErrMissingField, "resource.size"},
		{`resource.size != 1`, ErrMissingField, "resource.size"},
		{`not resource.locked`, ErrMissingField, "resource.locked"},
		{`resource.size not in [1]`, ErrMissingField, "resource.size"},
		{`resource.locked or true`, ErrMissingField, "resource.locked"},
		{`resource.count.more == 5`, ErrMissingField, "resource.count.more"},
		{`resource.gone == 5`, ErrMissingField, "resource.gone"},
		{`resource.count != "5"`, ErrTypeMismatch, "resource.count"},
		{`not ("5" == resource.count)`, ErrTypeMismatch, "resource.count"},
		{`resource.count`, ErrTypeMismatch, "resource.count"},
		{`not not resource.count`, ErrTypeMismatch, "resource.count"},
		{`(not not resource.count) == 5`, ErrTypeMismatch, "resource.count"},
		{`(true and resource.count) == 5`, ErrTypeMismatch, "resource.count"},
		{`resource.confidential >= true`, ErrTypeMismatch, "resource.confidential"},
		{`resource.price != 2`, ErrTypeMismatch, "resource.price"},
		{`resource.tags == resource.tags`, ErrTypeMismatch, "resource.tags"},
		{`request.principal != "x"`, ErrTypeMismatch, "request.principal"},
		{`"a" in resource.mixed`, ErrTypeMismatch, "resource.mixed"},
		{`"Doc" in resource.type`, ErrTypeMismatch, "resource.type"},
		{`max(1, resource.type) > 0`, ErrTypeMismatch, "resource.type"},
		{`1 != "1"`, ErrTypeMismatch, ""},
	} {
		got := evalEverywhere(t, mustCompile(t, "requires\n"+c.condition), ctx, gas.Unlimited)
		located, ok := errors.AsType[*Error](got.err)
		if !ok || !errors.Is(got.err, c.kind) || located.Field != c.field || located.Line != 2 || !strings.Contains(got.Reason, c.field) {
			t.Errorf("%s: got %+v, want %v at %q", c.condition, got, c.kind, c.field)
		}
	}
}

func TestPoliciesCombine(t *testing.T) {
	set := mustCompile(t, `
		policy Small: "small is fine" triggers when n < 10 requires n > 0 and n != 5
		predicate Even: triggers when n in [2, 4, 12] requires n != 4 denies with reason "not four"
		policy Three: "no threes" triggers when n == 3 denies
		policy Broken: triggers when n == 7 requires absent`)
	for n, want := range map[int64]Decision{
		1:  {true, "Small", "small is fine", ""},
		2:  {true, "Small", "small is fine", ""},
		12: {true, "Even", "", ""},
		0:  {false, "Small", "small is fine", "requires n > 0"},
		5:  {false, "Small", "small is fine", "requires n != 5"},
		4:  {false, "Even", "not four", "requires n != 4"},
		3:  {false, "Three", "no threes", "triggers when n == 3"},
		7:  {false, "Broken", "missing field: absent", ""},
		11: {false, "", "no policy applies", ""},
	} {
		if got := evalEverywhere(t, set, Context{"n": Int(n)}, gas.Unlimited); got.Decision != want {
			t.Errorf("n = %d: got %+v, want %+v", n, got, want)
		}
	}
}

func TestMetadataSurvivesTheBinaryForm(t *testing.T) {
	set, err := Load(mustCompile(t, `policy A: "why" denies with reason "no"
		metadata policy: strict version: 1.5, tags: [a, "b c"]
		policy B: requires true`).Bytes())
	if err != nil {
		t.Fatal(err)
	}
	want := []Policy{{"A", "why", "no", []Metadata{{"policy", "strict"}, {"version", "1.5"}, {"tags", "[a, b c]"}}}, {Name: "B"}}
	if got := set.Policies(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestSyntaxErrorsPointAtTheMistake(t *testing.T) {
	// ‸ marks the place.
	for marked, want := range map[string]string{
		`‸`:                                                            `expected "policy" or "requires"`,
		`‸polcy A: requires x`:                                         `did you mean "policy"`,
		`policy A ‸requires x`:                                         `expected ":"`,
		`policy ‸: requires x`:                                         "the policy's name",
		`policy A: "intent"‸`:                                          `"requires" or "denies"`,
		`policy A: triggers ‸x requires y`:                             `expected "when"`,
		"policy A: denies\npolicy ‸A: denies":                          "already a policy named A",
		`requires a == 1 ‸&& b == 2`:                                   `write "and"`,
		`requires a ‸= 1`:                                              `write "=="`,
		`requires a ‸// note`:                                          `comments start with "#"`,
		`requires a ‸+ 1`:                                              "unexpected character",
		"requires é == 1\n  ‸b == 2":                                   `expected "and", "or"`,
		`requires a == 1‸)`:                                            `expected "and", "or"`,
		`requires (a == 1‸`:                                            `expected ")"`,
		"requires a and‸\n\n":                                          "a field or a value",
		`requires 1 < a ‸< 3`:                                          "do not chain",
		`requires a == ‸2.5`:                                           "not an integer",
		`requires a == ‸9223372036854775808`:                           "does not fit",
		`requires a == ‸-9223372036854775809`:                          "does not fit",
		"requires a == ‸\"open\n\"":                                    "no closing quote",
		"requires a == ‸\"\xff\"":                                      "not UTF-8",
		`requires a in ‸[]`:                                            "at least one",
		`requires a in [1, ‸"b"]`:                                      "began with an integer",
		`requires a in [‸b.c]`:                                         "holds only",
		`requires a in [1 ‸2]`:                                         `expected "," or "]"`,
		`requires a in ‸"abc"`:                                         "needs a list",
		`requires contains(‸[1], a)`:                                   "a list may only",
		`requires not has(a[‸-1])`:                                     "not an index",
		`requires not has(a[‸01])`:                                     "not an index",
		`requires not has(a[‸1.5])`:                                    "not an index",
		`requires a != "Jos‸\u00e9"`:                                   "write the character itself",
		"requires a # note‸\u2028and b":                                "ordinary line break",
		"requires a # note‸\vand b":                                    "ordinary line break",
		`requires a.‸== 1`:                                             "a field's name",
		`requires ‸start_with(a, "b")`:                                 `did you mean "starts_with"`,
		`requires ‸len(a, b) > 1`:                                      "takes 1 argument",
		`requires ‸max() > 1`:                                          "takes 1 to 255",
		`requires a < time(‸"31/01/2030")`:                             "not a time",
		`requires a < ‸$limit`:                                         "has no value",
		`requires a denies‸`:                                           `expected "with"`,
		`denies ‸"no"`:                                                 `expected "with"`,
		`denies ‸reason "no"`:                                          `expected "with"`,
		`denies with ‸"no"`:                                            `expected "reason"`,
		`requires a ‸=> 1`:                                             `write ">="`,
		`requires a ‸=< 1`:                                             `write "<="`,
		`requires a == ‸‘b’`:                                           "straight double quotes",
		`denies with reason ‸no`:                                       "a string",
		`requires a < ‸"tiny" by [small, large]`:                       "not in the order",
		`requires a < b by [small, ‸small]`:                            "twice",
		`requires a < b by ‸sizes`:                                     "lowest first",
		`requires count(‸request in a where true) > 0`:                 "another name",
		`requires count(x in a at most ‸251 where x) > 0`:              "1 to 250",
		`requires count(a ‸where a.b) > 0`:                             "item in list",
		`denies when a with reason "x" denies when b ‸with reason "y"`: "one reason",
		"requires a metadata k: v\n‸Denies: b":                         "cannot be a metadata key",
		"requires a metadata ‸k:\ndenies":                              "has no value",
		`denies metadata k: two ‸words`:                                "needs double quotes",
		"denies metadata k: v\npolicy B: requires a‸-b":                "no arithmetic",
		`denies metadata‸`:                                             "key: value",
		`denies metadata owner: me ‸and something`:                     "the next policy",
	} {
		before, after, _ := strings.Cut(marked, "‸")
		line, column := 1+strings.Count(before, "\n"), 1+len([]rune(before[strings.LastIndex(before, "\n")+1:]))
		_, err := Compile(before+after, CompileOptions{})
		got, ok := errors.AsType[*SyntaxError](err)
		if !ok || !errors.Is(err, ErrSyntax) || got.Line != line || got.Column != column || !strings.Contains(got.Message, want) {
			t.Errorf("%s: got %v; want %q at %d:%d", marked, err, want, line, column)
		}
	}
}

func TestLimits(t *testing.T) {
	nest := func(n int, opening, core, closing string) string {
		return "requires " + strings.Repeat(opening, n) + core + strings.Repeat(closing, n)
	}
	for name, c := range map[string]struct {
		limit int
		text  func(n int) string
	}{
		"source":      {MaxSourceBytes, func(n int) string { return "denies" + strings.Repeat(" ", n-6) }},
		"tokens":      {maxTokens/2 - 1, func(n int) string { return "requires true" + strings.Repeat(" or true", n) }},
		"policies":    {MaxPolicies, func(n int) string { return joined(n, "policy P%d: denies", "\n") }},
		"fields":      {MaxFields, func(n int) string { return "requires " + joined(n, "f%d", " or ") }},
		"string":      {MaxStringBytes, func(n int) string { return `requires a == "` + strings.Repeat("x", n) + `"` }},
		"path":        {MaxNameBytes, func(n int) string { return "requires " + strings.Repeat("x", n) }},
		"name":        {MaxNameBytes, func(n int) string { return "policy " + strings.Repeat("x", n) + ": denies" }},
		"metadata":    {MaxMetadata, func(n int) string { return "denies metadata " + joined(n, "k%d: v", " ") }},
		"parentheses": {MaxNesting, func(n int) string { return nest(n, "(", "a", ")") }},
		"not":         {MaxNesting, func(n int) string { return nest(n, "not ", "a", "") }},
		"list":        {(MaxInstructions - 2) / 4, func(n int) string { return "requires a in [" + joined(n, "%d", ",") + "]" }},
		"binary":      {255, func(n int) string { return "requires a in [" + joined(n, `"%04090d"`, ",") + "]" }},
	} {
		if _, err := Compile(c.text(c.limit), CompileOptions{}); err != nil {
			t.Errorf("%s at its limit: %v", name, err)
		}
		if _, err := Compile(c.text(c.limit+1), CompileOptions{}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s over its limit: %v", name, err)
		}
	}
	if _, err := Compile(nest(100, "(", "a", " in [true, false])"), CompileOptions{}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("code that doubles 100 times: %v", err)
	}
}

func TestParameters(t *testing.T) {
	for value, want := range map[string]Value{
		"-5": Int(-5), "1_000": Int(1000), "_1": String("_1"), "10k": String("10k"),
		"true": Bool(true), "bob": String("bob"), `"5"`: String("5"), "": String(""),
		"2030-01-31": String("2030-01-31"), "1 or true": String("1 or true"), `a" or "b`: String(`a" or "b`),
	} {
		set, err := Compile("requires x == $v", CompileOptions{Params: map[string]string{"v": value}})
		if err != nil {
			t.Fatalf("%s: %v", value, err)
		}
		if set.constants[0] != want || len(set.code) != 6 {
			t.Errorf("%s compiles to\n%s", value, Disassemble(set))
		}
	}
	for _, params := range []map[string]string{{"v": "[1] or true"}, {"v": "[1"}, {"v": "[1]", "unused": "1"}} {
		if _, err := Compile("requires x in $v", CompileOptions{Params: params}); !errors.Is(err, ErrSyntax) {
			t.Errorf("%v: %v", params, err)
		}
	}
}

func TestRewriteSeesStringsThatMeetFields(t *testing.T) {
	rewrite := func(field, text string) (string, error) {
		if text == "nobody" {
			return "", fmt.Errorf("no key %s", text)
		}
		return field + "=" + text, nil
	}
	set, err := Compile(`requires a == "1" and "2" != (b) and c not in [three] and d < "4"`, CompileOptions{Rewrite: rewrite})
	if err != nil {
		t.Fatal(err)
	}
	if want := []Value{String("a=1"), String("b=2"), String("c=three"), String("4")}; !reflect.DeepEqual(set.constants[:4], want) {
		t.Errorf("got %v", set.constants)
	}
	if _, err := Compile(`requires a == "nobody"`, CompileOptions{Rewrite: rewrite}); !strings.Contains(fmt.Sprint(err), "column 15: no key nobody") {
		t.Errorf("got %v", err)
	}
}
