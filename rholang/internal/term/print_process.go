package term

import "github.com/quintet-chain/quintet/rholang/internal/budget"

func (p *printer) process(t *Term) {
	switch t.Kind {
	case Bundle:
		p.list(bundleSpellings[t.Num]+"{", t.Kids, "", "}")
	case Par:
		p.list("", t.Kids, " | ", "")
	case Send, SendAlways:
		p.name(t.Kids[0])
		p.list(t.Kind.String()+"(", t.Kids[1:], ", ", ")")
	case Receive, Contract, Peek:
		p.write("for (")
		p.binds(t)
		p.body(t, ") ")
	case Select:
		p.write("select {")
		for _, branch := range t.Kids {
			p.write(" ")
			if branch.Kind == Else {
				p.write("else")
			} else {
				p.binds(branch)
			}
			p.body(branch, " => ")
		}
		p.write(" }")
	case New:
		p.declarations(t)
		p.body(t, " in ")
	case Match:
		p.write("match ")
		p.operand(t.Kids[0])
		p.list(" { ", t.Kids[1:], " ", " }")
	case Case:
		p.pattern(t.Kids[0])
		p.body(t, " => ")
	default:
		p.operand(t.Kids[0])
		p.write(" ", t.Kind.String(), " ")
		p.operand(t.Kids[1])
	}
}

func (p *printer) declarations(t *Term) {
	p.write("new ")
	for i, uri := range t.Head() {
		if len(p.out) > p.limit {
			return
		}
		p.budget.Charge(budget.Print, 0)
		if i > 0 {
			p.write(", ")
		}
		if p.variable(len(p.isName) + i); uri.Kind == URI {
			p.list("(", []*Term{uri}, "", ")")
		}
	}
}

func (p *printer) binds(t *Term) {
	for i, bind := range t.Head() {
		if i > 0 {
			p.write(" & ")
		}
		for j, pattern := range bind.Kids[0].Kids {
			if len(p.out) > p.limit {
				return
			}
			if j > 0 {
				p.write(", ")
			}
			if pattern.Kind == Rest {
				p.write("...")
				pattern = pattern.Kids[0]
			}
			p.write("@")
			p.pattern(pattern)
		}
		p.write(" ", t.Kind.String(), " ")
		p.name(bind.Kids[1])
	}
}

func (p *printer) pattern(t *Term) {
	outer := p.floor
	p.floor = len(p.isName)
	p.operand(t)
	p.floor = outer
}

func (p *printer) body(t *Term, before string) {
	outer := len(p.isName)
	p.budget.Charge(budget.Variables, int(t.Num))
	for range t.Num {
		p.isName = append(p.isName, t.Kind == New)
	}
	if guard := t.Body(); guard.Kind == Guard {
		p.write(" where ")
		p.operand(guard.Kids[0])
		t = guard
	}
	p.list(before+"{ ", t.Kids[len(t.Kids)-1:], "", " }")
	p.isName = p.isName[:outer]
}
