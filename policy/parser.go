package policy

import (
	"slices"

	"github.com/quintet-chain/quintet/internal/source"
)

// fragmentName is the name of a policy that is written without a header.
const fragmentName = "main"

// keywords cannot start a path; after a dot they are ordinary names.
var keywords = []string{
	"policy", "predicate", "triggers", "when", "requires", "where", "denies", "with", "reason", "metadata",
	"and", "or", "not", "in", "true", "false",
}

// parser descends recursively. After its first error it sees only the end of
// the text, so every loop stops and callers need not check.
type parser struct {
	text    string
	tokens  []token
	at      int
	nesting int
	rewrite func(field, text string) (string, error)
	doubts  []doubt
	counted []countedItem // of the counts that enclose the token
	err     error
}

func parse(text string, opts CompileOptions) ([]policySyntax, []doubt, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, nil, err
	}
	if tokens, err = substitute(text, tokens, opts.Params); err != nil {
		return nil, nil, err
	}
	p := parser{text: text, tokens: tokens, rewrite: opts.Rewrite}
	policies := p.file()
	return policies, p.doubts, p.err
}

func (p *parser) peek(ahead int) token { return p.tokens[min(p.at+ahead, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.peek(0)
	p.at = min(p.at+1, len(p.tokens)-1)
	return t
}

func (p *parser) accept(text string) bool {
	if !p.peek(0).is(text) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(quote(text))
	}
}

func (p *parser) failf(kind error, at token, format string, args ...any) {
	if p.err == nil {
		p.err = source.Errorf(kind, p.text, at.offset, format, args...)
	}
	p.at = len(p.tokens) - 1
}

func (p *parser) unexpected(wanted string) {
	t, hint := p.peek(0), ""
	if t.kind == wordToken && !slices.Contains(keywords, t.text) {
		hint = source.Suggest(t.text, keywords)
	}
	p.failf(ErrSyntax, t, "expected %s, found %s%s", wanted, t, hint)
}

// within refuses a size above its limit.
func (p *parser) within(at token, size, limit int, things string) {
	if size > limit {
		p.failf(ErrTooLarge, at, "more than %d %s", limit, things)
	}
}

func (p *parser) atHeader() bool { return p.peek(0).is("policy") || p.peek(0).is("predicate") }

func (p *parser) file() []policySyntax {
	var policies []policySyntax
	names := map[string]bool{}
	for len(policies) == 0 || p.peek(0).kind != endToken {
		next := policySyntax{Policy: Policy{Name: fragmentName}, at: p.peek(0)}
		switch {
		case p.atHeader():
			p.header(&next)
		case len(policies) > 0:
			p.unexpected(`"and", "or", the next policy or the end of the text`)
		case !next.at.is("requires") && !next.at.is("triggers") && !next.at.is("denies"):
			p.unexpected(`"policy" or "requires"`)
		}
		if names[next.Name] {
			p.failf(ErrSyntax, next.at, "there is already a policy named %s", next.Name)
		}
		names[next.Name] = true
		p.body(&next)
		policies = append(policies, next)
		p.within(next.at, len(policies), MaxPolicies, "policies")
	}
	return policies
}

func (p *parser) header(out *policySyntax) {
	p.next()
	if p.peek(0).kind != wordToken {
		p.unexpected("the policy's name")
	}
	out.at = p.next()
	out.Name = out.at.text
	p.within(out.at, len(out.Name), MaxNameBytes, "bytes in a name")
	p.expect(":")
	if p.peek(0).kind == stringToken {
		out.Intent = p.string()
	}
}

func (p *parser) body(out *policySyntax) {
	if p.accept("triggers") {
		p.expect("when")
		out.trigger = &clause{"triggers when", p.expression()}
	}
	for p.clause(out) {
	}
	if p.accept("denies") {
		if len(out.clauses) > 0 || p.peek(0).is("with") || p.peek(0).is("reason") || p.peek(0).kind == stringToken {
			p.reason(out)
		}
		if p.accept("when") {
			out.clauses = append(out.clauses, clause{deniesWhen, p.expression()})
		}
	} else if len(out.clauses) == 0 {
		p.unexpected(`"requires" or "denies"`)
	}
	if p.accept("metadata") {
		p.accept(":")
		out.Metadata = p.metadata()
	}
}

// clause parses "requires" or "denies when", if one is next.
func (p *parser) clause(out *policySyntax) bool {
	switch {
	case p.accept("requires"):
		required := p.expression()
		out.clauses = append(out.clauses, clause{"requires", required})
		if at := p.peek(0); p.accept("where") {
			filter := p.expression()
			out.clauses = append(out.clauses, clause{"where", filter})
			p.doubtWhere(at, required, filter)
		}
	case p.peek(0).is("denies") && p.peek(1).is("when"):
		p.next()
		p.next()
		out.clauses = append(out.clauses, clause{deniesWhen, p.expression()})
		if p.peek(0).is("with") {
			p.reason(out)
		}
	default:
		return false
	}
	return true
}

func (p *parser) reason(out *policySyntax) {
	if out.Reason != "" {
		p.failf(ErrSyntax, p.peek(0), "a policy has one reason; give this denial a policy of its own")
	}
	p.expect("with")
	p.expect("reason")
	out.Reason = p.string()
}

func (p *parser) string() string {
	if p.peek(0).kind != stringToken {
		p.unexpected("a string in double quotes")
	}
	t := p.next()
	p.within(t, len(t.text), MaxStringBytes, "bytes in a string")
	return t.text
}

// commaSeparated parses items up to the closing symbol; a last comma is optional.
func (p *parser) commaSeparated(closing string, item func()) {
	for p.err == nil && !p.accept(closing) {
		item()
		if !p.accept(",") && !p.peek(0).is(closing) {
			p.unexpected(`"," or ` + quote(closing))
		}
	}
}
