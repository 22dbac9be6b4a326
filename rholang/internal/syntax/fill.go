package syntax

import "strings"

// Fill replaces each $name outside strings, URIs and comments by the text that
// lookUp returns for it. If that is an error, it is placed at the name.
func Fill(text string, lookUp func(name string) (string, error)) string {
	if len(text) > MaxSourceBytes || !strings.Contains(text, "$") {
		return text
	}
	var filled strings.Builder
	l, copied := lexer{text: text}, int32(0)
	for l.skipSpace(); l.rest() != ""; l.skipSpace() {
		at := l.Place
		if l.rest()[0] != '$' {
			l.next()
			continue
		}
		l.take(1)
		name := l.take(wordLength(l.rest()))
		if name == "" {
			l.failAt(at, "a parameter's name must follow $")
		}
		value, err := lookUp(name)
		if err != nil {
			l.failAt(at, "%v", err)
		}
		// The spaces keep the value from joining the tokens beside it.
		filled.WriteString(text[copied:at.Offset] + " " + value + " ")
		if copied = l.Offset; filled.Len() > MaxSourceBytes {
			l.failAt(at, "with this value the program exceeds the limit of %d bytes", MaxSourceBytes)
		}
	}
	return filled.String() + text[copied:]
}
