package filtervm

import (
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

// fieldRef is a column as an expression names it.
type fieldRef struct {
	name   string // empty for field[index]
	index  int
	offset int
}

// operand is what a column is compared with: another column, if one is named
// beyond doubt, or else a token. That is tokenEnd for a column that stands alone.
type operand struct {
	token
	column *fieldRef
}

// leafFunc gives a comparison, or OpIsNull, its meaning.
type leafFunc func(op Opcode, field fieldRef, right operand) (*Expr, error)

// parser reads the infix, call and JSON forms, which may be mixed.
type parser struct {
	text    string
	version int
	tokens  []token
	nesting int
	lists   int // open brackets within which commas separate
	leaf    leafFunc
}

var (
	comparisonBySymbol = map[string]Opcode{">": OpGT, ">=": OpGE, "<": OpLT, "<=": OpLE, "==": OpEQ, "=": OpEQ, "!=": OpNE, "<>": OpNE}
	mirrored           = map[Opcode]Opcode{OpGT: OpLT, OpGE: OpLE, OpLT: OpGT, OpLE: OpGE, OpEQ: OpEQ, OpNE: OpNE}
	functions          = map[string]Opcode{"gt": OpGT, "ge": OpGE, "lt": OpLT, "le": OpLE, "eq": OpEQ, "ne": OpNE, "and": OpAnd, "or": OpOr, "not": OpNot}
)

func parse(text string, version int, leaf leafFunc) (*Expr, error) {
	if len(text) > MaxSourceBytes {
		return nil, source.Errorf(ErrSyntax, text, MaxSourceBytes, "the expression is longer than the limit of %d bytes", MaxSourceBytes)
	}
	tokens, err := tokenize(text, version)
	if err != nil || len(tokens) == 1 {
		return nil, err
	}
	p := &parser{text: text, version: version, tokens: tokens, leaf: leaf}
	e, err := p.disjunction()
	if err != nil {
		return nil, err
	}
	if p.accept(";"); p.peek(0).kind != tokenEnd {
		return nil, p.expected(`"and", "or" or the end`)
	}
	return e, nil
}

func (p *parser) peek(ahead int) token { return p.tokens[min(ahead, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != tokenEnd {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(spellings ...string) bool {
	found := p.peek(0).is(spellings...)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(spelling string) error {
	if !p.accept(spelling) {
		return p.expected(strconv.Quote(spelling))
	}
	return nil
}

func (p *parser) expected(what string) error {
	return source.Errorf(ErrSyntax, p.text, p.peek(0).offset, "expected %s, found %s", what, p.peek(0))
}

func (p *parser) disjunction() (*Expr, error) { return p.chain(OpOr, p.conjunction, "or", "||") }
func (p *parser) conjunction() (*Expr, error) { return p.chain(OpAnd, p.unary, "and", "&&") }

// chain reads operands with separators between them, nesting to the left. A
// last comma before a closing bracket is allowed.
func (p *parser) chain(op Opcode, operand func() (*Expr, error), separators ...string) (*Expr, error) {
	left, err := operand()
	for err == nil && p.accept(separators...) {
		if separators[0] == "," && p.peek(0).is(")", "]") {
			break
		}
		var right *Expr
		if right, err = operand(); err == nil {
			left = connect(op, left, right)
		}
	}
	return left, err
}

func (p *parser) unary() (*Expr, error) {
	if p.nesting++; p.nesting > MaxNesting {
		return nil, source.Errorf(ErrSyntax, p.text, p.peek(0).offset, "nested more than %d deep", MaxNesting)
	}
	defer func() { p.nesting-- }()
	switch {
	case p.accept("not", "!"):
		e, err := p.unary()
		return Not(e), err
	case p.accept("("):
		e, err := p.disjunction()
		if err != nil {
			return nil, err
		}
		return e, p.expect(")")
	case p.accept("["):
		return p.call(",", "]")
	case p.peek(0).kind == tokenWord && p.peek(1).is("("):
		return p.call("(", ")")
	case p.startsWithLiteral():
		return p.reversedCondition()
	}
	return p.condition()
}

// call reads gt(0, 18), or ["GT", 0, 18] after its opening bracket.
func (p *parser) call(afterName, closer string) (*Expr, error) {
	op, known := functions[strings.ToLower(p.peek(0).text)]
	if !known {
		return nil, p.expected("gt, ge, lt, le, eq, ne, and, or, or not")
	}
	p.next()
	if err := p.expect(afterName); err != nil {
		return nil, err
	}
	p.lists++
	e, err := p.arguments(op)
	p.lists--
	if err != nil {
		return nil, err
	}
	return e, p.expect(closer)
}

func (p *parser) arguments(op Opcode) (*Expr, error) {
	if op == OpNot {
		e, err := p.disjunction()
		return Not(e), err
	}
	if !op.isComparison() {
		return p.chain(op, p.disjunction, ",")
	}
	read := p.field
	if p.peek(0).kind == tokenNumber {
		read = p.fieldIndex
	}
	field, err := read()
	if err != nil {
		return nil, err
	}
	if err := p.expect(","); err != nil {
		return nil, err
	}
	return p.compareWithOperand(op, field)
}

// startsWithLiteral tells "Female" == sex from "hours per week" > 40.
func (p *parser) startsWithLiteral() bool {
	first, third := p.peek(0), p.peek(2)
	return first.kind == tokenNumber || first.kind == tokenString && p.peek(1).kind == tokenSymbol &&
		(third.kind == tokenName || third.kind == tokenWord && !third.is("true", "false", "not"))
}

func (p *parser) operator() (Opcode, bool) {
	op, ok := comparisonBySymbol[p.peek(0).text]
	if !ok || p.peek(0).kind != tokenSymbol {
		return 0, false
	}
	p.next()
	return op, true
}

// reversedCondition reads 18 <= age, or 18 <= age < 65.
func (p *parser) reversedCondition() (*Expr, error) {
	literal := p.literal()
	op, ok := p.operator()
	if !ok {
		return nil, p.expected("a comparison such as > or ==")
	}
	field, err := p.field()
	if err != nil {
		return nil, err
	}
	e, err := p.leaf(mirrored[op], field, literal)
	if err != nil {
		return nil, err
	}
	if op, ok := p.operator(); ok {
		upper, err := p.compareWithOperand(op, field)
		return And(e, upper), err
	}
	return e, nil
}

func (p *parser) condition() (*Expr, error) {
	field, err := p.field()
	if err != nil {
		return nil, err
	}
	if op, ok := p.operator(); ok {
		return p.compareWithOperand(op, field)
	}
	var e *Expr
	is := p.version >= 2 && p.accept("is")
	negated := p.accept("not")
	switch {
	case is && !p.accept("null"):
		return nil, p.expected(`"null"`)
	case is:
		e, err = p.leaf(OpIsNull, field, operand{})
	case p.accept("in"):
		e, err = p.list(field)
	case p.accept("between"):
		e, err = p.interval(field)
	case negated:
		return nil, p.expected(`"in" or "between"`)
	default:
		return p.leaf(OpNE, field, operand{token: token{offset: p.peek(0).offset}})
	}
	if negated {
		e = Not(e)
	}
	return e, err
}

func (p *parser) list(field fieldRef) (*Expr, error) {
	closer := "]"
	if p.accept("(") {
		closer = ")"
	} else if !p.accept("[") {
		return nil, p.expected("a list such as (1, 2, 3)")
	}
	p.lists++
	e, err := p.chain(OpOr, func() (*Expr, error) { return p.compareWithOperand(OpEQ, field) }, ",")
	p.lists--
	if err != nil {
		return nil, err
	}
	return e, p.expect(closer)
}

func (p *parser) interval(field fieldRef) (*Expr, error) {
	lower, err := p.compareWithOperand(OpGE, field)
	if err != nil {
		return nil, err
	}
	if err := p.expect("and"); err != nil {
		return nil, err
	}
	upper, err := p.compareWithOperand(OpLE, field)
	return And(lower, upper), err
}

func (p *parser) compareWithOperand(op Opcode, field fieldRef) (*Expr, error) {
	switch t := p.peek(0); {
	case t.kind == tokenName, t.is("field") && p.peek(1).is("["):
		if p.version < 2 {
			return nil, source.Errorf(ErrSyntax, p.text, t.offset, "a column can be compared only with a constant")
		}
		other, err := p.field()
		if err != nil {
			return nil, err
		}
		return p.leaf(op, field, operand{t, &other})
	case t.kind == tokenEnd, t.kind == tokenSymbol:
		return nil, p.expected("a value")
	}
	return p.leaf(op, field, p.literal())
}

// literal reads a value. Outside lists, a comma between digits is part of it.
func (p *parser) literal() operand {
	t := p.next()
	for p.version >= 2 && p.lists == 0 && t.kind == tokenNumber && p.peek(0).is(",") &&
		p.peek(1).kind == tokenNumber && p.peek(1).offset == t.offset+len(t.text)+1 {
		p.next()
		last := p.next()
		t.text = p.text[t.offset : last.offset+len(last.text)]
	}
	return operand{token: t}
}

func (p *parser) field() (fieldRef, error) {
	t := p.peek(0)
	if t.is("field") && p.peek(1).is("[") {
		p.next()
		p.next()
		field, err := p.fieldIndex()
		if err != nil {
			return field, err
		}
		return field, p.expect("]")
	}
	if t.text == "" || t.kind == tokenNumber || t.kind == tokenSymbol || t.is(keywords...) {
		return fieldRef{}, p.expected("a column")
	}
	return fieldRef{name: p.next().text, offset: t.offset}, nil
}

func (p *parser) fieldIndex() (fieldRef, error) {
	t := p.next()
	index, err := strconv.ParseUint(t.text, 10, 16)
	if err != nil {
		return fieldRef{}, source.Errorf(ErrInvalidFieldIndex, p.text, t.offset, "expected a field index from 0 to %d, found %s", MaxColumns-1, t)
	}
	return fieldRef{index: int(index), offset: t.offset}, nil
}
