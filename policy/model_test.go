package policy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// The model is a syntax tree with a direct evaluator on plain Go values. It
// shares no code with the package: its trees reach the compiler as text.

type tree struct {
	op    string // "literal", "field", "has", an operator or a function
	value any    // int64, bool or string; a path for "field" and "has"
	args  []*tree
}

type modelPolicy struct {
	name              string
	trigger, requires *tree // either may be nil
}

// modelFailure is thrown by the evaluator.
type modelFailure struct {
	kind    error
	missing string
}

func as[T any](v any) T {
	typed, ok := v.(T)
	if !ok {
		panic(modelFailure{kind: ErrTypeMismatch})
	}
	return typed
}

func modelEqual(x, y any) bool {
	switch x := x.(type) {
	case int64:
		return x == as[int64](y)
	case bool:
		return x == as[bool](y)
	}
	return as[string](x) == as[string](y)
}

func modelLess(x, y any) bool {
	if n, ok := x.(int64); ok {
		return n < as[int64](y)
	}
	return as[string](x) < as[string](y)
}

func modelMember(x any, list []any) bool {
	found := !modelEqual(x, x)
	for _, item := range list {
		found = modelEqual(x, item) || found
	}
	return found
}

func (e *tree) eval(ctx map[string]any) any {
	switch e.op {
	case "literal":
		return e.value
	case "has":
		return ctx[e.value.(string)] != nil
	case "field":
		if v := ctx[e.value.(string)]; v != nil {
			return v
		}
		panic(modelFailure{ErrMissingField, e.value.(string)})
	case "and":
		return as[bool](e.args[0].eval(ctx)) && as[bool](e.args[1].eval(ctx))
	case "or":
		return as[bool](e.args[0].eval(ctx)) || as[bool](e.args[1].eval(ctx))
	}
	var args []any
	for _, arg := range e.args {
		args = append(args, arg.eval(ctx))
	}
	return modelApply(e.op, args)
}

func modelApply(op string, args []any) any {
	x, y := args[0], args[len(args)-1]
	list, isList := x.([]any)
	switch op {
	case "not":
		return !as[bool](x)
	case "==", "!=":
		return modelEqual(x, y) == (op == "==")
	case "<", ">=":
		return modelLess(x, y) == (op == "<")
	case ">", "<=":
		return modelLess(y, x) == (op == ">")
	case "in", "not in":
		return modelMember(x, args[1:]) == (op == "in")
	case "in field":
		return modelMember(x, as[[]any](y))
	case "min":
		return min(as[int64](x), as[int64](y))
	case "max":
		return max(as[int64](x), as[int64](y))
	case "starts_with":
		return strings.HasPrefix(as[string](x), as[string](y))
	case "ends_with":
		return strings.HasSuffix(as[string](x), as[string](y))
	case "contains":
		if isList {
			return modelMember(y, list)
		}
		return strings.Contains(as[string](x), as[string](y))
	case "only":
		all := modelMember(y, args[1:])
		for _, item := range as[[]any](x) {
			all = modelMember(item, args[1:]) && all
		}
		return all
	}
	if isList && len(args) == 1 {
		return int64(len(list))
	}
	if op == "len" {
		return int64(len([]rune(as[string](x))))
	}
	return int64(len(slices.DeleteFunc(args, func(v any) bool { return !as[bool](v) })))
}

// modelDecide returns the deciding policy's name, whether it allows, and why it failed.
func modelDecide(policies []modelPolicy, ctx map[string]any) (name string, allowed bool, failure modelFailure) {
	var current string
	defer func() {
		if thrown := recover(); thrown != nil {
			name, allowed, failure = current, false, thrown.(modelFailure)
		}
	}()
	for _, p := range policies {
		current = p.name
		if p.trigger != nil && !as[bool](p.trigger.eval(ctx)) {
			continue
		}
		if p.requires == nil || !as[bool](p.requires.eval(ctx)) {
			return p.name, false, failure
		}
		if !allowed {
			name, allowed = p.name, true
		}
	}
	return name, allowed, failure
}

func (e *tree) String() string {
	args := make([]string, len(e.args))
	for i, arg := range e.args {
		args[i] = arg.String()
	}
	switch e.op {
	case "literal":
		return fmt.Sprintf("%#v", e.value)
	case "field":
		return e.value.(string)
	case "has":
		return "has(" + e.value.(string) + ")"
	case "not":
		return "(not " + args[0] + ")"
	case "in", "not in":
		return fmt.Sprintf("(%s %s [%s])", args[0], e.op, strings.Join(args[1:], ",\n"))
	case "and", "or", "==", "!=", "<", "<=", ">", ">=", "in field":
		return fmt.Sprintf("(%s %s %s)", args[0], strings.TrimSuffix(e.op, " field"), args[1])
	}
	return e.op + "(" + strings.Join(args, ", ") + ")"
}

