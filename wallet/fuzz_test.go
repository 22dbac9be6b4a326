package wallet

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/ledger"
)

// Addresses, with or without a reference, and cursors have one spelling each.
func FuzzSpellings(f *testing.F) {
	f.Add(deriveKey(testPhrase).Address().String())
	f.Add("qnt1")
	f.Add("12-1-2-00c0ffee")
	f.Add(must(deriveKey(testPhrase).Address().WithReference("order 1")).String())
	f.Fuzz(func(t *testing.T, text string) {
		if address, err := ParseAddress(text); err == nil && !strings.EqualFold(address.String(), strings.TrimSpace(text)) {
			t.Errorf("%q is a second spelling of %s", text, address)
		}
		if cursor, err := ParseCursor(text); err == nil && cursor.String() != text {
			t.Errorf("%q is a second spelling of %s", text, cursor)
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

// Whatever an entry's file holds, before or after it is sealed, it never reads as
// an id that was not used, which would be paid again.
func FuzzJournal(f *testing.F) {
	v := &view{storage: newStorage(f.TempDir(), deriveKey(testPhrase), "test")}
	name, raw := v.storage.entryName("id"), []byte("tx")
	path := filepath.Join(v.storage.dir, entryFile(name))
	written := entry{
		ID: "id", Raw: raw, Attempts: []attempt{{Hash: client.HashOf(raw), Inputs: []ledger.ID{{1}}}}, Failure: &client.Error{Code: 2},
		Request: storedRequest{Payments: []Payment{{To: deriveKey(testPhrase).Address(), Asset: Coin, Amount: 1}}},
	}
	f.Add(must(json.Marshal(written)), true)
	f.Add(must(seal(v.storage, written)), false)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, data []byte, sealIt bool) {
		if sealIt {
			data = encodeJSON(sealedFile{fileVersion, encrypt(v.storage.key, data)})
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if e, err := v.readEntry(name); err == nil && (e.request().ID != "id" || e.current() == nil || !sealIt && !bytes.Equal(e.Raw, raw)) {
			t.Errorf("got %+v", e)
		}
	})
}
