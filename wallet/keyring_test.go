package wallet

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

func TestKeyringKeepsKeysPrivate(t *testing.T) {
	home := filepath.Join(t.TempDir(), "home")
	ring := must(OpenKeyring(home))
	plain, locked := must(ring.Create("plain", "")), must(ring.Create("Zoë", "caf\u00e9"))

	if got := must(ring.Key("plain", "ignored")); got.Address() != plain.Address() {
		t.Error("the plain key changed")
	}
	if got := must(ring.Key("Zoë", "cafe\u0301")); got.Phrase() != locked.Phrase() {
		t.Error("the encrypted key changed")
	}
	for passphrase, want := range map[string]error{"": ErrLocked, "cafe": ErrPassphrase} {
		if _, err := ring.Key("Zoë", passphrase); !errors.Is(err, want) {
			t.Errorf("passphrase %q: %v", passphrase, err)
		}
	}
	if bytes.Contains(must(os.ReadFile(ring.keyPath("Zoë"))), []byte(locked.Phrase()[:12])) {
		t.Error("the encrypted file shows the phrase")
	}
	if got := must(ring.List()); len(got) != 2 || got[0] != (KeyInfo{"Zoë", locked.Address(), true}) || got[1].Encrypted {
		t.Errorf("listed %v", got)
	}
	_ = filepath.WalkDir(home, func(path string, entry fs.DirEntry, _ error) error {
		if mode := must(entry.Info()).Mode(); mode&0o077 != 0 && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v", path, mode)
		}
		return nil
	})
}

func TestRacingCreatesKeepOneKey(t *testing.T) {
	ring := must(OpenKeyring(t.TempDir()))
	created := make(chan *Key, 8)
	var racers sync.WaitGroup
	for range cap(created) {
		racers.Go(func() {
			if key, err := ring.Create("one", ""); err == nil {
				created <- key
			} else if !errors.Is(err, ErrKeyExists) {
				t.Error(err)
			}
		})
	}
	racers.Wait()
	if len(created) != 1 || (<-created).Address() != must(ring.Address("one")) {
		t.Error("a key was reported as created and then lost")
	}
}

func TestBadNames(t *testing.T) {
	ring := must(OpenKeyring(t.TempDir()))
	for _, name := range []string{"", ".", "..", "../up", "a/b", `a\b`, "-flag", "a b", "a:b", "a\n", strings.Repeat("a", MaxNameBytes+1)} {
		if _, err := ring.Create(name, ""); !errors.Is(err, ErrName) {
			t.Errorf("key %q: %v", name, err)
		}
		if err := ring.NameAsset(name, Asset{1}); !errors.Is(err, ErrName) {
			t.Errorf("asset %q: %v", name, err)
		}
	}
}

func TestBadKeyFiles(t *testing.T) {
	ring := must(OpenKeyring(t.TempDir()))
	key := must(ring.Create("good", ""))
	good := string(must(os.ReadFile(ring.keyPath("good"))))
	for content, want := range map[string]error{
		"":                               ErrDamaged,
		"{}":                             ErrDamaged,
		`{"version": 1}`:                 ErrDamaged,
		good[:len(good)/2]:               ErrDamaged,
		`{"version": 2, "address": [1]}`: ErrVersion,
		strings.Replace(good, key.Phrase(), testPhrase, 1): ErrDamaged,
	} {
		if err := os.WriteFile(ring.keyPath("bad"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ring.Key("bad", ""); !errors.Is(err, want) || !strings.Contains(err.Error(), "bad.json") {
			t.Errorf("%.30q: %v", content, err)
		}
		if listed, _ := ring.List(); listed[len(listed)-1].Name != "good" {
			t.Errorf("%.30q hid the other key", content)
		}
	}
	if _, err := ring.Key("goood", ""); !errors.Is(err, ErrNoKey) || !strings.Contains(err.Error(), `did you mean "good"`) {
		t.Error(err)
	}
}

func TestAssetNames(t *testing.T) {
	ring, key := must(OpenKeyring(t.TempDir())), NewKey()
	gold := key.Asset("gold")
	if err := errors.Join(ring.NameAsset("gold", gold), ring.NameAsset("gold", gold)); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]Asset{"gold": gold, gold.String(): gold, strings.ToUpper(gold.String()): gold, "coin": Coin} {
		if got, err := ring.Asset(text); got != want || err != nil {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"silver", "", strings.Repeat("f", 64)} {
		if _, err := ring.Asset(text); !errors.Is(err, ErrAsset) {
			t.Errorf("%q: %v", text, err)
		}
	}
	for _, err := range []error{ring.NameAsset("gold", NewKey().Asset("gold")), ring.NameAsset("coin", gold), ring.NameAsset("cash", Coin)} {
		if !errors.Is(err, ErrName) {
			t.Errorf("a name moved: %v", err)
		}
	}
}
