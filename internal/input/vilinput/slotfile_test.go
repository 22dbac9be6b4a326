package vilinput

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/input/csvtable"
	"github.com/quintet-chain/quintet/vil"
)

func read(text string, o Options) ([]Entry, error) {
	return Read([]byte(text), false, csvtable.Options{}, o)
}

const market = "[{asset {BTC ETH}} {price [60000.5 3000]}]"

var readable = []struct {
	text    string
	options Options
	want    string
}{
	{text: "asset,price\nETH,3000\nBTC,60000.5\n", want: market},
	{text: "\ufeffPrices on Monday\n\nAsset;Price\r\nBTC;60.000,50 €\r\nETH;3.000,00 €\r\n", want: market},
	{text: ",asset,price,\n0,BTC,60000.5,\n1,ETH,3E+3,\n", want: market},
	{text: "name,asset,price\nBit coin,BTC,60000.5\nEther,ETH,3000\n", options: Options{Columns: []string{"Asset", "price"}}, want: market},
	{text: "asset,price\nETH,1\nBTC,2\n", options: Options{KeepOrder: true}, want: "[{asset {ETH BTC}} {price [1 2]}]"},
	{text: "Asset ID,Weight (%)\n\"1,001.00\",12.5%\n51,1%\n", want: "[{asset_id {51 1001}} {weight [0.01 0.125]}]"},
	{text: "w,k\n1,9\n2,8\n", options: Options{Labels: []string{"k"}}, want: "[{w [2 1]} {k {8 9}}]"},
	{text: "asset,price\nETH,1\nBTC,2\n", options: Options{Columns: []string{"price"}}, want: "[{price [2 1]}]"},
	{text: `[{"id": 2, "p": 5, "note": "x"}, {"id": 1, "p": 6}]`, options: Options{Columns: []string{"p"}}, want: "[{p [6 5]}]"},
	{text: "ticker\nETH\nBTC\n", want: "[{ticker {ETH BTC}}]"},
	{text: `[{"asset": "ETH", "price": 3e3}, {"price": "60000.5", "asset": "BTC"}]`, want: market},
	{text: "{\"asset\": \"BTC\", \"price\": 60000.5}\n{\"asset\": \"ETH\", \"price\": 3000}\n", want: market},
	{text: `{"asset": ["BTC", "ETH"], "price": [60000.5, 3000]}`, want: market},
	{text: `{"gas_used": 1, "slots": {"asset": {"labels": ["BTC", "ETH"]}, "price": {"vector": [60000.5, 3000]}}}`, want: market},
	{text: `{"ETH": 2, "BTC": 0.123456789012345678}`, want: "[{labels {BTC ETH}} {amounts [0.123456789012345678 2]}]"},
	{text: `{"slots": {"vector": [1]}}`, want: "[{slots [1]}]"},
	{text: `{"labels": [1]}`, want: "[{ {1}}]"},
	{text: `[1, 2]`, want: "[{ [1 2]}]"},
	{text: `{}`, want: "[]"},
}

func TestForms(t *testing.T) {
	for _, c := range readable {
		if entries, err := read(c.text, c.options); err != nil || fmt.Sprint(entries) != c.want {
			t.Errorf("%q: got %v, %v; want %s", c.text, entries, err, c.want)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"asset,price\nBTC,1\nETH,\n":                  `row 3, column "price": the cell is empty`,
		"price\n1\nn/a\n2\n":                          `row 3, column "price"`,
		"asset,price\nBTC,-1\n":                       "negative",
		"asset,price\nBTC,0.1234567890123456789\n":    "more than 18 decimals",
		"asset,price\nBTC,1\nETH,2\nBTC,3\n":          `row 4, column "asset": BTC is also the label of row 2`,
		"asset,price\nBTC,$1\nETH,€2\n":               "mixes $ and €",
		"id,price\n1.23E+15,1\n":                      "whole number",
		"asset,price\nBTC,n/a\nETH,2\n":               "--columns",
		"asset,price\nBTC,1.2M\nETH,3M\n":             `row 2, column "price"`,
		"note\nsold out\n":                            `row 2, column "note"`,
		"BTC,100\nETH,200\n":                          "--no-header",
		"BTC\nETH\nSOL\n":                             "--no-header",
		"asset,price\n":                               "no rows",
		"{\n\"1\": [1,]}":                             "line 2, column 9",
		`{"1": [1`:                                    "ends before",
		`{"1": [1], "1": [2]}`:                        "appears twice",
		`{"1": [1, null]}`:                            `"1": item 2`,
		`{"1": {"vectr": [1]}}`:                       `"1": invalid value`,
		`[{"id": 1}, {"id": 2, "price": 1}]`:          `record 1 has no "price"`,
		`[{"id": 1}, 2]`:                              "record 2",
		`[{"id": 1, "p": 1}, {"id": 2, "p": [true]}]`: `record 2, column "p"`,
	} {
		if entries, err := read(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want %q", text, entries, err, want)
		}
	}
}

// A value that is read from a file or an argument reads back from its JSON.
func FuzzRead(f *testing.F) {
	for _, c := range readable {
		f.Add(c.text)
	}
	f.Add(`labels:["BTC", 7]`)
	f.Add("0x20")
	f.Fuzz(func(t *testing.T, text string) {
		entries, err := read(text, Options{})
		if err != nil {
			entries = nil
		}
		if value, err := ParseArg(text, vil.KindScalar); err == nil {
			entries = append(entries, Entry{Value: value})
		}
		for _, entry := range entries {
			written, err := json.Marshal(entry.Value)
			if again, unread := ParseArg(string(written), vil.KindScalar); err != nil || unread != nil || !again.Equal(entry.Value) {
				t.Errorf("%v came back from %s as %v: %v, %v", entry, written, again, err, unread)
			}
		}
	})
}

func TestColumnsOfTextAreLeftOutAndNamed(t *testing.T) {
	for text, left := range map[string]string{
		"asset,issuer,price\nBTC,(no one),60000.5\nETH,,3000\n":                                              `"issuer"`,
		"name,asset,day,price\nBitcoin,BTC,31 Jan 2030,60000.5\nEther,ETH,2030-01-31,3000\n":                 `"name", "day"`,
		`[{"asset": "BTC", "price": 60000.5, "live": true}, {"asset": "ETH", "price": 3000, "live": false}]`: `"live"`,
	} {
		var warning string
		entries, err := read(text, Options{Warn: func(format string, args ...any) { warning = fmt.Sprintf(format, args...) }})
		if err != nil || fmt.Sprint(entries) != market || !strings.Contains(warning, ": "+left+";") {
			t.Errorf("%q: got %v, %v, %q", text, entries, err, warning)
		}
	}
	if _, err := read("asset,issuer\nBTC,No one\n", Options{Columns: []string{"issuer"}, Labels: []string{"asset"}}); err == nil {
		t.Error("a chosen column was left out")
	}
}
