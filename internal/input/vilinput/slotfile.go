// Package vilinput reads VIL programs, arguments and the contents of slots, as
// people type and save them.
package vilinput

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/quintet-chain/quintet/internal/input/csvtable"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/vil"
)

// Options decides what a file leaves open. The zero value detects it all.
type Options struct {
	Columns   []string // the columns of a table to read, in this order; nil for all
	Labels    []string // the columns or lists that hold labels
	KeepOrder bool     // leave a table's rows unsorted
	Note      func(format string, args ...any)
	Warn      func(format string, args ...any) // of what is left out
	Dialect   func(vil.Dialect)                // is told the dialect that slots were saved from
}

func (o Options) notef(format string, args ...any) {
	if o.Note != nil {
		o.Note(format, args...)
	}
}

// Entry is one value of a file.
type Entry struct {
	Name  string // as a slot would be named; empty if the file gives none
	Value vil.Value
}

// Slot returns the id that the entry's name stands for.
func (e Entry) Slot() (vil.SlotID, error) {
	if e.Name == "" {
		return vil.SlotID{}, fmt.Errorf("the file does not name a slot for its %s", e.Value.Kind())
	}
	return vil.ParseSlotID(e.Name)
}

// Read returns a file's values in order. It takes the file for JSON if the
// caller knows it to be, or if it starts as JSON does, and otherwise for CSV.
func Read(data []byte, isJSON bool, csv csvtable.Options, o Options) ([]Entry, error) {
	text, err := source.Decode(data)
	if isJSON && err != nil {
		return nil, err
	}
	if isJSON || jsonStart.MatchString(text) {
		return fromJSON(text, o)
	}
	sheet, err := csvtable.Open(csvtable.Bytes(data), csv)
	if err != nil {
		return nil, err
	}
	entries, err := fromSheet(sheet, csv.NoHeader || csv.HeaderRow != 0, o)
	for _, note := range sheet.Notes() {
		o.notef("%s", note)
	}
	return entries, err
}

var jsonStart = regexp.MustCompile(`^\s*(\{|\[\s*[][{"0-9])`)

var unnameable = regexp.MustCompile(`[^\pL\pN._/:+-]+`)

// slotName turns the heading of a column, such as "Price (USD)", into the name
// of a slot, price_usd.
func slotName(heading string) string {
	return strings.Trim(unnameable.ReplaceAllString(strings.ToLower(heading), "_"), "_")
}
