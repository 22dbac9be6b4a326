package syntax

import (
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

type infix struct {
	kind  term.Kind
	level int // higher binds tighter
}

var infixes = func() map[string]infix {
	table := map[string]infix{}
	for level, kinds := range [][]term.Kind{
		{term.Or, term.OrElse},
		{term.And, term.AndThen},
		{term.Eq, term.NotEq, term.Matches},
		{term.Less, term.LessEq, term.Greater, term.GreaterEq},
		{term.Add, term.Sub, term.Concat, term.Diff},
		{term.Mul, term.Div, term.Mod, term.Interpolate},
	} {
		for _, kind := range kinds {
			table[kind.String()] = infix{kind, level}
		}
	}
	return table
}()

// expression parses operators of at least the given level.
func (p *parser) expression(level int) *Node {
	left := p.prefixed()
	for previous := term.Nil; p.token.class == symbol; {
		op, ok := infixes[p.token.text]
		if !ok || op.level < level || p.startsCase() {
			break
		}
		at := p.advance().Place
		if op.kind == term.Matches && previous == term.Matches {
			p.failAt(at, `"matches" does not chain; add parentheses`)
		}
		left, previous = node(op.kind, at, left, p.expression(op.level+1)), op.kind
	}
	return left
}

// startsCase tells `-1 =>` and `*x =>` from a subtraction and a product, as
// nothing separates the cases of a match.
func (p *parser) startsCase() bool {
	if !p.token.is("-") && !p.token.is("*") || p.inGuard == p.nesting {
		return false
	}
	operand, after := p.peek()
	return (operand.class == number || operand.class == identifier) && (after.is("=>") || p.extended && after.isWord("where"))
}

func (p *parser) atNegativeNumber() bool {
	if !p.token.is("-") {
		return false
	}
	ahead := p.lexer
	return ahead.next().class == number
}

func (p *parser) prefixed() *Node {
	if !p.token.is("not") && !p.token.is("-") || p.atNegativeNumber() {
		return p.methodCalls()
	}
	p.enter()
	defer p.leave()
	kind := term.Neg
	if p.token.is("not") {
		kind = term.Not
	}
	return node(kind, p.advance().Place, p.prefixed())
}

func (p *parser) methodCalls() *Node {
	target := p.unquoted()
	for p.accept(".") {
		if p.token.class != identifier {
			p.expected("the name of a method")
		}
		method := p.advance()
		target = node(term.Method, method.Place, append([]*Node{target}, p.arguments()...)...)
		target.Text = strings.Clone(method.text)
	}
	return target
}

// unquoted parses the level of `*name`, which is what @ applies to.
func (p *parser) unquoted() *Node {
	if p.accept("*") {
		p.enter()
		defer p.leave()
		return p.name()
	}
	left := p.conjunction()
	for p.token.is(`\/`) {
		left = node(term.Either, p.advance().Place, left, p.conjunction())
	}
	return left
}

func (p *parser) conjunction() *Node {
	left := p.negation()
	for p.token.is(`/\`) {
		left = node(term.Both, p.advance().Place, left, p.negation())
	}
	return left
}

func (p *parser) negation() *Node {
	if !p.token.is("~") {
		return p.primary()
	}
	p.enter()
	defer p.leave()
	return node(term.Except, p.advance().Place, p.negation())
}

func (p *parser) primary() *Node {
	at := p.token.Place
	switch {
	case p.token.class == identifier:
		return p.variable()
	case p.token.class == stringToken:
		return &Node{Kind: term.String, Place: at, Text: p.advance().text}
	case p.token.class == uriToken:
		return &Node{Kind: term.URI, Place: at, Text: p.advance().text}
	case p.token.class == number || p.atNegativeNumber():
		return p.integer(at)
	case p.accept("Nil"):
		return node(term.Nil, at)
	case p.accept("true"):
		return &Node{Kind: term.Bool, Place: at, Num: 1}
	case p.accept("false"):
		return node(term.Bool, at)
	case p.accept("_"):
		return node(term.Wildcard, at)
	case p.accept("="):
		isName := p.accept("*")
		reference := p.variable()
		reference.IsName, reference.IsRef = isName, true
		return reference
	case p.accept("{"):
		return p.blockOrMap(at)
	case p.accept("("):
		return p.groupOrTuple(at)
	case p.accept("["):
		return p.elements(node(term.List, at), "]")
	case p.accept("Set"):
		p.expect("(")
		return p.elements(node(term.Set, at), ")")
	}
	return p.simpleType(at)
}

func (p *parser) simpleType(at Place) *Node {
	for kind := term.Bool; kind <= term.Bytes; kind++ {
		if !p.accept(kind.String()) {
			continue
		}
		if kind != term.BigInt || !p.accept("(") {
			return &Node{Kind: term.TypeOf, Place: at, Num: int64(kind)}
		}
		literal := &Node{Kind: term.BigInt, Place: at}
		literal.Text, _ = p.numeral()
		p.expect(")")
		return literal
	}
	p.expected("a process")
	return nil
}

func (p *parser) groupOrTuple(at Place) *Node {
	if p.accept(")") {
		return node(term.Tuple, at)
	}
	first := p.process()
	if p.accept(")") {
		return first
	}
	if !p.accept(",") {
		p.expected(`"," or ")"`)
	}
	return node(term.Tuple, at, p.processesUntil(")", []*Node{first})...)
}

func (p *parser) blockOrMap(at Place) *Node {
	if p.extended && (p.token.is("|") || p.token.is("||")) {
		p.failAt(at, "path maps are not supported; use a Set of Lists")
	}
	if p.token.is("}") || p.token.is("...") {
		return p.elements(node(term.Map, at), "}")
	}
	first := p.process()
	if !p.accept(":") {
		p.closeBlock()
		return first
	}
	n := node(term.Map, at, first, p.process())
	p.separator("}")
	return p.elements(n, "}")
}

// elements parses the rest of a list, set or map, and its closer.
func (p *parser) elements(n *Node, closer string) *Node {
	for !p.accept(closer) {
		if at := p.token.Place; p.accept("...") {
			n.Kids = append(n.Kids, p.remainder(at))
			p.expect(closer)
			break
		}
		if n.Kids = append(n.Kids, p.process()); n.Kind == term.Map {
			p.expect(":")
			n.Kids = append(n.Kids, p.process())
		}
		p.separator(closer)
	}
	return n
}

func (p *parser) separator(closer string) {
	if !p.accept(",") && !p.token.is(closer) && !p.token.is("...") {
		p.expected(`"," or "` + closer + `"`)
	}
}
