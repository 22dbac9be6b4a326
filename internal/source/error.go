// Package source is what the assemblers and compilers share: errors that point
// at a line and column, decoding of text files, and spelling suggestions.
package source

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// excerptRadius is how many characters are shown on each side of the caret.
const excerptRadius = 60

// Error is a mistake at one place in a program's text.
type Error struct {
	Line, Column int    // both count from 1; Column counts characters
	Message      string // what is wrong
	Err          error  // the sentinel that classifies the mistake

	excerpt string
}

// Errorf returns an error of the given kind at a byte offset in text.
func Errorf(kind error, text string, offset int, format string, args ...any) *Error {
	offset = max(0, min(offset, len(text)))
	start := strings.LastIndexByte(text[:offset], '\n') + 1
	rest, _, _ := strings.Cut(text[offset:], "\n")
	return &Error{
		Line:    1 + strings.Count(text[:start], "\n"),
		Column:  1 + utf8.RuneCountInString(text[start:offset]),
		Message: fmt.Sprintf(format, args...),
		Err:     kind,
		excerpt: excerpt([]rune(text[start:offset]), []rune(strings.TrimRight(rest, "\r"))),
	}
}

func excerpt(before, after []rune) string {
	before = before[max(0, len(before)-excerptRadius):]
	after = after[:min(len(after), excerptRadius)]
	line := strings.Map(visible, string(before)+string(after))
	return "\n  " + line + "\n  " + strings.Repeat(" ", len(before)) + "^"
}

// visible keeps control characters in a user's text from reaching a terminal.
func visible(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// Error gives the place, the message, and the line with a caret under it.
func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s%s", e.Line, e.Column, e.Message, e.excerpt)
}

// Unwrap returns the sentinel.
func (e *Error) Unwrap() error { return e.Err }
