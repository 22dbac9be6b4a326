package wire

import (
	"bytes"
	"errors"
	"testing"
)

func recode(data []byte) ([]byte, error) {
	r := NewReader(data)
	var w Writer
	w.Bool(r.Bool())
	w.Uint(r.Uint())
	w.Text(r.Text())
	w.Uint64(r.Uint64())
	return w, r.Done()
}

const eight = "\x00\x00\x00\x00\x00\x00\x01\x02"

func TestReaderRefuses(t *testing.T) {
	for name, data := range map[string]string{
		"empty":         "",
		"bad boolean":   "\x02\x05\x01a" + eight,
		"padded number": "\x01\x85\x00\x01a" + eight,
		"huge number":   "\x01\xff\xff\xff\xff\xff\xff\xff\xff\xff\x7f\x01a" + eight,
		"long string":   "\x01\x05\x7fa" + eight,
		"cut short":     "\x01\x05\x01a" + eight[1:],
		"leftover":      "\x01\x05\x01a" + eight + "x",
	} {
		if _, err := recode([]byte(data)); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzOneEncoding(f *testing.F) {
	f.Add([]byte("\x01\x85\x01\x01a" + eight))
	f.Fuzz(func(t *testing.T, data []byte) {
		if again, err := recode(data); err == nil && !bytes.Equal(again, data) {
			t.Errorf("%x and %x decode alike", data, again)
		}
	})
}
