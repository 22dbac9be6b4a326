package source

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var errNotText = errors.New("not UTF-8 or UTF-16 text")

// Decode returns the text of a program or JSON file as editors save it: UTF-8
// or UTF-16, with or without a byte-order mark, with any line endings.
func Decode(data []byte) (string, error) {
	var decoder transform.Transformer = transform.Nop
	if len(data) >= 2 && data[0] != 0 && data[1] == 0 {
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(data) >= 2 && data[0] == 0 && data[1] != 0 {
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(decoder), data)
	if err != nil {
		return "", errNotText
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(bytes.TrimSuffix(decoded, []byte{0x1a})))
	for offset, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[offset:], string(utf8.RuneError)) {
			return "", Errorf(errNotText, text, offset, "byte 0x%02x is not UTF-8; save the file as UTF-8", text[offset])
		}
	}
	return text, nil
}
