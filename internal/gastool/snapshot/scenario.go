// Package snapshot reads a user's gas scenarios, and writes and compares the
// records of what they cost.
//
// A scenario is a name and a command line:
//
//	buy/1000: vil run buy.vil --slots market.csv 1000 0 1000
package snapshot

import (
	"errors"
	"iter"
	"strings"
	"unicode"

	"github.com/quintet-chain/quintet/internal/source"
)

// Limits of a scenario file.
const (
	MaxScenarios = 10_000
	MaxNameBytes = 200
)

// ErrSyntax is the kind of a mistake in a scenario file or a snapshot.
var ErrSyntax = errors.New("syntax error")

// Scenario is one command whose gas is recorded.
type Scenario struct {
	Name string
	Line int
	Args []string
}

// line is one line of a text, without the space around it.
type line struct {
	text           string
	number, offset int
}

// lines yields those that are not blank or comments.
func lines(text string) iter.Seq[line] {
	return func(yield func(line) bool) {
		number, offset := 0, 0
		for raw := range strings.Lines(text) {
			number++
			trimmed := strings.TrimSpace(raw)
			if trimmed != "" && trimmed[0] != '#' && !yield(line{trimmed, number, offset + strings.Index(raw, trimmed)}) {
				return
			}
			offset += len(raw)
		}
	}
}

// normalize makes every line end in "\n".
var normalize = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace

// ParseScenarios reads a scenario file. A line that ends in a backslash goes on
// in the next.
func ParseScenarios(text string) ([]Scenario, error) {
	text = normalize(text)
	var scenarios []Scenario
	seen, continued := map[string]int{}, false
	for l := range lines(text) {
		command, at := l.text, l.offset
		if !continued {
			name, rest, found := strings.Cut(l.text, ":")
			command, at, name = rest, at+len(name)+1, strings.TrimSpace(name)
			switch {
			case !found || name == "":
				return nil, source.Errorf(ErrSyntax, text, l.offset, "write a scenario as NAME: COMMAND, such as 'hello: rho run hello.rho'")
			case len(name) > MaxNameBytes || strings.ContainsFunc(name, unicode.IsControl):
				return nil, source.Errorf(ErrSyntax, text, l.offset, "a name has at most %d bytes, and no tab or other control character", MaxNameBytes)
			case seen[name] != 0:
				return nil, source.Errorf(ErrSyntax, text, l.offset, "%q is the name on line %d too", name, seen[name])
			case len(scenarios) == MaxScenarios:
				return nil, source.Errorf(ErrSyntax, text, l.offset, "a file holds at most %d scenarios", MaxScenarios)
			}
			seen[name], scenarios = l.number, append(scenarios, Scenario{Name: name, Line: l.number})
		}
		command, continued = strings.CutSuffix(command, `\`)
		words, open := splitWords(command)
		if open >= 0 {
			return nil, source.Errorf(ErrSyntax, text, at+open, "this quote is not closed on its line")
		}
		s := &scenarios[len(scenarios)-1]
		if len(s.Args) == 0 && len(words) > 0 && words[0] == "quintet" {
			words = words[1:]
		}
		s.Args = append(s.Args, words...)
	}
	if len(scenarios) == 0 {
		return nil, errors.New("it has no scenarios; write one a line, such as 'hello: rho run hello.rho'")
	}
	return scenarios, nil
}

// closers has the quotes, with the curly ones that editors put in their place.
var closers = map[rune]rune{'\'': '\'', '"': '"', '‘': '’', '“': '”'}

// splitWords splits at spaces outside quotes, up to a comment. Nothing is
// expanded or escaped. It also returns where an unclosed quote opens, or -1.
func splitWords(command string) (words []string, open int) {
	var word strings.Builder
	var closer rune
	inWord, open := false, -1
	for i, r := range command + " " {
		switch {
		case open >= 0 && r == closer:
			open = -1
		case open >= 0:
			word.WriteRune(r)
		case closers[r] != 0:
			inWord, open, closer = true, i, closers[r]
		case r == '#' && !inWord:
			return words, -1
		case !unicode.IsSpace(r):
			inWord = true
			word.WriteRune(r)
		case inWord:
			words, inWord = append(words, word.String()), false
			word.Reset()
		}
	}
	return words, open
}
