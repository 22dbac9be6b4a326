package wallet

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
)

func TestReferencesSurviveAddressesAndNotes(t *testing.T) {
	key := NewKey()
	for _, reference := range []string{"1", "order 1042", ` <b>"é"</b> =1+1 `, strings.Repeat("x", MaxReferenceBytes)} {
		address := must(key.Address().WithReference(reference))
		text := address.String()
		if parsed := must(ParseAddress(strings.ToUpper(text))); parsed != address || parsed.Plain() != key.Address() || !strings.HasPrefix(text, "qnt1z") {
			t.Errorf("%q: %s reads as %s", reference, text, parsed)
		}
		if _, err := ParseAddress(text[:len(text)-1]); !errors.Is(err, ErrAddress) {
			t.Errorf("%q: a cut address gives %v", reference, err)
		}
		output := paid(address, Coin, 5)
		if found := key.Scan([]ledger.Output{output}); len(found) != 1 || found[0].Reference() != reference {
			t.Errorf("%q: found %+v", reference, found)
		}
		if len(output.Note) != 142 || output.Note[0] != 2 || len(reference) > 4 && bytes.Contains(output.Note, []byte(reference)) {
			t.Errorf("%q: the note is %x", reference, output.Note)
		}
	}
	if note := paid(key.Address(), Coin, 5).Note; len(note) != 77 || note[0] != 1 {
		t.Errorf("a plain address has the note %x", note)
	}
	for _, reference := range []string{"", "a\nb", "\x1b[2J", "\xff", strings.Repeat("x", MaxReferenceBytes+1)} {
		if _, err := key.Address().WithReference(reference); !errors.Is(err, ErrAddress) {
			t.Errorf("%q gives %v", reference, err)
		}
	}
}

func TestAChangedReferenceOpensNoOutput(t *testing.T) {
	key := NewKey()
	output := paid(must(key.Address().WithReference("order 1")), Coin, 5)
	for i := noteBytes; i < len(output.Note); i++ {
		output.Note[i] ^= 1
		if found := key.Scan([]ledger.Output{output}); len(found) != 0 {
			t.Errorf("byte %d changed, and the output has the reference %q", i, found[0].Reference())
		}
		output.Note[i] ^= 1
	}
}

func TestAMalformedMemoLosesNoMoney(t *testing.T) {
	key := NewKey()
	invoice := must(key.Address().invoice(Coin, 5, bytes.Repeat([]byte{0xff}, memoBytes)))
	found := key.Scan([]ledger.Output{ledgerOutput(invoice.Note, invoice.Lock, invoice.Amount.Value())})
	if len(found) != 1 || found[0].Reference() != "\uFFFD" {
		t.Errorf("found %+v", found)
	}
}
