package syntax

import (
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

func (p *parser) process() *Node {
	first := p.statement()
	if !p.token.is("|") {
		return first
	}
	par := node(term.Par, first.Place, first)
	for p.accept("|") {
		par.Kids = append(par.Kids, p.statement())
	}
	return par
}

// statement parses anything that binds tighter than "|".
func (p *parser) statement() *Node {
	p.enter()
	defer p.leave()
	at := p.token.Place
	switch {
	case p.accept("new"):
		return p.newNames(at)
	case p.accept("if"):
		return p.conditional(at)
	case p.accept("for"):
		return p.receive(at)
	case p.accept("contract"):
		return p.contract(at)
	case p.accept("match"):
		return p.match(at)
	case p.accept("select"):
		return p.choice(at)
	case p.accept("let"):
		return p.let(at)
	case p.token.is("bundle") || p.token.is("bundle0"):
		return p.bundle(at)
	case p.token.is("@"):
		return p.send(p.name())
	case p.atAgent():
		return p.agent(at)
	}
	bare := p.token.class == identifier || p.token.is("_")
	operand := p.expression(0)
	if !p.token.is("!") && !p.token.is("!!") && !p.token.is("!?") {
		return operand
	}
	if !bare || len(operand.Kids) > 0 {
		p.failAt(at, "a send needs a name on its left: a variable, or @ and a process")
	}
	operand.IsName = true
	return p.send(operand)
}

func (p *parser) block() *Node {
	at := p.token.Place
	p.expect("{")
	if p.accept("}") {
		return node(term.Nil, at)
	}
	body := p.process()
	p.closeBlock()
	return body
}

func (p *parser) closeBlock() {
	if !p.accept("}") {
		p.expected(`"|" or "}"`)
	}
}

func (p *parser) variable() *Node {
	if p.token.class != identifier {
		p.expected("a variable")
	}
	t := p.advance()
	return &Node{Kind: term.Var, Place: t.Place, Text: t.text}
}

func (p *parser) name() *Node {
	at := p.token.Place
	switch {
	case p.accept("_"):
		return node(term.Wildcard, at)
	case p.accept("@"):
		return p.unquoted()
	case p.token.class != identifier:
		p.expected("a name (a variable, or @ and a process)")
	}
	name := p.variable()
	name.IsName = true
	return name
}

func (p *parser) newNames(at Place) *Node {
	n := node(term.New, at)
	for more := true; more; more = p.accept(",") && (!p.extended || !p.token.is("in")) {
		declared := p.variable()
		if p.accept("(") {
			if p.token.class != uriToken {
				p.expected("a URI in backquotes")
			}
			declared.Kids = []*Node{p.primary()}
			p.expect(")")
		}
		n.Kids = append(n.Kids, declared)
	}
	if !p.accept("in") {
		p.expected(`"," or "in"`)
	}
	if p.extended {
		n.Kids = withoutRepeats(n.Kids)
	}
	n.Kids = append(n.Kids, p.statement())
	return n
}

// withoutRepeats keeps one declaration of each name: that with the greatest URI,
// if any has one.
func withoutRepeats(declarations []*Node) (kept []*Node) {
	places := make(map[string]int, len(declarations))
	for _, declared := range declarations {
		switch place, repeated := places[declared.Text]; {
		case !repeated:
			places[declared.Text], kept = len(kept), append(kept, declared)
		case len(kept[place].Kids) == 0 || len(declared.Kids) > 0 && declared.Kids[0].Text > kept[place].Kids[0].Text:
			kept[place] = declared
		}
	}
	return kept
}

func (p *parser) send(channel *Node) *Node {
	kind := term.Send
	switch {
	case p.atCall():
		return p.synchronousSend(channel)
	case p.accept("!!"):
		kind = term.SendAlways
	case !p.accept("!"):
		p.expected(`"!" after a name (a name is not a process; drop the @ to use its value)`)
	}
	return node(kind, channel.Place, append([]*Node{channel}, p.arguments()...)...)
}

func (p *parser) arguments() []*Node {
	p.expect("(")
	return p.processesUntil(")", nil)
}

// processesUntil parses the rest of a list with commas, and its closer.
func (p *parser) processesUntil(closer string, list []*Node) []*Node {
	for !p.accept(closer) {
		list = append(list, p.process())
		if !p.token.is(closer) && !p.accept(",") {
			p.expected(`"," or "` + closer + `"`)
		}
	}
	return list
}

// formals parses the patterns of one message, as a List.
func (p *parser) formals() *Node { return p.formalsOf(p.name) }

func (p *parser) formalsOf(formal func() *Node) *Node {
	list := node(term.List, p.token.Place)
	for p.token.class == identifier || p.token.is("@") || p.token.is("_") {
		if list.Kids = append(list.Kids, formal()); !p.accept(",") {
			break
		}
	}
	if at := p.token.Place; p.accept("...") {
		if !p.token.is("_") {
			p.expect("@")
		}
		list.Kids = append(list.Kids, p.remainder(at))
	}
	return list
}

func (p *parser) remainder(at Place) *Node {
	if p.accept("_") {
		return node(term.Rest, at, node(term.Wildcard, at))
	}
	return node(term.Rest, at, p.variable())
}

func (p *parser) receive(at Place) *Node {
	p.expect("(")
	var sequence []*join
	for more := true; more; more = p.accept(";") {
		sequence = append(sequence, p.join())
	}
	if !p.accept(")") {
		p.expected(`"&", ";" or ")"`)
	}
	body := p.block()
	for i := len(sequence) - 1; i >= 0; i-- {
		body = sequence[i].around(body)
	}
	body.Place = at
	return body
}

func (p *parser) join() *join {
	j := &join{at: p.token.Place}
	for more := true; more; more = p.accept("&") {
		patterns := p.formals()
		at, kind := p.token.Place, p.arrow()
		if len(j.binds) > 0 && kind != j.kind {
			p.failAt(at, "all the binds of a join must use the same arrow")
		}
		if len(j.binds) == term.MaxJoin {
			p.failAt(at, "a join has at most %d binds", term.MaxJoin)
		}
		j.kind = kind
		p.source(j, patterns)
	}
	j.guard = p.guard()
	return j
}

// guard parses `where` and a condition, or returns nil.
func (p *parser) guard() *Node {
	if !p.acceptWord("where") {
		return nil
	}
	outer := p.inGuard
	p.inGuard = p.nesting
	condition := p.expression(0)
	p.inGuard = outer
	return condition
}

func guarded(condition, body *Node) *Node {
	if condition == nil {
		return body
	}
	return node(term.Guard, condition.Place, condition, body)
}

func (p *parser) arrow() term.Kind {
	for _, kind := range [...]term.Kind{term.Receive, term.Contract, term.Peek} {
		if p.accept(kind.String()) {
			return kind
		}
	}
	p.expected(`"<-", "<=" or "<<-" (a pattern for a value starts with @)`)
	return 0
}

func (p *parser) match(at Place) *Node {
	n := node(term.Match, at, p.expression(0))
	p.expect("{")
	for !p.accept("}") {
		pattern, condition := p.process(), p.guard()
		p.expect("=>")
		n.Kids = append(n.Kids, node(term.Case, pattern.Place, pattern, guarded(condition, p.process())))
	}
	return n
}

func (p *parser) choice(at Place) *Node {
	n := node(term.Select, at)
	p.expect("{")
	for len(n.Kids) == 0 || !p.accept("}") {
		at := p.token.Place
		if len(n.Kids) == term.MaxJoin {
			p.failAt(at, "a select has at most %d branches", term.MaxJoin)
		}
		if p.accept("else") {
			p.expect("=>")
			n.Kids = append(n.Kids, node(term.Else, at, p.process()))
			p.closeBlock()
			break
		}
		j := p.join()
		if j.kind != term.Receive || len(j.calls) > 0 {
			p.failAt(at, `a branch of a select receives with "<-", and makes no call`)
		}
		p.expect("=>")
		n.Kids = append(n.Kids, j.around(p.process()))
	}
	return n
}

func (p *parser) bundle(at Place) *Node {
	n := node(term.Bundle, at)
	switch {
	case p.advance().is("bundle0"):
	case p.accept("+"):
		n.Num = term.CanSend
	case p.accept("-"):
		n.Num = term.CanReceive
	default:
		n.Num = term.CanSend | term.CanReceive
	}
	n.Kids = []*Node{p.block()}
	return n
}
