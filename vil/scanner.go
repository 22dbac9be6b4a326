package vil

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
)

// token is a word of assembly. Its text is empty at the end of the source.
type token struct {
	text         string
	offset, line int
}

// scanner splits assembly at white space, commas and comments.
type scanner struct {
	text         string
	offset, line int
}

func (s *scanner) errorAt(offset int, format string, args ...any) error {
	return source.Errorf(ErrSyntax, s.text, offset, format, args...)
}

func (s *scanner) advance(n int) {
	s.line += strings.Count(s.text[s.offset:s.offset+n], "\n")
	s.offset += n
}

func isSeparator(r rune) bool { return r == ',' || r == '\ufeff' || unicode.IsSpace(r) }

func startsComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*")
}

func (s *scanner) next() (token, error) {
	if err := s.skipBlank(); err != nil {
		return token{}, err
	}
	rest, length := s.text[s.offset:], 0
	switch {
	case rest == "":
	case rest[0] == ';' || rest[0] == '#':
		return token{}, s.errorAt(s.offset, "unexpected %q; comments start with // or /*", rest[0])
	case rest[0] == '"':
		length = strings.IndexAny(rest[1:], "\"\n") + 2
		if length == 1 || rest[length-1] != '"' {
			return token{}, s.errorAt(s.offset, "the quotation mark is never closed")
		}
	default:
		for length < len(rest) && rest[length] != ';' && !startsComment(rest[length:]) {
			r, size := utf8.DecodeRuneInString(rest[length:])
			if isSeparator(r) {
				break
			}
			length += size
		}
	}
	t := token{rest[:length], s.offset, s.line}
	s.offset += length
	return t, nil
}

func (s *scanner) skipBlank() error {
	for {
		rest := strings.TrimLeftFunc(s.text[s.offset:], isSeparator)
		s.advance(len(s.text) - s.offset - len(rest))
		if !startsComment(rest) {
			return nil
		}
		if rest[1] == '/' {
			comment, _, _ := strings.Cut(rest, "\n")
			s.advance(len(comment))
			continue
		}
		length := blockCommentLength(rest)
		if length < 0 {
			return s.errorAt(s.offset, "the comment is never closed with */")
		}
		s.advance(length)
	}
}

// blockCommentLength returns -1 for a comment without an end. Comments nest,
// as they do in the Rust that VIL programs were first written in.
func blockCommentLength(text string) int {
	for i, depth := 0, 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			if depth--; depth == 0 {
				return i + 2
			}
			i++
		}
	}
	return -1
}
