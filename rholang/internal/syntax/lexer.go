package syntax

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang/internal/fail"
)

type class uint8

const (
	endToken class = iota
	symbol         // punctuation or a keyword
	identifier
	number
	stringToken
	uriToken
)

type token struct {
	class class
	text  string // decoded, for a string
	Place
}

func (t token) is(spelling string) bool { return t.class == symbol && t.text == spelling }

func (t token) isWord(word string) bool { return t.class == identifier && t.text == word }

func (t token) String() string {
	switch t.class {
	case endToken:
		return "the end of the program"
	case stringToken:
		return "a string"
	case uriToken:
		return "a URI"
	}
	return strconv.Quote(t.text[:min(len(t.text), 40)])
}

func isKeyword(word string) bool {
	switch word {
	case "new", "in", "for", "contract", "match", "select", "if", "else", "let", "bundle", "bundle0",
		"Nil", "true", "false", "not", "and", "or", "matches", "_",
		"Set", "Bool", "Int", "BigInt", "String", "Uri", "ByteArray":
		return true
	}
	return false
}

// symbolLength returns the length of the punctuation that starts text, or 0.
func symbolLength(text string) int {
	if strings.HasPrefix(text, "<<-") || strings.HasPrefix(text, "...") {
		return 3
	}
	switch text[:min(2, len(text))] {
	case "<-", "<=", ">=", "==", "!=", "=>", "!!", "!?", "?!", "++", "--", "%%", "&&", "||", `/\`, `\/`:
		return 2
	}
	if strings.IndexByte("(){}[],;:.|&!@*/%+-<>=~", text[0]) >= 0 {
		return 1
	}
	return 0
}

type lexer struct {
	text string
	Place
	extended bool // beyond the first edition
}

func (l *lexer) failAt(at Place, format string, args ...any) {
	fail.With(source.Errorf(fail.ErrSyntax, l.text, int(at.Offset), format, args...))
}

func (l *lexer) rest() string { return l.text[l.Offset:] }

func (l *lexer) take(length int) string {
	taken := l.rest()[:length]
	l.Offset += int32(length)
	return taken
}

// takeLines is take for text that may hold line breaks.
func (l *lexer) takeLines(length int) string {
	taken := l.take(length)
	l.Line += int32(strings.Count(taken, "\n"))
	return taken
}

func (l *lexer) skipSpace() {
	for {
		switch rest := l.rest(); {
		case rest == "":
			return
		case rest[0] == ' ' || '\t' <= rest[0] && rest[0] <= '\r':
			l.takeLines(1)
		case strings.HasPrefix(rest, "\u00a0"): // code copied from a web page
			l.take(len("\u00a0"))
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			l.take(len(comment))
		case strings.HasPrefix(rest, "/*"):
			length := strings.Index(rest[2:], "*/")
			if length < 0 {
				l.failAt(l.Place, "this comment is never closed")
			}
			l.takeLines(length + 4)
		default:
			return
		}
	}
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' }
func isInWord(c byte) bool { return isLetter(c) || isDigit(c) || c == '\'' }

// wordLength returns the length of the word that starts text, or 0. Its letters
// are those of Latin-1, from À to ÿ without × and ÷, which need no Unicode table.
func wordLength(text string) (length int) {
	for length < len(text) {
		if isInWord(text[length]) {
			length++
			continue
		}
		r, width := utf8.DecodeRuneInString(text[length:])
		if r < 'À' || r > 'ÿ' || r == '×' || r == '÷' {
			break
		}
		length += width
	}
	return length
}

func (l *lexer) takeWhile(accept func(byte) bool) string {
	rest, length := l.rest(), 0
	for length < len(rest) && accept(rest[length]) {
		length++
	}
	return l.take(length)
}

func (l *lexer) next() token {
	l.skipSpace()
	at, rest := l.Place, l.rest()
	switch {
	case rest == "":
		return token{endToken, "", at}
	case isDigit(rest[0]):
		return token{number, l.number(), at}
	case rest[0] == '"':
		return token{stringToken, l.quoted(), at}
	case rest[0] == '`':
		length := strings.IndexAny(rest[1:], "`\n") + 1
		if rest[length] != '`' || length == 0 {
			l.failAt(at, "this URI is never closed")
		}
		return token{uriToken, strings.Clone(l.take(length + 1)[1:length]), at}
	}
	if word := l.take(wordLength(rest)); isKeyword(word) {
		return token{symbol, word, at}
	} else if word != "" {
		return token{identifier, word, at}
	}
	length := symbolLength(rest)
	if length == 0 {
		r, _ := utf8.DecodeRuneInString(rest)
		l.failAt(at, "unexpected character %+q", r)
	}
	return token{symbol, l.take(length), at}
}

func (l *lexer) quoted() string {
	start := l.Place
	l.take(1)
	var text strings.Builder
	for {
		length := strings.IndexAny(l.rest(), `"\`)
		if length < 0 {
			l.failAt(start, "this string is never closed")
		}
		text.WriteString(l.takeLines(length))
		if l.rest()[0] == '"' {
			l.take(1)
			return text.String()
		}
		text.WriteRune(l.escape())
	}
}

func (l *lexer) escape() rune {
	at := l.Place
	if rest := l.rest(); len(rest) > 1 {
		if i := strings.IndexByte(`"\ntr`, rest[1]); i >= 0 {
			l.take(2)
			return rune("\"\\\n\t\r"[i])
		}
	}
	r, ok := l.codeUnit()
	if ok && utf16.IsSurrogate(r) {
		low, _ := l.codeUnit()
		r = utf16.DecodeRune(r, low)
		ok = r != utf8.RuneError
	}
	if !ok {
		l.failAt(at, `unknown escape; use \", \\, \n, \t, \r or \u and four hex digits`)
	}
	return r
}

func (l *lexer) codeUnit() (rune, bool) {
	if len(l.rest()) < 6 || !strings.HasPrefix(l.rest(), `\u`) {
		return 0, false
	}
	unit, err := strconv.ParseUint(l.take(6)[2:], 16, 16)
	return rune(unit), err == nil
}
