package explorer

import (
	"fmt"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/vil"
)

// The formats that pages use throughout.
var (
	number  = human.Number
	size    = human.Size
	short   = human.Short
	mention = human.List
)

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return number(n) + " " + noun + "s"
}

func percent(part, whole uint64) string {
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(max(whole, 1)))
}

func hexText(data []byte) string { return fmt.Sprintf("%X", data) }

func clip(text string) string { return human.Clip(text, human.TextRunes) }

func ago(t time.Time) string {
	switch age := time.Since(t); {
	case age < time.Minute:
		return fmt.Sprintf("%d s ago", max(age/time.Second, 0))
	case age < time.Hour:
		return fmt.Sprintf("%d min ago", age/time.Minute)
	case age < 48*time.Hour:
		return fmt.Sprintf("%d h ago", age/time.Hour)
	default:
		return fmt.Sprintf("%d days ago", age/(24*time.Hour))
	}
}

func clock(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }

func unixClock(seconds uint64) string {
	const year10000 = 253_402_300_800
	if seconds >= year10000 {
		return "the end of time"
	}
	return clock(time.Unix(int64(seconds), 0))
}

// valueItems formats only part of a list, which may be long.
func valueItems(value vil.Value, from, to int) []string {
	if from >= to {
		return nil
	}
	width := len(value.Bytes()) / value.Len()
	part, _ := vil.DecodeValue(value.Kind(), value.Bytes()[from*width:to*width]) // whole items of a sound value
	return part.Strings()
}

func valueText(value vil.Value) string {
	switch value.Kind() {
	case vil.KindCode:
		return size(int64(value.Len())) + " of code"
	case vil.KindVector, vil.KindLabels:
		return "[" + mention(valueItems(value, 0, min(value.Len(), human.ListItems)), value.Len()) + "]"
	}
	return value.String()
}

// listing is the start of a program's text.
type listing struct {
	Lines   []string
	Omitted int
	Fault   error // why the code could not be read to its end
}

func newListing(text string, fault error) *listing {
	l := &listing{Fault: fault}
	for line := range strings.Lines(text) {
		if len(l.Lines) == listingLines {
			l.Omitted++
			continue
		}
		l.Lines = append(l.Lines, human.Clip(strings.TrimRight(line, "\r\n"), human.LineRunes))
	}
	return l
}

func vilListing(encoded []byte) *listing {
	program, err := vil.DecodeProgram(encoded, nil)
	if err != nil {
		return &listing{Fault: err}
	}
	return newListing(vil.Disassemble(program.Code))
}
