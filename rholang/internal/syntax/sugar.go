package syntax

import (
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// hiddenName returns a name that no program can spell.
func (p *parser) hiddenName(at Place) *Node {
	p.hidden++
	return &Node{Kind: term.Var, IsName: true, Place: at, Text: "#" + strconv.Itoa(p.hidden)}
}

// conditional expands `if (c) P else Q` to a match on true and false.
func (p *parser) conditional(at Place) *Node {
	p.expect("(")
	condition := p.process()
	p.expect(")")
	then, otherwise := p.statement(), node(term.Nil, at)
	if p.accept("else") {
		otherwise = p.statement()
	}
	return node(term.Match, at, condition,
		node(term.Case, at, &Node{Kind: term.Bool, Place: at, Num: 1}, then),
		node(term.Case, at, node(term.Bool, at), otherwise))
}

// contract expands `contract c(x) = { P }` to `for (x <= c) { P }`.
func (p *parser) contract(at Place) *Node {
	channel := p.name()
	patterns := p.parameters(p.name)
	p.expect("=")
	return node(term.Contract, at, node(term.Bind, at, patterns, channel), p.block())
}

// synchronousSend expands `c!?(v); P` to `for (_ <- c!?(v)) { P }`.
func (p *parser) synchronousSend(channel *Node) *Node {
	at := channel.Place
	j := &join{at: at, kind: term.Receive}
	p.call(j, node(term.List, at, node(term.Wildcard, at)), channel)
	if p.accept(".") {
		return j.around(node(term.Nil, at))
	}
	if !p.accept(";") {
		p.expected(`";" and a process, or "."`)
	}
	return j.around(p.statement())
}

// join is a receive that still lacks its body.
type join struct {
	at      Place
	kind    term.Kind
	binds   []*Node
	guard   *Node   // may be nil
	replies []*Node // names to make first
	calls   []*Node // sends beside the receive
	acks    []*Node // sends beside its body
}

// source parses what follows a bind's arrow: `c`, `c?!`, `c!?(v)` or `c!m(v)`.
func (p *parser) source(j *join, patterns *Node) {
	channel := p.name()
	at := channel.Place
	switch {
	case p.atCall():
		p.call(j, patterns, channel)
		return
	case p.accept("?!"):
		ack := p.hiddenName(at)
		patterns.Kids = append([]*Node{ack}, patterns.Kids...)
		j.acks = append(j.acks, node(term.Send, at, ack, node(term.Nil, at)))
	}
	j.binds = append(j.binds, node(term.Bind, at, patterns, channel))
}

// atCall reports whether `!?` comes next, or `!` and the name of a method.
func (p *parser) atCall() bool {
	if !p.extended || !p.token.is("!") {
		return p.token.is("!?")
	}
	method, _ := p.peek()
	return method.class == identifier
}

// call sends a fresh name, any method's name and the arguments, and receives on
// that fresh name.
func (p *parser) call(j *join, patterns, channel *Node) {
	reply := p.hiddenName(channel.Place)
	send := []*Node{channel, reply}
	if p.advance().is("!") {
		send = append(send, stringOf(p.advance()))
	}
	j.await(patterns, reply, append(send, p.arguments()...))
}

func stringOf(word token) *Node {
	return &Node{Kind: term.String, Place: word.Place, Text: strings.Clone(word.text)}
}

func (j *join) await(patterns, reply *Node, send []*Node) {
	j.replies = append(j.replies, reply)
	j.calls = append(j.calls, node(term.Send, reply.Place, send...))
	j.binds = append(j.binds, node(term.Bind, reply.Place, patterns, reply))
}

func (j *join) around(body *Node) *Node {
	if len(j.acks) > 0 {
		body = node(term.Par, j.at, append(j.acks, body)...)
	}
	receive := node(j.kind, j.at, append(j.binds, guarded(j.guard, body))...)
	if len(j.calls) == 0 {
		return receive
	}
	return node(term.New, j.at, append(j.replies, node(term.Par, j.at, append(j.calls, receive)...))...)
}

// let expands declarations with ";" to nested matches, and with "&" to sends
// and a join.
func (p *parser) let(at Place) *Node {
	var patterns, values []*Node
	separator := ""
	for {
		patterns = append(patterns, p.formals())
		if !p.accept("=") {
			p.expect("<-")
		}
		list := node(term.List, p.token.Place, p.process())
		for p.accept(",") {
			list.Kids = append(list.Kids, p.process())
		}
		if values = append(values, list); p.accept("in") {
			break
		}
		if separator == "" && (p.token.is(";") || p.token.is("&")) {
			separator = p.token.text
		}
		if !p.accept(separator) {
			p.expected(`"in", or declarations joined all by ";" or all by "&"`)
		}
		if separator == "&" && len(values) == term.MaxJoin {
			p.failAt(p.token.Place, "a let has at most %d concurrent declarations", term.MaxJoin)
		}
	}
	body := p.block()
	if separator == "&" {
		j := &join{at: at, kind: term.Receive}
		for i, list := range values {
			name := p.hiddenName(list.Place)
			j.await(patterns[i], name, append([]*Node{name}, list.Kids...))
		}
		return j.around(body)
	}
	for i := len(values) - 1; i >= 0; i-- {
		body = node(term.Match, at, values[i], node(term.Case, at, patterns[i], body))
	}
	return body
}
