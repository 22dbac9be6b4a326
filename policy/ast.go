package policy

// policySyntax is one policy as written.
type policySyntax struct {
	Policy
	at       token
	trigger  *clause  // nil if the policy always applies
	requires []clause // empty if the policy only denies
}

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
)

// expr is a node of the syntax tree.
type expr struct {
	kind       exprKind
	comparison comparison
	function   uint16
	value      Value
	field      field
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

func (e *expr) isBoolLiteral() bool { return e.kind == literalExpr && e.value.kind == kindBool }
