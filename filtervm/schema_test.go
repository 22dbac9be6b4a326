package filtervm

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"testing"
	"time"
)

func TestSchemaValidate(t *testing.T) {
	if err := people.Validate(); err != nil {
		t.Fatal(err)
	}
	for name, schema := range map[string]Schema{
		"no columns":             {},
		"too many columns":       wideSchema(MaxColumns+1, 1),
		"no name":                {{Width: 1}},
		"same name":              {{Name: "a", Width: 1}, {Name: "a", Width: 1}},
		"no bits":                {{Name: "a"}},
		"too wide":               {{Name: "a", Width: 65}},
		"unknown kind":           {{Name: "a", Width: 1, Kind: Timestamp + 1}},
		"too many decimals":      {{Name: "a", Width: 1, Kind: Decimal, Decimals: 20}},
		"decimals on a date":     {{Name: "a", Width: 1, Kind: Date, Decimals: 1}},
		"categories on a number": {{Name: "a", Width: 1, Categories: []string{"x"}}},
		"too many categories":    {{Name: "a", Width: 1, Kind: Category, Categories: []string{"x", "y", "z"}}},
		"same category":          {{Name: "a", Width: 1, Kind: Category, Categories: []string{"x", "x"}}},
	} {
		if err := schema.Validate(); !errors.Is(err, ErrInvalidSchema) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSchemaJSON(t *testing.T) {
	var schema Schema
	if err := json.Unmarshal(must(json.Marshal(people)), &schema); err != nil || !reflect.DeepEqual(schema, people) {
		t.Errorf("got %v, %v", schema, err)
	}
	if err := json.Unmarshal([]byte(`[{"kind": "float"}]`), &schema); !errors.Is(err, ErrInvalidSchema) {
		t.Errorf("unknown kind: %v", err)
	}
}

func TestIndexNeverGuessesBetweenTwoColumns(t *testing.T) {
	schema := Schema{{Name: "a b"}, {Name: "a_b"}}
	if i, err := schema.Index("a_b"); i != 1 || err != nil {
		t.Errorf("exact name: %d, %v", i, err)
	}
	if _, err := schema.Index("A-B"); !errors.Is(err, ErrUnknownColumn) {
		t.Errorf("ambiguous name: %v", err)
	}
}

func TestValuesRoundTrip(t *testing.T) {
	for _, c := range []struct {
		column Column
		text   string
		cell   uint64
	}{
		{people[0], "18446744073709551615", math.MaxUint64},
		{people[1], "Male", 1},
		{people[2], "0", 0},
		{people[2], "0.05", 5},
		{people[2], "10.5", 1050},
		{people[2], "100", 10000},
		{Column{Kind: Decimal, Decimals: MaxDecimals}, "1.8446744073709551615", math.MaxUint64},
		{people[3], "0001-01-01", 0},
		{people[3], "1969-12-31", unixEpochCell - 1},
		{people[3], "9999-12-31", lastDateCell},
		{people[4], "false", 0},
	} {
		if cell, err := c.column.Parse(c.text); err != nil || cell != c.cell || c.column.Format(cell) != c.text {
			t.Errorf("%s: got %d (%s), %v", c.text, cell, c.column.Format(cell), err)
		}
	}
	for _, text := range []string{"", ".", "-", "1.2.3", "1e3", "0.001", "184467440737095516.16", "0x10"} {
		if cell, err := people[2].Parse(text); !errors.Is(err, ErrInvalidValue) {
			t.Errorf("%q: got %d, %v", text, cell, err)
		}
	}
	if late := time.Date(1970, 1, 1, 23, 0, 0, 0, time.FixedZone("", -5*3600)); DateCell(late) != unixEpochCell {
		t.Error("a time zone moved the day")
	}
}
