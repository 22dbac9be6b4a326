// Package normalize turns a syntax tree into a term: it numbers variables by
// their binders, and checks their sorts and the use of patterns.
//
// The term stays in source order, with lines, for the compiler, which makes
// canonical whatever is quoted.
package normalize

import (
	"math/big"
	"slices"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Inputs is the number of variables in scope around a program: its deployId,
// then its deployerId. Declaring either only names that variable, so code that
// is stored or sent keeps its author's, whichever deploy comes to run it.
const Inputs = 2

// attachedLevel puts the purse of attached funds before the [Inputs], as one
// more that only the programs which use it take.
const attachedLevel = -1

var inputLevels = map[string]int{
	"rho:funds:attached":  attachedLevel,
	"rho:rchain:deployId": 0, "rho:system:deployId": 0,
	"rho:rchain:deployerId": 1, "rho:system:deployerId": 1,
}

// Unquoted is the Text of a Var that was written *x.
const Unquoted = "*"

// Term returns the term for a tree that was parsed from text.
func Term(b *budget.Budget, text string, tree *syntax.Node) *term.Term {
	n := &normalizer{budget: b, text: text, latest: map[string]int{}, bound: Inputs}
	return n.term(tree)
}

type normalizer struct {
	budget  *budget.Budget
	text    string
	scope   []variable
	latest  map[string]int // a spelling's innermost entry in scope, from 1
	bound   int            // numbered variables in scope
	pattern *pattern       // nil outside patterns
	depth   int
}

func (n *normalizer) failAt(at *syntax.Node, kind error, format string, args ...any) {
	fail.With(source.Errorf(kind, n.text, int(at.Offset), format, args...))
}

func (n *normalizer) build(at *syntax.Node, num int64, kids []*term.Term) *term.Term {
	t := term.Raw(at.Kind, num, at.Text, kids)
	t.Line = at.Line
	if t.Size() > term.MaxSize {
		n.failAt(at, fail.ErrTooLarge, "this process has more than %d cells", term.MaxSize)
	}
	return t
}

func (n *normalizer) term(node *syntax.Node) *term.Term {
	// Each node may stand for two levels of a term, such as a Receive and its Bind.
	if n.depth++; n.depth > term.MaxDepth/2 {
		n.failAt(node, fail.ErrTooDeep, "the program has more than %d levels of operators, receives and blocks", term.MaxDepth/2)
	}
	t := n.dispatch(node)
	n.depth--
	return t
}

func (n *normalizer) terms(nodes []*syntax.Node) []*term.Term {
	terms := make([]*term.Term, len(nodes))
	for i, node := range nodes {
		terms[i] = n.term(node)
	}
	return terms
}

func (n *normalizer) dispatch(node *syntax.Node) *term.Term {
	switch kind := node.Kind; {
	case kind == term.Var:
		return n.variable(node)
	case kind == term.BigInt:
		return n.bigInt(node)
	case kind == term.New:
		return n.newNames(node)
	case kind.IsReceive():
		return n.receive(node)
	case kind == term.Case:
		p := n.newPattern()
		return n.binding(node, p, n.inPattern(p, node.Kids[0]))
	case kind == term.Matches:
		return n.build(node, 0, []*term.Term{n.term(node.Kids[0]), n.inPattern(n.newPattern(), node.Kids[1])})
	case kind.IsPatternPart():
		return n.patternPart(node)
	}
	t := n.build(node, node.Num, n.terms(node.Kids))
	if t.Kind == term.Bundle && t.IsPattern() {
		n.failAt(node, fail.ErrPattern, "a pattern cannot open a bundle")
	}
	return t
}

func (n *normalizer) bigInt(node *syntax.Node) *term.Term {
	// A decimal digit is more than three bits, so longer text cannot fit.
	if len(node.Text) <= term.MaxBigIntBits/3 {
		if value, ok := new(big.Int).SetString(node.Text, 10); ok && value.BitLen() <= term.MaxBigIntBits {
			return term.OfBig(n.budget, value)
		}
	}
	n.failAt(node, fail.ErrOverflow, "a BigInt has at most %d bits", term.MaxBigIntBits)
	return nil
}

func (n *normalizer) newNames(node *syntax.Node) *term.Term {
	defer n.restore(len(n.scope), n.bound)
	first, last := len(n.scope), len(node.Kids)-1
	var kids []*term.Term
	for _, declared := range node.Kids[:last] {
		if n.latest[declared.Text] > first {
			n.failAt(declared, fail.ErrVariable, "%s is declared twice", declared.Text)
		}
		uri := term.Nothing
		if len(declared.Kids) > 0 {
			uri = n.term(declared.Kids[0])
		}
		if level, ok := inputLevels[uri.Text]; ok && (level != attachedLevel || !n.budget.FirstEdition) {
			n.alias(declared.Text, true, level)
			continue
		}
		n.declare(declared, true)
		kids = append(kids, uri)
	}
	body := n.term(node.Kids[last])
	if len(kids) == 0 {
		return body
	}
	return n.build(node, int64(len(kids)), append(kids, body))
}

func (n *normalizer) receive(node *syntax.Node) *term.Term {
	p := n.newPattern()
	p.receives = n.pattern == nil
	var binds, channels []*term.Term
	for _, bind := range node.Kids[:len(node.Kids)-1] {
		patterns, channel := n.inPattern(p, bind.Kids[0]), n.term(bind.Kids[1])
		binds = append(binds, n.build(bind, 0, []*term.Term{patterns, channel}))
		if len(node.Kids) == 2 || channel.IsPattern() {
			continue
		}
		channel = term.Canonical(n.budget, channel, func(index int) int { return index })
		if slices.ContainsFunc(channels, func(other *term.Term) bool { return term.Equal(n.budget, channel, other) }) {
			n.failAt(bind, fail.ErrPattern, "a join cannot receive twice on the same channel")
		}
		channels = append(channels, channel)
	}
	return n.binding(node, p, binds...)
}

// binding completes a node whose body sees the variables that p binds.
func (n *normalizer) binding(node *syntax.Node, p *pattern, head ...*term.Term) *term.Term {
	defer n.restore(len(n.scope), n.bound)
	for _, binder := range p.binders {
		n.declare(binder, binder.IsName)
	}
	return n.build(node, int64(len(p.binders)), append(head, n.term(node.Kids[len(node.Kids)-1])))
}
