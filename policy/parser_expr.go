package policy

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/internal/source"
)

// spanning completes a node that began at the token with the given index.
func (p *parser) spanning(start int, e expr) *expr {
	e.tokens = p.tokens[start:max(p.at, start+1)]
	return &e
}

// nested guards a rule that can recur.
func (p *parser) nested(rule func() *expr) *expr {
	p.nesting++
	defer func() { p.nesting-- }()
	p.within(p.peek(0), p.nesting, MaxNesting, "levels of nesting")
	return rule()
}

// From loosest to tightest: or, and, not, then one comparison or "in".
func (p *parser) expression() *expr {
	return p.chain("or", orExpr, func() *expr { return p.chain("and", andExpr, p.negation) })
}

func (p *parser) chain(word string, kind exprKind, operand func() *expr) *expr {
	start := p.at
	first := operand()
	if !p.peek(0).is(word) {
		return first
	}
	operands := []*expr{first}
	for p.accept(word) {
		operands = append(operands, operand())
	}
	return p.spanning(start, expr{kind: kind, operands: operands})
}

func (p *parser) negation() *expr { return p.negated(p.comparison) }

// negated parses the rule after any number of "not".
func (p *parser) negated(rule func() *expr) *expr {
	start := p.at
	if !p.accept("not") {
		return rule()
	}
	operand := p.nested(func() *expr { return p.negated(rule) })
	return p.spanning(start, expr{kind: notExpr, operands: []*expr{operand}})
}

func (p *parser) atComparison() (comparison, bool) {
	for c, row := range comparisons {
		if p.peek(0).is(row.symbol) {
			return comparison(c), true
		}
	}
	return 0, false
}

func (p *parser) comparison() *expr {
	start := p.at
	left := p.membership()
	c, ok := p.atComparison()
	if !ok {
		return left
	}
	p.next()
	right := p.negated(p.membership)
	if _, again := p.atComparison(); again {
		p.failf(ErrSyntax, p.peek(0), `comparisons do not chain; join them with "and"`)
	}
	if c == equal || c == notEqual {
		p.rewriteString(left, right)
		p.rewriteString(right, left)
	}
	if p.accept("by") {
		left, right = p.ranked(left, right)
	} else if c >= less && left.isStringLiteral() && right.isStringLiteral() {
		p.doubtOrder(left, right) // folding will hide it from the bytecode
	}
	return p.spanning(start, expr{kind: compareExpr, comparison: c, operands: []*expr{left, right}})
}

// rewriteString applies [CompileOptions.Rewrite] if a string meets a field.
func (p *parser) rewriteString(f, literal *expr) {
	if p.rewrite == nil || p.err != nil || f.kind != fieldExpr || literal.kind != literalExpr || literal.value.kind != kindString {
		return
	}
	if _, isItem := p.itemAt(f.field.path); isItem {
		return // the name hides any field that is spelt the same
	}
	text, err := p.rewrite(f.field.path, literal.value.text)
	if err != nil {
		p.failf(ErrSyntax, literal.tokens[0], "%v", err)
	}
	p.within(literal.tokens[0], len(text), MaxStringBytes, "bytes in a string")
	literal.value = String(text)
}

func (p *parser) membership() *expr {
	start := p.at
	sought := p.primary()
	negated := p.peek(0).is("not") && p.peek(1).is("in") && p.accept("not")
	if !p.accept("in") {
		return sought
	}
	var test expr
	if p.peek(0).is("[") {
		items := p.list()
		p.doubtList(sought, items)
		for _, item := range items {
			p.rewriteString(sought, item)
		}
		test = expr{kind: inExpr, operands: append([]*expr{sought}, items...)}
	} else {
		list := p.primary()
		if list.kind != fieldExpr {
			p.failf(ErrSyntax, list.tokens[0], `"in" needs a list in brackets, or a field that holds one`)
		}
		test = expr{kind: callExpr, function: functionIn, operands: []*expr{sought, list}}
	}
	if negated {
		test = expr{kind: notExpr, operands: []*expr{p.spanning(start, test)}}
	}
	return p.spanning(start, test)
}

// list parses literals of one type in brackets. A bare word is a string.
func (p *parser) list() []*expr {
	opening := p.next()
	var items []*expr
	p.commaSeparated("]", func() {
		start, t := p.at, p.peek(0)
		value, ok := p.literal()
		if !ok && t.kind == wordToken && !p.peek(1).is(".") && !p.peek(1).is("(") {
			value = String(p.next().text)
			p.within(t, len(t.text), MaxStringBytes, "bytes in a string")
		} else if !ok {
			p.failf(ErrSyntax, t, "a list holds only integers, booleans or strings; found %s", t)
		}
		if len(items) > 0 && items[0].value.kind != value.kind {
			p.failf(ErrSyntax, t, "this item is %s, but the list began with %s", value.kind, items[0].value.kind)
		}
		items = append(items, p.spanning(start, expr{value: value}))
	})
	if len(items) == 0 {
		p.failf(ErrSyntax, opening, "a list needs at least one item")
	}
	return items
}

