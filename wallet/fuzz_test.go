package wallet

import (
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
)

func FuzzParseAddress(f *testing.F) {
	f.Add(deriveKey(testPhrase).Address().String())
	f.Add("qnt1")
	f.Add(must(deriveKey(testPhrase).Address().WithReference("order 1")).String())
	f.Fuzz(func(t *testing.T, text string) {
		if address, err := ParseAddress(text); err == nil && !strings.EqualFold(address.String(), strings.TrimSpace(text)) {
			t.Errorf("%q is a second spelling of %s", text, address)
		}
	})
}

func FuzzPhrase(f *testing.F) {
	f.Add(testPhrase)
	f.Add("1. Zoo, 2. wrong")
	f.Fuzz(func(t *testing.T, text string) {
		if phrase, err := cleanPhrase(text); err == nil && must(cleanPhrase(phrase)) != phrase {
			t.Errorf("cleaning %q twice changes it", text)
		}
	})
}

func FuzzKeyFile(f *testing.F) {
	f.Add(encodeJSON(newKeyFile(deriveKey(testPhrase), "")))
	f.Add([]byte(`{"version":1,"sealed_phrase":"AA=="}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := decodeVersioned[keyFile](data); err == nil {
			if key, err := file.key(""); err == nil && key.Address() != file.Address {
				t.Error("the key is not the address's")
			}
		}
	})
}

func FuzzScan(f *testing.F) {
	key := deriveKey(testPhrase)
	output := paid(key.Address(), Coin, 250)
	f.Add(output.Data, output.Note)
	output = paid(must(key.Address().WithReference("order 1")), Coin, 250)
	f.Add(output.Data, output.Note)
	f.Fuzz(func(t *testing.T, data, note []byte) {
		for _, found := range key.Scan([]ledger.Output{{Data: data, Note: note}}) {
			if found.Asset != Coin || found.Amount != 250 {
				t.Errorf("a changed note passed as %+v", found)
			}
		}
	})
}

func FuzzParseCursor(f *testing.F) {
	f.Add("12-1-2-00c0ffee")
	f.Add("0-0-0-00000000")
	f.Fuzz(func(t *testing.T, text string) {
		if cursor, err := ParseCursor(text); err == nil && cursor.String() != text {
			t.Errorf("%q is a second spelling of %s", text, cursor)
		}
	})
}
