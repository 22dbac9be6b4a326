package policy

import (
	"strings"
	"unicode/utf8"
)

// builtin is a function that Call names by its index.
type builtin struct {
	name        string
	least, most int
	// steps is the cost beyond the instruction, known before any work is done.
	steps func(args []*Value) uint64
	apply func(args []*Value) (Value, mismatch)
}

// mismatch names an argument of the wrong type. The zero value means none.
type mismatch struct {
	arg  int
	want string
}

// Functions that the parser treats specially.
const (
	functionIn   = 7
	functionOnly = 8
)

// The order is part of the binary form.
var builtins = [...]builtin{
	{"max", 1, MaxArguments, noSteps, func(args []*Value) (Value, mismatch) { return extreme(args, greater) }},
	{"min", 1, MaxArguments, noSteps, func(args []*Value) (Value, mismatch) { return extreme(args, less) }},
	{"count", 1, MaxArguments, noSteps, count},
	{"contains", 2, 2, containsSteps, contains},
	{"len", 1, 1, lengthSteps, length},
	{"starts_with", 2, 2, affixSteps, func(args []*Value) (Value, mismatch) { return onStrings(args, strings.HasPrefix) }},
	{"ends_with", 2, 2, affixSteps, func(args []*Value) (Value, mismatch) { return onStrings(args, strings.HasSuffix) }},
	functionIn: {
		"in", 2, 2,
		func(args []*Value) uint64 { return searchSteps(args[1], args[:1]) },
		func(args []*Value) (Value, mismatch) { return member(args, 1, 0) },
	},
	functionOnly: {"only", 2, MaxArguments, func(args []*Value) uint64 { return searchSteps(args[0], args[1:]) }, only},
}

func noSteps([]*Value) uint64 { return 0 }

func affixSteps(args []*Value) uint64 { return compareSteps(args[0], args[1]) }

func lengthSteps(args []*Value) uint64 { return uint64(len(args[0].text)) / 2 }

// searchSteps pays for comparing every item of a list with every candidate.
func searchSteps(list *Value, candidates []*Value) uint64 {
	if list.kind != kindList {
		return 0
	}
	var each uint64
	for _, candidate := range candidates {
		each += 1 + uint64(len(candidate.text))/bytesPerStep
	}
	return each * uint64(len(*list.items))
}

// containsSteps pays for the worst text, which nearly matches at every position.
func containsSteps(args []*Value) uint64 {
	if args[0].kind == kindList {
		return searchSteps(args[0], args[1:])
	}
	text, part := uint64(len(args[0].text)), uint64(len(args[1].text))
	return text * (bytesPerStep + min(part, text)) / (2 * bytesPerStep)
}

func allOfKind(args []*Value, k kind) mismatch {
	for i, arg := range args {
		if arg.kind != k {
			return mismatch{i, k.String()}
		}
	}
	return mismatch{}
}

func extreme(args []*Value, better comparison) (Value, mismatch) {
	if wrong := allOfKind(args, kindInt); wrong.want != "" {
		return Value{}, wrong
	}
	best := args[0]
	for _, arg := range args[1:] {
		if better.holds(arg, best) {
			best = arg
		}
	}
	return Int(best.n), mismatch{}
}

// count gives the number of items in one list, or of true booleans.
func count(args []*Value) (Value, mismatch) {
	if len(args) == 1 && args[0].kind == kindList {
		return Int(int64(len(*args[0].items))), mismatch{}
	}
	if wrong := allOfKind(args, kindBool); wrong.want != "" {
		return Value{}, mismatch{wrong.arg, "one list, or booleans"}
	}
	var n int64
	for _, arg := range args {
		n += arg.n
	}
	return Int(n), mismatch{}
}

func length(args []*Value) (Value, mismatch) {
	switch args[0].kind {
	case kindString:
		return Int(int64(utf8.RuneCountInString(args[0].text))), mismatch{}
	case kindList:
		return Int(int64(len(*args[0].items))), mismatch{}
	}
	return Value{}, mismatch{0, "a string or a list"}
}

func onStrings(args []*Value, test func(text, part string) bool) (Value, mismatch) {
	if wrong := allOfKind(args, kindString); wrong.want != "" {
		return Value{}, wrong
	}
	return Bool(test(args[0].text, args[1].text)), mismatch{}
}

func contains(args []*Value) (Value, mismatch) {
	switch args[0].kind {
	case kindString:
		return onStrings(args, strings.Contains)
	case kindList:
		return member(args, 0, 1)
	}
	return Value{}, mismatch{0, "a string or a list"}
}

// member reports whether args[list] holds args[wanted]. It checks the type of
// every item, so that the order of a list never decides between true and an error.
func member(args []*Value, list, wanted int) (Value, mismatch) {
	x := args[wanted]
	if args[list].kind != kindList {
		return Value{}, mismatch{list, "a list"}
	}
	if !equal.accepts(x, x) {
		return Value{}, mismatch{wanted, "an integer, a boolean or a string"}
	}
	found, items := false, *args[list].items
	for i := range items {
		if items[i].kind != x.kind {
			return Value{}, everyItemMustBe(list, x.kind)
		}
		found = found || same(&items[i], x)
	}
	return Bool(found), mismatch{}
}

// only reports whether every item of the first argument is among the others.
func only(args []*Value) (Value, mismatch) {
	permitted := args[1:]
	if args[0].kind != kindList {
		return Value{}, mismatch{0, "a list"}
	}
	if !equal.accepts(permitted[0], permitted[0]) {
		return Value{}, mismatch{1, "an integer, a boolean or a string"}
	}
	if wrong := allOfKind(permitted, permitted[0].kind); wrong.want != "" {
		return Value{}, mismatch{wrong.arg + 1, wrong.want}
	}
	all, items := true, *args[0].items
	for i := range items {
		if items[i].kind != permitted[0].kind {
			return Value{}, everyItemMustBe(0, permitted[0].kind)
		}
		all = all && among(&items[i], permitted)
	}
	return Bool(all), mismatch{}
}

func among(x *Value, candidates []*Value) bool {
	for _, candidate := range candidates {
		if same(x, candidate) {
			return true
		}
	}
	return false
}

// same compares two values of one scalar kind.
func same(x, y *Value) bool { return x.n == y.n && x.text == y.text }

func everyItemMustBe(list int, k kind) mismatch {
	return mismatch{list, "a list whose every item is " + k.String()}
}
