package policy

import "slices"

// fold computes at compile time what does not depend on the context. It never
// hides an error: "resource.x and false" still reads resource.x, and a type
// mismatch between constants is left to deny when it is reached.
func fold(e *expr) *expr {
	if len(e.operands) == 0 {
		return e
	}
	folded := *e
	folded.operands = make([]*expr, len(e.operands))
	for i, operand := range e.operands {
		folded.operands[i] = fold(operand)
	}
	if e.kind == andExpr || e.kind == orExpr {
		return foldChain(&folded)
	}
	args := make([]*Value, len(folded.operands))
	for i, operand := range folded.operands {
		if operand.kind != literalExpr {
			return &folded
		}
		args[i] = &operand.value
	}
	if value, ok := constantResult(e, args); ok {
		return &expr{value: value, tokens: e.tokens}
	}
	return &folded
}

func constantResult(e *expr, args []*Value) (Value, bool) {
	switch e.kind {
	case compareExpr:
		return Bool(e.comparison.holds(args[0], args[1])), e.comparison.accepts(args[0], args[1])
	case inExpr:
		return Bool(among(args[0], args[1:])), equal.accepts(args[0], args[1])
	case rankExpr:
		at := slices.IndexFunc(args[1:], func(word *Value) bool { return *word == *args[0] })
		return Int(int64(at)), at >= 0
	case notExpr:
		return Bool(args[0].n == 0), args[0].kind == kindBool
	}
	r, wrong := builtins[e.function].apply(args)
	return Value{kind: r.kind, n: r.n}, wrong.want == ""
}

// foldChain drops the operands of "and" or "or" that change nothing, and those
// after one that settles it.
func foldChain(e *expr) *expr {
	settling := Bool(e.kind == orExpr)
	e.operands = slices.DeleteFunc(e.operands, func(x *expr) bool { return x.isBoolLiteral() && x.value != settling })
	if at := slices.IndexFunc(e.operands, (*expr).isBoolLiteral); at >= 0 {
		e.operands = e.operands[:at+1]
	}
	switch {
	case len(e.operands) == 0:
		return &expr{value: Bool(e.kind == andExpr), tokens: e.tokens}
	case e.operands[0].isBoolLiteral():
		return e.operands[0]
	}
	return e
}
