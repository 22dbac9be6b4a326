package wallet

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"testing"

	"github.com/quintet-chain/quintet/ledger"
)

// The files in testdata/v1 were written by format version 1, and never change.
func TestVersionOneStillOpens(t *testing.T) {
	ring := must(OpenKeyring("testdata/v1"))
	key := must(ring.Key("plain", "")) // fails if the phrase gives another address
	if locked := must(ring.Key("locked", "passphrase")); locked.Phrase() != testPhrase || key.Phrase() != testPhrase {
		t.Error("a phrase changed")
	}
	const derived = "c086c0268a5c5f0e27a0a570468de3e83ebaff7701e778182ee820bcbc2bc6ef 08df339a82e019b49dfaa2511dedf14149105779e28ff304714a80b70acade09"
	if got := fmt.Sprintf("%x %x", key.Derive("a"), [32]byte(key.ScriptKey("a"))); got != derived {
		t.Errorf("derived %s", got)
	}
	gold := must(ring.Asset("gold"))
	var output ledger.Output
	if err := json.Unmarshal(must(os.ReadFile("testdata/v1/output.json")), &output); err != nil {
		t.Fatal(err)
	}
	found := key.Scan([]ledger.Output{output})
	if len(found) != 1 || found[0].Amount != 250 || found[0].Asset != gold || gold != key.Asset("gold") {
		t.Fatalf("found %+v", found)
	}
	found[0].seq = 0 // not stored then; as the state names no block, the next scan starts over
	stored := newStorage("testdata/v1/wallets", key, "chain")
	if got := must(stored.load("chain")); !reflect.DeepEqual(got, state{chainID: "chain", height: 9, cursor: 3, outputs: found}) {
		t.Errorf("loaded %+v", got)
	}
	if got := must(newHolds(stored).promises(output.ID)); len(got) != 1 || got[0].Payment != (Payment{key.Address(), Coin, 7}) {
		t.Errorf("promises %+v", got)
	}
}
