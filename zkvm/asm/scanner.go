package asm

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/zkvm"
)

type scanner struct {
	text   string
	offset int
	line   int
}

func (s *scanner) done() bool { return s.offset == len(s.text) }

// peek returns zero at the end of the text.
func (s *scanner) peek() byte {
	if s.done() {
		return 0
	}
	return s.text[s.offset]
}

func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.offset++
	return true
}

// skipSpace skips comments too.
func (s *scanner) skipSpace() {
	for !s.done() {
		r, size := utf8.DecodeRuneInString(s.text[s.offset:])
		switch {
		case r == '#':
			if size = strings.IndexAny(s.text[s.offset:], "\r\n"); size < 0 {
				size = len(s.text) - s.offset
			}
		case r == '\n':
			s.line++
		case !unicode.IsSpace(r) && r != '\ufeff':
			return
		}
		s.offset += size
	}
}

// word takes a run of letters, digits and underscores, which may be empty.
func (s *scanner) word() string {
	start := s.offset
	for isLetter(s.peek()) || isDigit(s.peek()) {
		s.offset++
	}
	return s.text[start:s.offset]
}

func isLetter(c byte) bool { return c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }

// expected reports what should come next, with advice on the usual slips.
func (s *scanner) expected(what string) error {
	advice := ""
	switch r, _ := utf8.DecodeRuneInString(s.text[s.offset:]); r {
	case '\'', '‘', '“', '”':
		advice = `; strings take straight double quotes (")`
	case '/', ';':
		advice = `; spaces separate instructions, and comments start with "#"`
	case ' ', '\t':
		advice = "; no space may follow a colon"
	}
	return s.errorf(s.offset, "expected %s%s", what, advice)
}

func (s *scanner) errorf(offset int, format string, args ...any) error {
	return source.Errorf(zkvm.ErrSyntax, s.text, offset, format, args...)
}
