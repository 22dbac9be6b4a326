package policy

import (
	"strings"
	"unicode/utf8"
)

// builtin is a function that Call names by its index.
type builtin struct {
	name        string
	least, most int
	// dataSteps, if not nil, is the cost that grows with the arguments' size.
	dataSteps func(args []*Value) uint64
	apply     func(args []*Value) (result, mismatch)
}

// result is an integer or a boolean. Unlike a Value, it travels in registers.
type result struct {
	kind kind
	n    int64
}

func truth(b bool) result { return result{kindBool, boolean(b).n} }

func (r result) storeIn(v *Value) { v.kind, v.n, v.text = r.kind, r.n, "" }

// mismatch names an argument of the wrong type. The zero value means none.
type mismatch struct {
	arg  int
	want string
}

// Functions that the parser treats specially.
const (
	functionCount = 2
	functionLen   = 4
	functionIn    = 7
	functionOnly  = 8
)

// The order is part of the binary form.
var builtins = [...]builtin{
	{"max", 1, MaxArguments, nil, func(args []*Value) (result, mismatch) { return extreme(args, greater) }},
	{"min", 1, MaxArguments, nil, func(args []*Value) (result, mismatch) { return extreme(args, less) }},
	functionCount: {"count", 1, MaxArguments, nil, count},
	{"contains", 2, 2, containsSteps, contains},
	functionLen: {"len", 1, 1, lengthSteps, length},
	{"starts_with", 2, 2, affixSteps, func(args []*Value) (result, mismatch) { return onStrings(args, strings.HasPrefix) }},
	{"ends_with", 2, 2, affixSteps, func(args []*Value) (result, mismatch) { return onStrings(args, strings.HasSuffix) }},
	functionIn: {
		"in", 2, 2,
		func(args []*Value) uint64 { return searchSteps(args[1], args[:1]) },
		func(args []*Value) (result, mismatch) { return member(args, 1, 0) },
	},
	functionOnly: {"only", 2, MaxArguments, func(args []*Value) uint64 { return 2 * searchSteps(args[0], args[1:]) }, only},
}

// steps is a call's cost beyond its instruction, known before any work is done.
func (f *builtin) steps(args []*Value) uint64 {
	if f.dataSteps == nil {
		return callSteps
	}
	return callSteps + f.dataSteps(args)
}

func affixSteps(args []*Value) uint64 { return compareSteps(args[0], args[1]) }

func lengthSteps(args []*Value) uint64 { return uint64(len(args[0].text)) / 2 }

// searchSteps pays for comparing every item of a list with every candidate.
func searchSteps(list *Value, candidates []*Value) uint64 {
	if list.kind != kindList {
		return 0
	}
	var each uint64
	for _, candidate := range candidates {
		each += 1 + textSteps(len(candidate.text))
	}
	return each * uint64(len(*list.items))
}

// containsSteps pays for the worst text, which nearly matches at every position.
func containsSteps(args []*Value) uint64 {
	if args[0].kind == kindList {
		return searchSteps(args[0], args[1:])
	}
	text, part := uint64(len(args[0].text)), uint64(len(args[1].text))
	return text * (256 + min(part, text)) / 512
}

func allOfKind(args []*Value, k kind) mismatch {
	for i, arg := range args {
		if arg.kind != k {
			return mismatch{i, k.String()}
		}
	}
	return mismatch{}
}

func extreme(args []*Value, better comparison) (result, mismatch) {
	if wrong := allOfKind(args, kindInt); wrong.want != "" {
		return result{}, wrong
	}
	best := args[0]
	for _, arg := range args[1:] {
		if better.holdsForNumbers(arg.n, best.n) {
			best = arg
		}
	}
	return result{kindInt, best.n}, mismatch{}
}

// count gives the number of items in one list, or of true booleans.
func count(args []*Value) (result, mismatch) {
	if len(args) == 1 && args[0].kind == kindList {
		return result{kindInt, int64(len(*args[0].items))}, mismatch{}
	}
	if wrong := allOfKind(args, kindBool); wrong.want != "" {
		return result{}, mismatch{wrong.arg, "one list, or booleans"}
	}
	var n int64
	for _, arg := range args {
		n += arg.n
	}
	return result{kindInt, n}, mismatch{}
}

func length(args []*Value) (result, mismatch) {
	switch args[0].kind {
	case kindString:
		return result{kindInt, int64(utf8.RuneCountInString(args[0].text))}, mismatch{}
	case kindList:
		return result{kindInt, int64(len(*args[0].items))}, mismatch{}
	}
	return result{}, mismatch{0, "a string or a list"}
}

func onStrings(args []*Value, test func(text, part string) bool) (result, mismatch) {
	if wrong := allOfKind(args, kindString); wrong.want != "" {
		return result{}, wrong
	}
	return truth(test(args[0].text, args[1].text)), mismatch{}
}

func contains(args []*Value) (result, mismatch) {
	switch args[0].kind {
	case kindString:
		return onStrings(args, strings.Contains)
	case kindList:
		return member(args, 0, 1)
	}
	return result{}, mismatch{0, "a string or a list"}
}

// member reports whether args[list] holds args[wanted]. It checks the type of
// every item, so that the order of a list never decides between true and an error.
func member(args []*Value, list, wanted int) (result, mismatch) {
	x := args[wanted]
	if args[list].kind != kindList {
		return result{}, mismatch{list, "a list"}
	}
	if !equal.accepts(x, x) {
		return result{}, mismatch{wanted, "an integer, a boolean or a string"}
	}
	found, items := false, *args[list].items
	for i := range items {
		if items[i].kind != x.kind {
			return result{}, everyItemMustBe(list, x.kind)
		}
		found = found || same(&items[i], x)
	}
	return truth(found), mismatch{}
}

// only reports whether every item of the first argument is among the others.
func only(args []*Value) (result, mismatch) {
	permitted := args[1:]
	if args[0].kind != kindList {
		return result{}, mismatch{0, "a list"}
	}
	if !equal.accepts(permitted[0], permitted[0]) {
		return result{}, mismatch{1, "an integer, a boolean or a string"}
	}
	if wrong := allOfKind(permitted, permitted[0].kind); wrong.want != "" {
		return result{}, mismatch{wrong.arg + 1, wrong.want}
	}
	all, items := true, *args[0].items
	for i := range items {
		if items[i].kind != permitted[0].kind {
			return result{}, everyItemMustBe(0, permitted[0].kind)
		}
		all = all && among(&items[i], permitted)
	}
	return truth(all), mismatch{}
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
