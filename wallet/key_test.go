package wallet

import (
	"bytes"
	"crypto/ecdh"
	"crypto/hpke"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/btcutil/bech32"
	"github.com/cosmos/go-bip39"
	"pgregory.net/rapid"
)

// testPhrase is the first of BIP-39's own test vectors.
const testPhrase = "abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon about"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestPhraseAsPeopleWriteIt(t *testing.T) {
	var numbered strings.Builder
	for i, word := range strings.Fields(testPhrase) {
		fmt.Fprintf(&numbered, "%d. %s\r\n", i+1, word)
	}
	for _, text := range []string{
		"  " + testPhrase + "\n", strings.ToUpper(testPhrase), numbered.String(), `"` + testPhrase + `"`,
		strings.ReplaceAll(testPhrase, " ", ", "), strings.ReplaceAll(testPhrase, " ", "\u00a0"), "\ufeff" + testPhrase,
	} {
		if got, err := cleanPhrase(text); got != testPhrase {
			t.Errorf("%q gave %q, %v", text, got, err)
		}
	}
}

func TestBadPhrases(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "0 words",
		testPhrase + " about": "13 words",
		strings.Replace(testPhrase, "about", "abuot", 1): "word 12",
		strings.Replace(testPhrase, "about", "above", 1): "checksum",
		strings.Repeat("zoo ", 2000):                     "longer than",
	} {
		if _, err := KeyFromPhrase(text); !errors.Is(err, ErrPhrase) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v; want %q", text, err, want)
		}
	}
}

func TestPhraseChecksumAgreesWithTheEncoder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := 4 * rapid.IntRange(4, 8).Draw(t, "words/3")
		phrase := must(bip39.NewMnemonic(rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "entropy")))
		if _, err := cleanPhrase(phrase); err != nil {
			t.Fatal(err)
		}
		// The last word's lowest bit is always a bit of the checksum.
		words := strings.Fields(phrase)
		words[len(words)-1] = bip39.WordList[bip39.ReverseWordMap[words[len(words)-1]]^1]
		if _, err := cleanPhrase(strings.Join(words, " ")); err == nil {
			t.Fatal("a wrong checksum passed")
		}
	})
}

func TestAddressCatchesAnyChangedCharacter(t *testing.T) {
	address := NewKey().Address()
	text := address.String()
	for _, form := range []string{text, strings.ToUpper(text), " " + text + "\n"} {
		if got, err := ParseAddress(form); got != address || len(text) != 114 {
			t.Fatalf("%q gave %v, %v", form, got, err)
		}
	}
	for i := range text {
		for _, r := range "qpzry9x8gf2tvdw0s3jn54khce6mua7l1" {
			if _, err := ParseAddress(text[:i] + string(r) + text[i+1:]); rune(text[i]) != r && !errors.Is(err, ErrAddress) {
				t.Fatalf("%c at %d: %v", r, i, err)
			}
		}
	}
}

func TestBadAddresses(t *testing.T) {
	good := NewKey().Address()
	_, groups, _, _ := bech32.DecodeNoLimitWithVersion(good.String())
	for name, c := range map[string]struct {
		text string
		want error
	}{
		"empty":          {"", ErrAddress},
		"cut short":      {good.String()[:90], ErrAddress},
		"bech32":         {must(bech32.Encode("qnt", groups)), ErrAddress},
		"other prefix":   {must(bech32.EncodeM("bc", groups)), ErrAddress},
		"one key":        {must(bech32.EncodeM("qnt", groups[:53])), ErrAddress},
		"newer version":  {must(bech32.EncodeM("qnt", append([]byte{3}, groups[1:]...))), ErrVersion},
		"identity view":  {Address{spend: good.spend}.String(), ErrAddress},
		"identity spend": {Address{view: good.view}.String(), ErrAddress},
		"not a point":    {Address{view: good.view, spend: [32]byte{1}}.String(), ErrAddress},
	} {
		if _, err := ParseAddress(c.text); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSealToAnAddress(t *testing.T) {
	info, message, stranger := []byte("job 7"), []byte("42"), NewKey()
	for range 12 { // enough keys for every branch of the view key's search
		key := NewKey()
		address := must(ParseAddress(key.Address().String()))
		public := address.SealingKey()
		byLibrary := must(hpke.Seal(must(hpke.DHKEM(ecdh.X25519()).NewPublicKey(public[:])), hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), info, message))
		for _, sealed := range [][]byte{must(address.Seal(info, message)), byLibrary} {
			if got, err := key.Open(info, sealed); !bytes.Equal(got, message) {
				t.Fatalf("opened %q, %v", got, err)
			}
			_, otherKey := stranger.Open(info, sealed)
			_, otherInfo := key.Open([]byte("job 8"), sealed)
			_, cutShort := key.Open(info, sealed[:10])
			for _, err := range []error{otherKey, otherInfo, cutShort} {
				if !errors.Is(err, ErrNotSealedToKey) {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestDerivedSecretsAreApart(t *testing.T) {
	key, seen := NewKey(), map[[32]byte]bool{}
	for _, label := range []string{"", "a", "b"} {
		seen[key.Derive(label)], seen[key.ScriptKey(label)], seen[key.issuer(label)] = true, true, true
	}
	seen[key.spend.Bytes()], seen[key.view.Bytes()] = true, true
	if len(seen) != 11 {
		t.Errorf("%d distinct secrets of 11", len(seen))
	}
}

func TestPrintingAKeyShowsNoSecret(t *testing.T) {
	key := NewKey()
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%x"} {
		if got := fmt.Sprintf(verb, key); got != key.Address().String() {
			t.Errorf("%s printed %s", verb, got)
		}
	}
}
