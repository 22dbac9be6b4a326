package human

import (
	"math"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Number(0), "0"},
		{Number(999), "999"},
		{Number(int64(-100_000)), "-100,000"},
		{Number(uint64(math.MaxUint64)), "18,446,744,073,709,551,615"},
		{Size(1500), "1.5 kB"},
		{Short("0123456789abcdef"), "012345…cdef"},
		{Clip("äöü", 2), "äö… (cut from 6 B)"},
		{Bytes([]byte("a\tb")), "a\tb"},
		{Bytes([]byte{1, 255}), "0x01ff"},
		{List(strings.Split("abcdefghi", ""), 1008), "a, b, c, d, e, f, g, h and 1,000 more"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
