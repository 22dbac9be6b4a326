// Package syntax parses Rholang text into a syntax tree, and desugars if,
// let, contract, agent, sequences of receives, and synchronous sends.
package syntax

import (
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// Limits, which package rholang documents.
const (
	MaxSourceBytes = 512 << 10
	MaxNesting     = 500
)

// Place is a position in the source.
type Place struct{ Offset, Line int32 }

// Node has the shape of the term of the same kind, except that variables still
// have their spellings: a Var has its own in Text, and each declaration of a
// New is a Var whose only child, if any, is its URI. A BigInt is decimal Text.
type Node struct {
	Kind term.Kind
	// IsName marks a Var that stands where a name does: bare as a channel, or
	// after *. Quoting and unquoting leave no other trace.
	IsName bool
	IsRef  bool // marks a Var written =x or =*x
	Place
	Num  int64
	Text string
	Kids []*Node
}

// Parse returns the tree of a whole program.
func Parse(b *budget.Budget, text string) *Node {
	return parse(b, text, func(p *parser) *Node {
		if p.token.class == endToken {
			return node(term.Nil, p.token.Place)
		}
		return p.process()
	})
}

// ParseName returns the tree of one name, whose @ may be left out.
func ParseName(b *budget.Budget, text string) *Node {
	return parse(b, text, func(p *parser) *Node {
		p.accept("@")
		return p.process()
	})
}

func parse(b *budget.Budget, text string, rule func(*parser) *Node) *Node {
	if len(text) > MaxSourceBytes {
		fail.Withf(fail.ErrTooLarge, "a program of %d bytes exceeds the limit of %d", len(text), MaxSourceBytes)
	}
	b.Charge(budget.Parse, len(text))
	for offset := 0; offset < len(text); {
		r, width := utf8.DecodeRuneInString(text[offset:])
		if r == utf8.RuneError && width == 1 {
			fail.With(source.Errorf(fail.ErrSyntax, text, offset, "byte 0x%02x is not UTF-8", text[offset]))
		}
		offset += width
	}
	p := &parser{lexer: lexer{text: text, Place: Place{Line: 1}, extended: !b.FirstEdition}}
	p.advance()
	tree := rule(p)
	if p.token.class != endToken {
		p.expected(`"|" or the end of the program`)
	}
	return tree
}

func node(kind term.Kind, at Place, kids ...*Node) *Node {
	return &Node{Kind: kind, Place: at, Kids: kids}
}

type parser struct {
	lexer
	token   token
	nesting int
	hidden  int // names made up for sugar
	inGuard int // the nesting of the guard being parsed, or 0
}

func (p *parser) advance() token {
	current := p.token
	p.token = p.next()
	return current
}

// peek returns the two tokens after the current one.
func (p *parser) peek() (first, second token) {
	ahead := p.lexer
	return ahead.next(), ahead.next()
}

func (p *parser) accept(spelling string) bool {
	if !p.token.is(spelling) {
		return false
	}
	p.advance()
	return true
}

// atWord reports whether the token is a word of the newer syntax. Those are
// keywords only where no variable could stand, so older programs may use them.
func (p *parser) atWord(word string) bool { return p.extended && p.token.isWord(word) }

func (p *parser) acceptWord(word string) bool {
	if !p.atWord(word) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(spelling string) {
	if !p.accept(spelling) {
		p.expected(`"` + spelling + `"`)
	}
}

func (p *parser) expected(what string) {
	p.failAt(p.token.Place, "expected %s, found %s", what, p.token)
}

// enter guards a rule that can reach itself; the caller defers leave.
func (p *parser) enter() {
	if p.nesting++; p.nesting > MaxNesting {
		fail.With(source.Errorf(fail.ErrTooDeep, p.text, int(p.token.Offset), "the program nests more than %d levels deep", MaxNesting))
	}
}

func (p *parser) leave() { p.nesting-- }
