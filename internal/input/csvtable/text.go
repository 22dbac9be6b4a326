package csvtable

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

const encodingHint = "name the file's code page with --encoding (such as windows-1251, shift_jis or gbk), or save it as UTF-8"

// windowsNames are the code page numbers that the WHATWG index lacks.
var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}

func namedEncoding(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	if alias, ok := windowsNames[name]; ok {
		name = alias
	}
	switch name {
	case "":
		return encoding.Nop, nil
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("--encoding %q is not known; try windows-1252, windows-1251, shift_jis, gbk, euc-kr, big5 or macintosh", name)
	}
	return found, nil
}

// decodeStream converts a file to UTF-8. What the file marks outranks declared.
func decodeStream(file io.Reader, declared encoding.Encoding) (io.Reader, error) {
	in := bufio.NewReader(file)
	head, err := in.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an xls workbook, or one with a password; save the sheet as CSV or xlsx")
	case bytes.HasPrefix(head, []byte(zipMagic)), bytes.HasPrefix(head, []byte(gzipMagic)):
		return nil, errors.New("this file is compressed twice; unpack it with gunzip")
	case bytes.Equal(head, []byte("\xff\xfe\x00\x00")), bytes.Equal(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(in), nil
	case len(head) >= 2 && head[0] != 0 && head[1] == 0:
		declared = utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case len(head) >= 2 && head[0] == 0 && head[1] != 0:
		declared = utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return transform.NewReader(in, utf16.BOMOverride(declared.NewDecoder())), nil
}

// cleanCell trims a cell and brings it to one Unicode form. Bytes that are not
// UTF-8 are read as Windows-1252 where that gives Western text, which guessed
// reports; otherwise they become U+FFFD, which no used cell may hold.
func cleanCell(cell string) (text string, guessed bool) {
	if !utf8.ValidString(cell) {
		if western, err := charmap.Windows1252.NewDecoder().String(cell); err == nil && looksWestern(western) {
			cell, guessed = western, true
		} else {
			cell = strings.ToValidUTF8(cell, string(utf8.RuneError))
		}
	}
	return norm.NFC.String(strings.TrimFunc(cell, isPadding)), guessed
}

func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == 0 || r == '\x1a' || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
}

// looksWestern rejects the long runs of accents and stray symbols that other
// code pages turn into.
func looksWestern(text string) bool {
	run := 0
	for _, r := range text {
		if run++; r < utf8.RuneSelf {
			run = 0
		} else if run > 2 || !unicode.IsLetter(r) && !strings.ContainsRune("\u00a0€£¥°²³§©®™«»¿¡–—‘’“”„…•±×", r) {
			return false
		}
	}
	return true
}
