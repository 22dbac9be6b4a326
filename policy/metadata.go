package policy

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// place is where the lexer is. Metadata is prose, so its keys and values may
// hold characters that a condition may not, as in "contact: night-shift".
type place struct {
	part  part
	depth int  // of brackets, in a condition
	named bool // the next word is a name, and no keyword
}

type part uint8

const (
	inConditions part = iota
	afterMetadata
	beforeKey
	afterKey
	beforeValue
	inValueList
)

func (p place) after(t token) place {
	switch p.part {
	case inConditions:
		return p.afterCondition(t)
	case afterMetadata, beforeKey:
		if t.kind == symbolToken {
			return place{part: beforeKey}
		}
		return place{part: afterKey}
	case afterKey:
		if t.is(":") {
			return place{part: beforeValue}
		}
		return place{} // the key was "policy", and this is its name
	case beforeValue, inValueList:
		if t.is("[") || p.part == inValueList && !t.is("]") {
			return place{part: inValueList}
		}
	}
	return place{part: beforeKey}
}

func (p place) afterCondition(t token) place {
	switch {
	case t.is("("), t.is("["):
		p.depth++
	case t.is(")"), t.is("]"):
		p.depth--
	case t.is("metadata") && p.depth == 0 && !p.named:
		return place{part: afterMetadata}
	}
	p.named = t.is(".") || !p.named && (t.is("policy") || t.is("predicate"))
	return p
}

// bareLength returns the bytes of the unquoted key or value that text starts with.
func (p place) bareLength(text string) int {
	first, _ := utf8.DecodeRuneInString(text)
	switch p.part {
	case afterMetadata, beforeKey:
		if isWordPart(first) {
			return len(text) - len(strings.TrimLeftFunc(text, func(r rune) bool { return isWordPart(r) || r == '-' || r == '.' }))
		}
	case beforeValue, inValueList:
		if isWordPart(first) || strings.ContainsRune("+-@~/", first) && !strings.HasPrefix(text, "//") {
			rest := strings.TrimLeftFunc(text, func(r rune) bool {
				return unicode.IsGraphic(r) && r != utf8.RuneError && !unicode.IsSpace(r) && !strings.ContainsRune(`,[]"#`, r)
			})
			return len(strings.TrimRight(text[:len(text)-len(rest)], ":"))
		}
	case inConditions, afterKey:
	}
	return 0
}

// A clause that strays into metadata would decide nothing. Words that can only
// start one are refused there, and those that might are doubted.
var (
	clauseWords    = []string{"triggers", "requires", "denies"}
	conditionWords = []string{"trigger", "require", "deny", "when", "where", "unless", "and", "or", "not"}
)

func (p *parser) metadata() []Metadata {
	var entries []Metadata
	for p.peek(0).kind == wordToken && p.peek(1).is(":") {
		key := p.next()
		if word := strings.ToLower(key.text); slices.Contains(clauseWords, word) {
			p.failf(ErrSyntax, key, "%s cannot be a metadata key; a clause has no colon, and comes before the metadata", key)
		} else if slices.Contains(conditionWords, word) {
			p.doubtf(key, "%s is a metadata key here, and decides nothing; move a condition above the metadata, or rename the key", key)
		}
		p.next()
		if t := p.peek(0); t.kind == wordToken && t.line > key.line && slices.Contains(clauseWords, t.text) {
			p.failf(ErrSyntax, key, "the metadata key %s has no value", key)
		}
		entry := Metadata{Key: key.text, Value: p.metadataValue()}
		entries = append(entries, entry)
		p.within(key, len(entry.Key), MaxNameBytes, "bytes in a name")
		p.within(key, len(entry.Value), MaxStringBytes, "bytes in a value")
		p.within(key, len(entries), MaxMetadata, "metadata entries")
		p.accept(",")
		if t := p.peek(0); t.kind != endToken && t.line == key.line && !p.peek(1).is(":") && !p.atHeader() {
			p.failf(ErrSyntax, t, `expected "key: value" or the next policy, found %s; a value with spaces or commas needs double quotes`, t)
		}
	}
	if len(entries) == 0 {
		p.unexpected(`"key: value"`)
	}
	return entries
}

func (p *parser) metadataValue() string {
	if !p.accept("[") {
		return p.metadataItem()
	}
	var items []string
	p.commaSeparated("]", func() { items = append(items, p.metadataItem()) })
	return "[" + strings.Join(items, ", ") + "]"
}

func (p *parser) metadataItem() string {
	if k := p.peek(0).kind; k == symbolToken || k == endToken {
		p.unexpected("a value")
	}
	return p.next().text
}
