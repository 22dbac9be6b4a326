package policy

import "slices"

// policySyntax is one policy as written.
type policySyntax struct {
	Policy
	at      token
	trigger *clause  // nil if the policy always applies
	clauses []clause // empty if the policy denies whenever it applies
}

// otherwise is the verdict when no clause denies. Only "requires" can allow.
func (p *policySyntax) otherwise() verdict {
	switch {
	case len(p.clauses) == 0:
		return deny
	case slices.ContainsFunc(p.clauses, func(c clause) bool { return c.keyword != deniesWhen }):
		return allow
	}
	return notApplicable
}

const deniesWhen = "denies when"

// clause is a condition after its keyword.
type clause struct {
	keyword string
	expr    *expr
}

type exprKind uint8

const (
	literalExpr exprKind = iota
	fieldExpr
	compareExpr // two operands
	inExpr      // the value sought, then the literals of the list
	notExpr     // one operand
	andExpr     // any number of operands
	orExpr
	callExpr
	rankExpr  // a value, then the literals that give its order
	countExpr // a list's field, then the condition on each item
)

// expr is a node of the syntax tree.
type expr struct {
	kind       exprKind
	comparison comparison
	function   uint16
	value      Value
	field      field
	variable   string // a count's name for each item
	most       int    // and the longest list that it takes
	operands   []*expr
	tokens     []token // its source; never empty
}

// text quotes an expression's source on one line, without comments.
func (e *expr) text() string {
	var text []byte
	for i, t := range e.tokens {
		if t.spaced && i > 0 {
			text = append(text, ' ')
		}
		if text = append(text, t.raw...); len(text) > shownBytes {
			break
		}
	}
	return clip(string(text))
}

// find returns the first node, e included, that passes the test, or nil.
func (e *expr) find(test func(*expr) bool) *expr {
	if test(e) {
		return e
	}
	for _, operand := range e.operands {
		if found := operand.find(test); found != nil {
			return found
		}
	}
	return nil
}

func (e *expr) isStringLiteral() bool { return e.kind == literalExpr && e.value.kind == kindString }

func (e *expr) isBoolLiteral() bool { return e.kind == literalExpr && e.value.kind == kindBool }
