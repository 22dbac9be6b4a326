package policy

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	numberToken
	stringToken
	symbolToken
	parameterToken
)

type token struct {
	kind         tokenKind
	spaced       bool   // space or a comment came before it
	parameter    string // the $name that it is part of the value of
	unquoted     bool   // a parameter's value that was taken as a string for want of another reading
	raw          string // as written
	text         string // a string's contents; otherwise raw
	offset, line int
}

func (t token) is(text string) bool {
	return t.text == text && (t.kind == wordToken || t.kind == symbolToken)
}

func (t token) String() string {
	switch t.kind {
	case endToken:
		return "the end of the text"
	case stringToken:
		return "the string " + quote(clip(t.text))
	}
	return quote(clip(t.raw))
}

// Longer symbols come first.
var symbols = []string{"==", "!=", "<=", ">=", "<", ">", "(", ")", "[", "]", ",", ":", "."}

// habits are what other languages spell differently.
var habits = []struct{ text, advice string }{
	{"&&", `write "and"`},
	{"||", `write "or"`},
	{"!", `write "not"`},
	{"=>", `write ">="`},
	{"=<", `write "<="`},
	{"=", `write "==" to compare`},
	{"//", `comments start with "#"`},
	{"'", "strings take double quotes"},
	{"‘", `strings take straight double quotes (")`},
	{"“", `strings take straight double quotes (")`},
	{"”", `strings take straight double quotes (")`},
	{"-", "there is no arithmetic, and a name with a hyphen needs quotes"},
}

type lexer struct {
	text         string
	offset, line int
	place        place
}

func lex(text string) ([]token, error) {
	l := lexer{text: text, line: 1}
	var tokens []token
	for {
		before := l.offset
		l.skipSpace()
		t, err := l.token(len(tokens) > 0 && tokens[len(tokens)-1].is("."))
		if err != nil {
			return nil, err
		}
		t.spaced = t.offset > before
		l.place = l.place.after(t)
		if tokens = append(tokens, t); t.kind == endToken {
			return tokens, nil
		}
		if len(tokens) > maxTokens {
			return nil, source.Errorf(ErrTooLarge, text, t.offset, "more than %d tokens", maxTokens)
		}
	}
}

func (l *lexer) errorf(offset int, format string, args ...any) error {
	return source.Errorf(ErrSyntax, l.text, offset, format, args...)
}

func (l *lexer) skipWhile(keep func(rune) bool) {
	rest := l.text[l.offset:]
	l.offset += len(rest) - len(strings.TrimLeftFunc(rest, keep))
}

func (l *lexer) skipSpace() {
	start := l.offset
	for {
		l.skipWhile(func(r rune) bool { return unicode.IsSpace(r) && !isDoubtfulBreak(r) || r == '\ufeff' })
		if !strings.HasPrefix(l.text[l.offset:], "#") {
			break
		}
		l.skipWhile(func(r rune) bool { return r != '\n' && r != '\r' && !isDoubtfulBreak(r) })
	}
	l.line += strings.Count(l.text[start:l.offset], "\n")
}

// isDoubtfulBreak reports whether only some editors start a new line at r. It is
// refused, as a condition after it could look live and yet be in a comment.
func isDoubtfulBreak(r rune) bool { return strings.ContainsRune("\v\u0085\u2028\u2029", r) }

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isWordPart(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// token reads one token. After a dot, digits are a path's segment.
func (l *lexer) token(afterDot bool) (token, error) {
	t := token{offset: l.offset, line: l.line}
	rest := l.text[l.offset:]
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		t.offset = len(strings.TrimRightFunc(l.text, unicode.IsSpace))
		return t, nil
	case first == '"':
		return l.stringToken(t)
	case l.place.bareLength(rest) > 0:
		t.kind = wordToken
		l.offset += l.place.bareLength(rest)
	case !afterDot && (isDigit(first) || first == '-' && len(rest) > 1 && isDigit(rune(rest[1]))):
		// Takes "2.5" and "10k" whole, for the parser to name.
		t.kind = numberToken
		l.offset++
		l.skipWhile(func(r rune) bool { return isWordPart(r) || r == '.' })
	case first == '$':
		t.kind = parameterToken
		l.offset++
		l.skipWhile(isWordPart)
	case isWordPart(first):
		t.kind = wordToken
		l.skipWhile(isWordPart)
	default:
		t.kind = symbolToken
		if err := l.skipSymbol(); err != nil {
			return t, err
		}
	}
	t.raw = l.text[t.offset:l.offset]
	t.text = t.raw
	return t, nil
}

func (l *lexer) skipSymbol() error {
	rest := l.text[l.offset:]
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			l.offset += len(symbol)
			return nil
		}
	}
	for _, habit := range habits {
		if strings.HasPrefix(rest, habit.text) {
			return l.errorf(l.offset, "unexpected %q; %s", habit.text, habit.advice)
		}
	}
	r, _ := utf8.DecodeRuneInString(rest)
	if isDoubtfulBreak(r) {
		return l.errorf(l.offset, "unexpected %q; use an ordinary line break", r)
	}
	return l.errorf(l.offset, "unexpected character %q", r)
}

var escapes = map[byte]byte{'n': '\n', 'r': '\r', 't': '\t'}

// Read as any other escape, "Jos\u00e9" would be a name that excludes nobody.
var codePointEscape = regexp.MustCompile(`^\\u[[:xdigit:]]{4}`)

func (l *lexer) stringToken(t token) (token, error) {
	var text []byte
	escaped := false
	for i := t.offset + 1; i < len(l.text) && l.text[i] != '\n'; i++ {
		switch c := l.text[i]; {
		case escaped:
			if control, ok := escapes[c]; ok {
				c = control
			}
			text, escaped = append(text, c), false
		case c == '\\' && codePointEscape.MatchString(l.text[i:min(i+6, len(l.text))]):
			return t, l.errorf(i, `strings have no \u escapes; write the character itself`)
		case c == '\\':
			escaped = true
		case c != '"':
			text = append(text, c)
		case !utf8.Valid(text):
			return t, l.errorf(t.offset, "this string is not UTF-8")
		default:
			l.offset = i + 1
			t.kind, t.raw, t.text = stringToken, l.text[t.offset:l.offset], string(text)
			return t, nil
		}
	}
	return t, l.errorf(t.offset, "this string has no closing quote on its line")
}
