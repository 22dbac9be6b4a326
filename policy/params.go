package policy

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
)

// substitute replaces each $name with the tokens of its value. A value is only
// ever a literal or a list, so it cannot change a policy's structure.
func substitute(text string, tokens []token, params map[string]string) ([]token, error) {
	values := map[string][]token{}
	out := make([]token, 0, len(tokens))
	for _, t := range tokens {
		if t.kind != parameterToken {
			out = append(out, t)
			continue
		}
		name := t.text[1:]
		given, ok := params[name]
		if !ok {
			return nil, source.Errorf(ErrSyntax, text, t.offset, "parameter %s has no value; give it with --param%s",
				clip(t.text), source.Suggest(name, slices.Sorted(maps.Keys(params))))
		}
		if values[name] == nil {
			if values[name], ok = parameterTokens(given); !ok {
				return nil, source.Errorf(ErrSyntax, text, t.offset, `the value of %s is not a literal or a list such as [1, 2] or ["a", "b"]`, t.text)
			}
		}
		if len(out)+len(values[name]) > maxTokens {
			return nil, source.Errorf(ErrTooLarge, text, t.offset, "with its parameters the text has more than %d tokens", maxTokens)
		}
		for i, v := range values[name] {
			v.offset, v.line, v.spaced = t.offset, t.line, v.spaced || i == 0 && t.spaced
			v.parameter = t.text
			out = append(out, v)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if values[name] == nil {
			return nil, fmt.Errorf("%w: a value is given for $%s, which the text does not use", ErrSyntax, name)
		}
	}
	return out, nil
}

// parameterTokens reads an integer, a boolean, a quoted string or a list, and
// takes anything else as a string.
func parameterTokens(value string) ([]token, bool) {
	tokens, err := lex(value)
	if err == nil {
		tokens = tokens[:len(tokens)-1]
	}
	if strings.HasPrefix(value, "[") {
		closing := slices.IndexFunc(tokens, func(t token) bool { return t.is("]") })
		return tokens, err == nil && closing == len(tokens)-1
	}
	if len(tokens) == 1 && tokens[0].raw == value {
		t := tokens[0]
		isInteger := t.kind == numberToken && strings.Trim(value, "-_0123456789") == "" // the parser checks its range
		if isInteger || t.kind == stringToken || t.is("true") || t.is("false") {
			return tokens, true
		}
	}
	return []token{{kind: stringToken, raw: quote(value), text: value, unquoted: true}}, utf8.ValidString(value)
}