func modelText(policies []modelPolicy) string {
	var text strings.Builder
	for _, p := range policies {
		fmt.Fprintf(&text, "policy %s:\n", p.name)
		if p.trigger != nil {
			fmt.Fprintf(&text, "triggers when %s\n", p.trigger)
		}
		if p.requires != nil {
			fmt.Fprintf(&text, "requires %s\n", p.requires)
		} else {
			text.WriteString("denies\n")
		}
	}
	return text.String()
}

// modelSource makes trees and contexts that are mostly well typed.
type modelSource struct {
	*rand.Rand
	oddsOfMistake int
}

func pick[T any](r modelSource, choices ...T) T { return choices[r.IntN(len(choices))] }

var modelTypes = []string{"int", "bool", "text", "list"}

func (r modelSource) maybeWrong(typ string) string {
	if r.IntN(r.oddsOfMistake) == 0 {
		return pick(r, modelTypes...)
	}
	return typ
}

func (r modelSource) value(typ string) any {
	long := strings.Repeat("ab", bytesPerStep)
	switch typ {
	case "int":
		return pick[int64](r, -1, 0, 1, 2, 3, 64, -65, math.MinInt64, math.MaxInt64)
	case "bool":
		return r.IntN(2) == 0
	case "text":
		return pick(r, "", "a", "ab", "b", "é", "c", long, long+"a")
	}
	list := []any{}
	for range r.IntN(4) {
		list = append(list, r.value(r.maybeWrong("text")))
	}
	return list
}

func (r modelSource) path(typ string) string { return "resource." + typ + pick(r, "0", "1") }

func (r modelSource) context() map[string]any {
	ctx := map[string]any{}
	for _, typ := range modelTypes {
		for _, suffix := range []string{"0", "1"} {
			if r.IntN(r.oddsOfMistake) != 0 {
				ctx["resource."+typ+suffix] = r.value(r.maybeWrong(typ))
			}
		}
	}
	return ctx
}

func (r modelSource) tree(typ string, depth int) *tree {
	typ = r.maybeWrong(typ)
	if typ == "list" || typ == "text" || depth == 0 || r.IntN(8) == 0 {
		if typ != "list" && r.IntN(3) == 0 {
			return &tree{op: "literal", value: r.value(typ)}
		}
		return &tree{op: "field", value: r.path(typ)}
	}
	of := func(op string, types ...string) *tree {
		e := &tree{op: op}
		for _, typ := range types {
			e.args = append(e.args, r.tree(typ, depth-1))
		}
		return e
	}
	scalar, ordered := pick(r, "int", "bool", "text"), r.maybeWrong(pick(r, "int", "text"))
	switch choice := r.IntN(12); {
	case typ == "int" && choice < 4:
		return of(pick(r, "min", "max"), "int", "int")
	case typ == "int" && choice < 8:
		return of("count", pick(r, []string{"list"}, []string{"bool"}, []string{"bool", "bool", "bool"})...)
	case typ == "int":
		return of("len", pick(r, "text", "list"))
	case choice < 4:
		return of(pick(r, "and", "or"), "bool", "bool")
	case choice == 4:
		return of("not", "bool")
	case choice == 5:
		return of(pick(r, "==", "!="), scalar, scalar)
	case choice == 6:
		return of(pick(r, "<", "<=", ">", ">="), ordered, ordered)
	case choice == 7:
		e := of(pick(r, "in", "not in"), scalar)
		for range 1 + r.IntN(4) {
			e.args = append(e.args, &tree{op: "literal", value: r.value(scalar)})
		}
		return e
	case choice == 8:
		return of(pick(r, "contains", "starts_with", "ends_with"), "text", "text")
	case choice == 9:
		return pick(r, of("contains", "list", "text"), of("only", "list", "text", "text"))
	case choice == 10:
		return &tree{op: "has", value: r.path(scalar)}
	}
	return &tree{op: "in field", args: []*tree{r.tree("text", 0), {op: "field", value: r.path(r.maybeWrong("list"))}}}
}

func (r modelSource) policies(n int) []modelPolicy {
	policies := make([]modelPolicy, n)
	for i := range policies {
		policies[i].name = fmt.Sprint("P", i)
		if r.IntN(4) != 0 {
			policies[i].trigger = r.tree("bool", r.IntN(4))
		}
		if r.IntN(4*n) != 0 {
			policies[i].requires = r.tree("bool", r.IntN(6))
			// In a large set most policies must pass, or its end would never be reached.
			if r.IntN(n) > 1 {
				policies[i].requires = &tree{op: "or", args: []*tree{policies[i].requires, {op: "literal", value: true}}}
			}
		}
	}
	return policies
}

func fromModel(v any) Value {
	switch v := v.(type) {
	case int64:
		return Int(v)
	case bool:
		return Bool(v)
	case string:
		return String(v)
	}
	var items []Value
	for _, item := range v.([]any) {
		items = append(items, fromModel(item))
	}
	return List(items...)
}

func contextFromModel(ctx map[string]any) Context {
	converted := Context{}
	for path, v := range ctx {
		converted[path] = fromModel(v)
	}
	return converted
}
