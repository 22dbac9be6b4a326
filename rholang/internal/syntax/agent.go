package syntax

import "github.com/quintet-chain/quintet/rholang/internal/term"

// atAgent tells `agent A {` and `agent @"A" {` from a variable named agent.
func (p *parser) atAgent() bool {
	if !p.atWord("agent") {
		return false
	}
	ahead := p.lexer
	name := ahead.next()
	if name.is("@") {
		name = ahead.next()
	}
	return (name.class == identifier || name.class == stringToken) && ahead.next().is("{")
}

// face is the methods that an agent offers on one of its two names.
type face struct {
	name     string
	methods  []*Node // Cases
	fallback *Node
}

type agent struct {
	formals, constructor *Node
	public, private      face
}

func nameOf(spelling string, at Place) *Node {
	return &Node{Kind: term.Var, IsName: true, Place: at, Text: spelling}
}

// agent expands to a contract that, for each call, makes the names `this` and
// `private`, serves the methods on them, runs the constructor and replies.
func (p *parser) agent(at Place) *Node {
	p.advance()
	channel, a := p.name(), &agent{public: face{name: "this"}, private: face{name: "private"}}
	p.expect("{")
	for more := true; more; more = p.accept("|") {
		p.member(a)
	}
	p.closeBlock()
	switch {
	case a.constructor == nil:
		p.failAt(at, "an agent needs a constructor")
	case a.public.fallback == nil:
		p.failAt(at, "an agent needs a default")
	case a.private.fallback == nil && len(a.private.methods) > 0:
		p.failAt(at, "an agent with a private method needs a private default")
	}
	this, reply := nameOf(a.public.name, at), p.hiddenName(at)
	body := node(term.Par, at, a.public.serve(at))
	if a.private.fallback != nil {
		body.Kids = append(body.Kids, a.private.serve(at))
	}
	handle := &Node{Kind: term.Bundle, Place: at, Num: term.CanSend, Kids: []*Node{this}}
	body.Kids = append(body.Kids, a.constructor, node(term.Send, at, reply, handle))
	a.formals.Kids = append([]*Node{reply}, a.formals.Kids...)
	return node(term.Contract, at, node(term.Bind, at, a.formals, channel), node(term.New, at, this, nameOf(a.private.name, at), body))
}

func (p *parser) member(a *agent) {
	at, f := p.token.Place, &a.public
	if p.acceptWord("private") {
		f = &a.private
	}
	switch {
	case f == &a.public && p.acceptWord("constructor"):
		if a.constructor != nil {
			p.failAt(at, "an agent has one constructor")
		}
		a.formals, a.constructor = p.parameters(p.name), p.block()
	case p.acceptWord("default"):
		if f.fallback != nil {
			p.failAt(at, "an agent has one default, and one private default")
		}
		p.parameters(p.name)
		f.fallback = p.block()
	case p.acceptWord("method"):
		if p.token.class != identifier {
			p.expected("the name of a method")
		}
		name, pattern := stringOf(p.advance()), p.parameters(p.methodParameter)
		pattern.Kids = append([]*Node{nameOf("return", at), name}, pattern.Kids...)
		f.methods = append(f.methods, node(term.Case, at, pattern, p.block()))
	default:
		p.expected(`"constructor", "method", "default", "private method" or "private default"`)
	}
}

func (p *parser) parameters(formal func() *Node) *Node {
	p.expect("(")
	patterns := p.formalsOf(formal)
	if !p.accept(")") {
		p.expected(`"," or ")" (a pattern for a value starts with @)`)
	}
	return patterns
}

// methodParameter makes a bare variable bind a process.
func (p *parser) methodParameter() *Node {
	if p.token.class == identifier {
		return p.variable()
	}
	return p.name()
}

// serve returns `for (...@args <= name) { match args { methods _ => fallback } }`.
func (f face) serve(at Place) *Node {
	args := &Node{Kind: term.Var, Place: at, Text: "args"}
	choice := node(term.Match, at, append([]*Node{args}, f.methods...)...)
	choice.Kids = append(choice.Kids, node(term.Case, at, node(term.Wildcard, at), f.fallback))
	return node(term.Contract, at, node(term.Bind, at, node(term.List, at, node(term.Rest, at, args)), nameOf(f.name, at)), choice)
}