func (p *parser) primary() *expr {
	start, t := p.at, p.peek(0)
	if value, ok := p.literal(); ok {
		return p.spanning(start, expr{value: value})
	}
	switch {
	case p.accept("("):
		inner := p.nested(p.expression)
		p.expect(")")
		return p.spanning(start, *inner)
	case t.is("["):
		p.failf(ErrSyntax, t, `a list may only follow "in", or be the second argument of only`)
	case t.kind != wordToken || slices.Contains(keywords, t.text):
		p.unexpected("a field or a value")
	case p.peek(1).is("("):
		return p.nested(p.call)
	default:
		return p.spanning(start, expr{kind: fieldExpr, field: field{path: p.path()}})
	}
	return p.spanning(start, expr{})
}

func (p *parser) literal() (Value, bool) {
	switch t := p.peek(0); {
	case t.kind == stringToken:
		p.doubtString(t)
		return String(p.string()), true
	case t.kind == numberToken:
		return Int(p.integer()), true
	case t.is("true"), t.is("false"):
		return Bool(p.next().is("true")), true
	case t.is("time") && p.peek(1).is("("):
		return Int(p.time()), true
	}
	return Value{}, false
}

func (p *parser) integer() int64 {
	t := p.next()
	n, err := strconv.ParseInt(strings.ReplaceAll(t.text, "_", ""), 10, 64)
	if errors.Is(err, strconv.ErrRange) {
		p.failf(ErrSyntax, t, "%s does not fit a 64-bit integer", clip(t.text))
	} else if err != nil {
		p.failf(ErrSyntax, t, "%s is not an integer; policies have no other numbers", clip(t.text))
	}
	return n
}

// A time that names no zone is in UTC.
var timeLayouts = []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly}

// time parses time("...") into Unix seconds.
func (p *parser) time() int64 {
	p.next()
	p.next()
	t := p.peek(0)
	text := strings.Replace(p.string(), " ", "T", 1)
	p.expect(")")
	for _, layout := range timeLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment.Unix()
		}
	}
	p.failf(ErrSyntax, t, `%s is not a time such as "2030-01-31" or "2030-01-31T18:00:00+01:00"`, quote(clip(t.text)))
	return 0
}

// path parses a.b, a[0] and a["b c"] into their dotted form.
func (p *parser) path() string {
	first := p.peek(0)
	segments := []string{p.segment(wordToken)}
	for {
		switch {
		case p.accept("."):
			segments = append(segments, p.segment(wordToken))
		case p.accept("["):
			if t := p.peek(0); t.kind == numberToken && !isIndex(t.text) {
				p.failf(ErrSyntax, t, "%s is not an index; items count 0, 1, 2, and any other name needs quotes", clip(t.text))
			}
			segments = append(segments, p.segment(numberToken, stringToken))
			p.expect("]")
		default:
			path := strings.Join(segments, ".")
			p.within(first, p.fullLength(path), MaxNameBytes, "bytes in a path")
			return path
		}
	}
}

// isIndex reports whether a number is spelt as contexts spell an item's place.
// Any other spelling names no item, which has would not report.
func isIndex(text string) bool {
	return strings.TrimFunc(text, isDigit) == "" && (text == "0" || text[0] != '0')
}

func (p *parser) segment(kinds ...tokenKind) string {
	if !slices.Contains(kinds, p.peek(0).kind) {
		p.unexpected("a field's name")
	}
	return p.next().text
}

func (p *parser) call() *expr {
	start, name := p.at, p.next()
	p.next()
	if name.is("has") {
		path := p.path()
		p.expect(")")
		return p.spanning(start, expr{kind: fieldExpr, field: field{path: path, presence: true}})
	}
	if name.is("count") && p.atCountedItems() {
		return p.spanning(start, p.countedItems())
	}
	index := slices.IndexFunc(builtins[:], func(f builtin) bool { return f.name == name.text })
	if index < 0 {
		p.failf(ErrSyntax, name, "there is no function %s%s", name, source.Suggest(name.text, functionNames()))
		return p.spanning(start, expr{})
	}
	var args []*expr
	p.commaSeparated(")", func() {
		if index == functionOnly && len(args) == 1 && p.peek(0).is("[") {
			items := p.list()
			p.doubtList(args[0], items)
			args = append(args, items...)
		} else {
			args = append(args, p.expression())
		}
		if p.peek(0).is("where") {
			p.failf(ErrSyntax, p.peek(0), `to count the items that meet a condition, write count(item in list where condition)`)
		}
	})
	if err := builtins[index].checkCount(len(args)); err != nil {
		p.failf(ErrSyntax, name, "%v", err)
	}
	return p.spanning(start, expr{kind: callExpr, function: uint16(index), operands: args})
}

func functionNames() []string {
	names := []string{"has", "time"}
	for i, f := range builtins {
		if i != functionIn {
			names = append(names, f.name)
		}
	}
	return names
}
