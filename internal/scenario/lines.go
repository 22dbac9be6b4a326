package scenario

import (
	"slices"
	"strings"
	"unicode"
)

var keywords = []string{"test", "sweep", "expect", "fails", "let", "warp", "mine"}

// line is a line with those that continue it.
type line struct {
	offset   int
	indented bool
	name     *word
	words    []word
	// title is the rest of a line that starts with "test", where quotes are text.
	title string
}

// lines splits the script, and leaves out blanks and comments.
func (p *parser) lines() (all []line, err error) {
	next, continued := 0, false
	for raw := range strings.Lines(p.text) {
		text := strings.TrimSpace(raw)
		indent := strings.Index(raw, text)
		offset := next + indent
		if next += len(raw); text == "" || text[0] == '#' {
			continue
		}
		if !continued {
			if len(all) == maxSteps {
				return nil, p.mistake(offset, "a file holds at most %d steps", maxSteps)
			}
			l, rest := p.begin(text, offset)
			l.indented, offset, text = indent > 0, offset+len(text)-len(rest), rest
			all = append(all, l)
		}
		text, continued = strings.CutSuffix(text, `\`)
		words, open := splitWords(text, offset, !p.Plain)
		if open >= 0 {
			return nil, p.mistake(open, "this quote is not closed on its line")
		}
		last := &all[len(all)-1]
		last.words = append(last.words, words...)
	}
	return all, nil
}

// begin takes a name or a title off a line, and returns what is left.
func (p *parser) begin(text string, offset int) (l line, rest string) {
	l.offset = offset
	first := text
	if end := strings.IndexFunc(text, unicode.IsSpace); end >= 0 {
		first = text[:end]
	}
	name, command, hasColon := strings.Cut(text, ":")
	switch {
	case hasColon && (p.Plain || first != "quintet" && !slices.Contains(keywords, first) && !slices.Contains(p.commands, first)):
		l.name = nameWord(strings.TrimSpace(name), offset, !p.Plain)
		return l, command
	case first == "test" && !p.Plain:
		title, _, _ := strings.Cut(text[len(first):], " # ")
		if l.title = strings.TrimSpace(title); l.title != "" {
			return l, ""
		}
	}
	return l, text
}
