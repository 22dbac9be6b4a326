package normalize

import (
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// maxSuggestions bounds the work of proposing a spelling.
const maxSuggestions = 64

type variable struct {
	spelling string
	isName   bool
	level    int // counts numbered variables from the outermost
	shadows  int // what latest held for the spelling before
}

// pattern gathers the variables of one pattern, or of all those of a join.
type pattern struct {
	floor    int // entries of the scope up to here are seen only by =x
	binders  []*syntax.Node
	spelled  map[string]bool
	receives bool // it belongs to a receive that will run
	mute     bool // inside \/ or ~, where nothing is bound
}

func (n *normalizer) declare(node *syntax.Node, isName bool) {
	if n.bound >= term.MaxVariables {
		n.failAt(node, fail.ErrTooLarge, "more than %d variables are in scope", term.MaxVariables)
	}
	n.alias(node.Text, isName, n.bound)
	n.bound++
}

func (n *normalizer) alias(spelling string, isName bool, level int) {
	n.scope = append(n.scope, variable{spelling, isName, level, n.latest[spelling]})
	n.latest[spelling] = len(n.scope)
}

func (n *normalizer) restore(entries, bound int) {
	for i := len(n.scope) - 1; i >= entries; i-- {
		n.latest[n.scope[i].spelling] = n.scope[i].shadows
	}
	n.scope, n.bound = n.scope[:entries], bound
}

func (n *normalizer) newPattern() *pattern { return &pattern{floor: len(n.scope)} }

func (n *normalizer) inPattern(p *pattern, node *syntax.Node) *term.Term {
	outer := n.pattern
	n.pattern = p
	t := n.term(node)
	n.pattern = outer
	return t
}

func (n *normalizer) variable(node *syntax.Node) *term.Term {
	entry := n.latest[node.Text]
	switch {
	case node.IsRef && n.pattern == nil:
		n.failAt(node, fail.ErrPattern, "=%s has a meaning only in a pattern", node.Text)
	case !node.IsRef && n.pattern != nil && entry <= n.pattern.floor:
		return n.binder(node)
	case entry == 0:
		n.failAt(node, fail.ErrVariable, "%s is not bound%s", node.Text, n.suggest(node.Text))
	}
	v, text := n.scope[entry-1], ""
	switch {
	case v.isName && !node.IsName:
		n.failAt(node, fail.ErrVariable, "%[1]s is a name, but a process is needed here; write *%[1]s", node.Text)
	case !v.isName && node.IsName:
		n.failAt(node, fail.ErrVariable, "%[1]s is a process, but a name is needed here; write @%[1]s", node.Text)
	case v.isName:
		text = Unquoted
	}
	t := term.Raw(term.Var, int64(n.bound-1-v.level), text, nil)
	t.Line = node.Line
	return t
}

func (n *normalizer) suggest(spelling string) string {
	var known []string
	for i := len(n.scope) - 1; i >= 0 && len(known) < maxSuggestions; i-- {
		if other := n.scope[i].spelling; other[0] != '#' && len(spelling) > 2 {
			known = append(known, other)
		}
	}
	return source.Suggest(spelling, known)
}

func (n *normalizer) binder(node *syntax.Node) *term.Term {
	p := n.pattern
	switch {
	case p.mute:
		return term.Any
	case p.spelled[node.Text]:
		n.failAt(node, fail.ErrVariable, "%s is bound twice in one pattern or join", node.Text)
	case len(p.binders) == term.MaxVariables:
		n.failAt(node, fail.ErrTooLarge, "a pattern binds more than %d variables", term.MaxVariables)
	case p.spelled == nil:
		p.spelled = map[string]bool{}
	}
	p.spelled[node.Text] = true
	p.binders = append(p.binders, node)
	return term.Raw(term.Binder, int64(len(p.binders)-1), "", nil)
}

// patternPart handles wildcards, types, connectives and remainders.
func (n *normalizer) patternPart(node *syntax.Node) *term.Term {
	p, spelling := n.pattern, node.Kind.String()
	if node.Kind == term.TypeOf {
		spelling = term.Kind(node.Num).String()
	}
	if p == nil {
		n.failAt(node, fail.ErrPattern, "%s has a meaning only in a pattern", spelling)
	}
	wasMute := p.mute
	if node.Kind == term.Either || node.Kind == term.Except {
		if p.receives {
			n.failAt(node, fail.ErrPattern, "the pattern of a receive cannot use %s; receive the value, then match on it", spelling)
		}
		p.mute = true
	}
	t := n.build(node, node.Num, n.terms(node.Kids))
	p.mute = wasMute
	if t.Kind == term.Rest && t.Kids[0].Kind == term.Var {
		n.failAt(node, fail.ErrPattern, "a remainder needs a new variable or _")
	}
	return t
}
