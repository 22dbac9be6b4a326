package txview

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/human"
)

// ShownBytes is how much of a byte string a terminal shows, except to a signer.
const ShownBytes = 200

// Quote shows text quoted, so that it cannot pose as further lines, and
// anything else in hex.
func Quote(data []byte, limit int) string {
	shown, rest := data[:min(len(data), limit)], ""
	if len(shown) < len(data) {
		rest = fmt.Sprintf("… (%d bytes in all)", len(data))
	}
	switch {
	case !human.IsText(data):
		return fmt.Sprintf("0x%x%s", shown, rest)
	case strconv.CanBackquote(string(shown)):
		return "`" + string(shown) + "`" + rest
	}
	return strconv.Quote(string(shown)) + rest
}

// WriteDetails prints details after an indent, or else the raw bytes that they
// would describe. It shows limit bytes of a line, and a tenth as many lines.
func WriteDetails(w io.Writer, indent string, details []contracts.Detail, raw []byte, limit int) {
	if len(details) == 0 {
		fmt.Fprintln(w, indent+Quote(raw, limit))
		return
	}
	left := limit / 10
	write := func(prefix, text string) {
		if left--; left >= 0 {
			fmt.Fprintln(w, indent+prefix+oneLine(text, limit))
		}
	}
	for _, detail := range details {
		label := oneLine(detail.Label, limit) + ":"
		if detail.Kind != contracts.DetailListing {
			write(label+" ", detail.Text)
			continue
		}
		write(label, "")
		for line := range strings.Lines(detail.Text) {
			write("| ", strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"))
		}
	}
	if left < 0 {
		fmt.Fprintf(w, "%s… (%d more lines)\n", indent, -left)
	}
}

// oneLine quotes only text that could break its line or hide a part of it.
func oneLine(text string, limit int) string {
	hides := !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r != '\t' && !strconv.IsPrint(r) })
	if text = human.Clip(text, limit); hides {
		return strconv.Quote(text)
	}
	return text
}
