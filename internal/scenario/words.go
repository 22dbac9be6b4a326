package scenario

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// word is an argument, with the variables in it not yet replaced.
type word struct {
	offset int
	parts  []part
}

type part struct {
	text       string // or a variable's name
	isVariable bool
	offset     int
}

func (w word) expand(variables map[string]string) string {
	var text strings.Builder
	for _, p := range w.parts {
		if p.isVariable {
			text.WriteString(variables[p.text])
		} else {
			text.WriteString(p.text)
		}
	}
	return text.String()
}

func expandAll(words []word, variables map[string]string) []string {
	texts := make([]string, len(words))
	for i, w := range words {
		texts[i] = w.expand(variables)
	}
	return texts
}

// checkExpansion comes first, as a short line can name a long value many times.
func checkExpansion(words []word, variables map[string]string) error {
	size := 0
	for _, w := range words {
		for _, v := range w.variables() {
			if size += len(variables[v.text]); size > maxScriptBytes {
				return fmt.Errorf("the variables in this step come to more than %d MiB", maxScriptBytes>>20)
			}
		}
	}
	return nil
}

func (w word) variables() (all []part) {
	for _, p := range w.parts {
		if p.isVariable {
			all = append(all, p)
		}
	}
	return all
}

// String is the word with its variables by name.
func (w word) String() string {
	names := map[string]string{}
	for _, v := range w.variables() {
		names[v.text] = "$" + v.text
	}
	return w.expand(names)
}

const variableName = `[\pL_][\pL\pN_]*`

var (
	isVariableName = regexp.MustCompile(`^` + variableName + `$`).MatchString
	reference      = regexp.MustCompile(`^\$(?:(` + variableName + `)|\{(` + variableName + `)\})`)
)

// closers has the quotes, with the curly ones that editors put in their place.
var closers = map[rune]rune{'\'': '\'', '"': '"', '‘': '’', '“': '”'}

// wordBuilder gathers the parts of one word.
type wordBuilder struct {
	word
	text strings.Builder
}

// takeVariable adds the variable that starts text, and returns its length or 0.
func (b *wordBuilder) takeVariable(text string, offset int) int {
	found := reference.FindStringSubmatch(text)
	if found == nil {
		return 0
	}
	b.finish()
	b.parts = append(b.parts, part{found[1] + found[2], true, offset})
	return len(found[0])
}

func (b *wordBuilder) finish() word {
	if b.text.Len() > 0 {
		b.parts = append(b.parts, part{text: b.text.String()})
		b.text.Reset()
	}
	return b.word
}

// splitWords splits at spaces outside quotes, up to a comment. Nothing is escaped,
// and single quotes hide variables. It also returns where an unclosed quote
// opens, or -1.
func splitWords(text string, offset int, expands bool) (words []word, open int) {
	var current *wordBuilder
	var closer rune
	text, open = text+" ", -1
	for i := 0; i < len(text); {
		r, width := utf8.DecodeRuneInString(text[i:])
		if current == nil && r == '#' {
			break
		} else if current == nil && !unicode.IsSpace(r) {
			current = &wordBuilder{word: word{offset: offset + i}}
		}
		if r == '$' && expands && (open < 0 || closer == '"' || closer == '”') {
			if length := current.takeVariable(text[i:], offset+i); length > 0 {
				i += length
				continue
			}
		}
		switch {
		case open >= 0 && r == closer:
			open = -1
		case open < 0 && closers[r] != 0:
			open, closer = offset+i, closers[r]
		case open >= 0 || !unicode.IsSpace(r):
			current.text.WriteRune(r)
		case current != nil:
			words, current = append(words, current.finish()), nil
		}
		i += width
	}
	return words, open
}

// nameWord reads a step's name, in which quotes and spaces mean nothing.
func nameWord(text string, offset int, expands bool) *word {
	b := &wordBuilder{word: word{offset: offset}}
	for i := 0; i < len(text); i++ {
		if text[i] == '$' && expands {
			if length := b.takeVariable(text[i:], offset+i); length > 0 {
				i += length - 1
				continue
			}
		}
		b.text.WriteByte(text[i])
	}
	return new(b.finish())
}
