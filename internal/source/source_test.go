package source

import (
	"errors"
	"strings"
	"testing"
)

func TestErrorPointsAtTheCharacter(t *testing.T) {
	kind := errors.New("kind")
	text := "first\né\tx y\r\nlast"
	err := Errorf(kind, text, strings.Index(text, "y"), "no %s", "y")
	if want := "line 2, column 5: no y\n  é x y\n      ^"; err.Error() != want || !errors.Is(err, kind) {
		t.Errorf("got %q, want %q", err, want)
	}
	long := Errorf(kind, strings.Repeat("a", 10_000), 5000, "here")
	if long.Column != 5001 || len(long.Error()) > 300 {
		t.Errorf("a long line gives column %d in %d bytes", long.Column, len(long.Error()))
	}
}

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"plain":          "a\né",
		"mark and CRLF":  "\xef\xbb\xbfa\r\né",
		"CR":             "a\ré",
		"UTF-16LE":       "\xff\xfea\x00\n\x00\xe9\x00",
		"UTF-16BE":       "\xfe\xff\x00a\x00\n\x00\xe9",
		"UTF-16, no BOM": "a\x00\n\x00\xe9\x00",
	} {
		if got, err := Decode([]byte(data)); got != "a\né" || err != nil {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
	if _, err := Decode([]byte("ab\n\xe9")); err == nil || !strings.Contains(err.Error(), "line 2, column 1: byte 0xe9") {
		t.Errorf("a legacy code page: %v", err)
	}
}

func TestSuggest(t *testing.T) {
	for word, want := range map[string]string{"valt": `; did you mean "vault"?`, "POLICY": `; did you mean "policy"?`, "zebra": ""} {
		if got := Suggest(word, []string{"policy", "vault"}); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
