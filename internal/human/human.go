// Package human writes numbers, sizes, lists and bytes for people to read, and
// reads lengths of time as they write them.
package human

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// How much is shown of what may be long.
const (
	LineRunes = 200
	TextRunes = 1000
	ListItems = 8
)

var english = message.NewPrinter(language.English)

// Number groups an integer's digits. A template cannot call a generic function.
func Number(integer any) string { return english.Sprintf("%d", integer) }

// Size writes a number of bytes in B, kB or MB.
func Size(length int64) string {
	switch {
	case length < 1000:
		return fmt.Sprintf("%d B", length)
	case length < 1_000_000:
		return fmt.Sprintf("%.1f kB", float64(length)/1e3)
	}
	return fmt.Sprintf("%.1f MB", float64(length)/1e6)
}

// Short abbreviates a hash or a key.
func Short(hex string) string {
	if len(hex) <= 12 {
		return hex
	}
	return hex[:6] + "…" + hex[len(hex)-4:]
}

// Clip cuts text to that many runes, and says so.
func Clip(text string, runes int) string {
	for i := range text {
		if runes--; runes < 0 {
			return fmt.Sprintf("%s… (cut from %s)", text[:i], Size(int64(len(text))))
		}
	}
	return text
}

// IsText reports whether data reads better as text than in hexadecimal.
func IsText(data []byte) bool {
	return utf8.Valid(data) && !bytes.ContainsFunc(data, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) })
}

// Bytes shows the start of text as it is, and of anything else in hexadecimal.
func Bytes(data []byte) string {
	if IsText(data) {
		return Clip(string(data), TextRunes)
	}
	const shown = LineRunes / 2
	if len(data) > shown {
		return fmt.Sprintf("0x%x… (cut from %s)", data[:shown], Size(int64(len(data))))
	}
	return fmt.Sprintf("0x%x", data)
}

// List joins the first items of a list that holds total.
func List(items []string, total int) string {
	shown := items[:min(len(items), ListItems)]
	if total > len(shown) {
		return fmt.Sprintf("%s and %s more", strings.Join(shown, ", "), Number(total-len(shown)))
	}
	return strings.Join(shown, ", ")
}

// Printable replaces the characters by which text from the chain or a file could
// steer a terminal, hide itself or reorder what is around it.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
