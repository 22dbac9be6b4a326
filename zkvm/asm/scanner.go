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
			comment, _, _ := strings.Cut(s.text[s.offset:], "\n")
			size = len(comment)
		case r == '\n':
			s.line++
		case !unicode.IsSpace(r):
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

func (s *scanner) errorf(offset int, format string, args ...any) error {
	return source.Errorf(zkvm.ErrSyntax, s.text, offset, format, args...)
}
