package rholang

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
	"github.com/quintet-chain/quintet/rholang/internal/normalize"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// ParseValue reads a literal: Nil, a Bool, a number, a string, a URI, or a
// collection of those. It refuses anything that could compute or act.
func ParseValue(text string) (value Value, err error) {
	err = fail.Catch(func() {
		b := budget.New(nil)
		tree := syntax.Parse(b, text)
		requireLiteral(text, tree)
		value.t = term.Canonical(b, normalize.Term(b, text, tree), nil)
	})
	return value, err
}

func requireLiteral(text string, n *syntax.Node) {
	if n.Kind > term.Map {
		fail.With(source.Errorf(ErrSyntax, text, int(n.Offset), "this is not a plain value"))
	}
	for _, kid := range n.Kids {
		requireLiteral(text, kid)
	}
}

// Fill puts values in the place of each $name in a program's text, and returns
// the names that it found. A value stays a value whatever it holds, and no line
// moves. Only values that [ParseValue] can return will do.
func Fill(text string, params map[string]Value) (filled string, used []string, err error) {
	literals := map[string]string{}
	err = fail.Catch(func() {
		filled = syntax.Fill(text, func(name string) (_ string, err error) {
			value, given := params[name]
			if !given {
				return "", fmt.Errorf("the parameter $%s has no value%s", name, source.Suggest(name, slices.Sorted(maps.Keys(params))))
			}
			if literals[name] == "" {
				literals[name], err = value.literal()
			}
			return literals[name], err
		})
	})
	return filled, slices.Sorted(maps.Keys(literals)), err
}

// literal returns text that is known to read back as the value.
func (v Value) literal() (string, error) {
	text := term.Print(budget.New(nil), v.term(), MaxSourceBytes)
	back, err := ParseValue(text)
	if err != nil || strings.Contains(text, "\n") || !term.Equal(budget.New(nil), back.term(), v.term()) {
		return "", fmt.Errorf("%s is too large, or cannot be written in a program", v.Brief())
	}
	return text, nil
}
