package filtervm

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
)

type tokenKind uint8

const (
	tokenEnd    tokenKind = iota
	tokenWord             // a keyword, a column or an unquoted category
	tokenNumber           // a word that starts like a number, dates included
	tokenString           // in quotes
	tokenName             // in backquotes
	tokenSymbol
)

type token struct {
	kind   tokenKind
	text   string // without quotes
	offset int
}

// is reports whether t is one of the given symbols or keywords.
func (t token) is(spellings ...string) bool {
	return (t.kind == tokenWord || t.kind == tokenSymbol) &&
		slices.ContainsFunc(spellings, func(s string) bool { return strings.EqualFold(s, t.text) })
}

func (t token) String() string {
	if t.kind == tokenEnd {
		return "the end"
	}
	return strconv.Quote(t.text)
}

var (
	// Longer symbols come before their prefixes.
	symbols  = []string{">=", "<=", "==", "!=", "<>", "&&", "||", ">", "<", "=", "!", "(", ")", "[", "]", ",", ";"}
	keywords = []string{"and", "or", "not", "in", "between"}
	// Word processors turn straight quotes into curly ones.
	closingQuotes = map[rune]string{'"': `"`, '\'': "'", '`': "`", '“': "”", '‘': "’"}
)

func isWordRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || r == '_' || r == '.' || r == '-'
}

// startsNumber reads one byte only, as the lexer asks it about all the text that is left.
func startsNumber(text string) bool {
	return text != "" && strings.IndexByte("0123456789.-", text[0]) >= 0
}

func isUnit(r rune) bool {
	return r == '%' || r == '$' || r >= utf8.RuneSelf && unicode.Is(unicode.Sc, r)
}

// cutNumeral splits off a number with its signs and units, or a date with its time.
func cutNumeral(text string) (numeral, rest string) {
	isAffix := func(r rune) bool { return isUnit(r) || isSign(r) }
	if !startsNumber(strings.TrimLeftFunc(text, isAffix)) {
		return "", text
	}
	rest = strings.TrimLeftFunc(text, func(r rune) bool { return isWordRune(r) || isAffix(r) || r == ':' })
	return text[:len(text)-len(rest)], rest
}

// isPlainName reports whether a column's name needs no quotes.
func isPlainName(name string) bool {
	return name != "" && strings.TrimFunc(name, isWordRune) == "" && !startsNumber(name) &&
		!token{kind: tokenWord, text: name}.is(keywords...)
}

// tokenize splits text into tokens, of which the last is tokenEnd.
func tokenize(text string, version int) ([]token, error) {
	tokens := make([]token, 0, min(len(text)+1, 2*maxComparisons+8))
	for rest := text; ; {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		if strings.HasPrefix(rest, "//") {
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		}
		t := token{offset: len(text) - len(rest)}
		first, size := utf8.DecodeRuneInString(rest)
		var numeral, afterNumeral string
		if version >= 2 {
			numeral, afterNumeral = cutNumeral(rest)
		}
		switch {
		case rest == "":
			return append(tokens, t), nil
		case numeral != "":
			t.kind, t.text, rest = tokenNumber, numeral, afterNumeral
		case isWordRune(first):
			after := strings.TrimLeftFunc(rest, isWordRune)
			t.kind, t.text, rest = tokenWord, rest[:len(rest)-len(after)], after
			if startsNumber(t.text) {
				t.kind = tokenNumber
			}
		case closingQuotes[first] != "":
			var closed bool
			if t.text, rest, closed = cutQuoted(rest[size:], closingQuotes[first]); !closed {
				return nil, source.Errorf(ErrSyntax, text, t.offset, "this quote is never closed")
			}
			if t.kind = tokenString; first == '`' {
				t.kind = tokenName
			}
		default:
			i := slices.IndexFunc(symbols, func(s string) bool { return strings.HasPrefix(rest, s) })
			if i < 0 {
				return nil, source.Errorf(ErrSyntax, text, t.offset, "unexpected %q; put a value in quotes and a column's name in backquotes", first)
			}
			t.kind, t.text, rest = tokenSymbol, symbols[i], rest[len(symbols[i]):]
		}
		tokens = append(tokens, t)
	}
}

// cutQuoted reads up to the closing quote. Double quotes take backslash
// escapes; inside the others, a doubled quote stands for itself.
func cutQuoted(text, quote string) (content, rest string, closed bool) {
	for i := 0; i < len(text); i++ {
		switch {
		case quote == `"` && text[i] == '\\':
			i++
		case quote == `"` && text[i] == '"':
			return unescape(text[:i]), text[i+1:], true
		case strings.HasPrefix(text[i:], quote+quote):
			i += 2*len(quote) - 1
		case strings.HasPrefix(text[i:], quote):
			return strings.ReplaceAll(text[:i], quote+quote, quote), text[i+len(quote):], true
		}
	}
	return "", "", false
}

// unescape understands Go's and JSON's escapes, and leaves other text as it is.
func unescape(text string) string {
	quoted := `"` + text + `"`
	plain, err := strconv.Unquote(quoted)
	if err == nil || json.Unmarshal([]byte(quoted), &plain) == nil {
		return plain
	}
	return text
}
