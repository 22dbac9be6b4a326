package cosign

import (
	"bytes"
	"encoding/hex"
	"os"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/zkvm"
)

// The files in testdata/v1 were written by draft version 1, and never change.
// They are one swap at each stage, its two keys, and the nonce of Bob, who
// committed first.
func oldFile(name string) []byte { return must(os.ReadFile("testdata/v1/" + name)) }

func oldParties(t *testing.T) (alice, bob party) {
	key := func(name string) zkvm.SecretKey {
		return zkvm.SecretKey(must(hex.DecodeString(strings.TrimSpace(string(oldFile(name))))))
	}
	dir := t.TempDir()
	wantError(t, os.CopyFS(dir, os.DirFS("testdata/v1/nonces")), nil)
	return party{key("alice.key"), NonceDir(t.TempDir())}, party{key("bob.key"), NonceDir(dir)}
}

func TestVersionOneDraftsFinish(t *testing.T) {
	for _, c := range []struct {
		file    string
		turns   string
		version uint64
	}{
		{"building.json", "a", 2},
		{"closed.json", "bab", 2},
		{"committing.json", "ab", 2},
		{"signing.json", "b", 1},
		{"complete.json", "", 1},
	} {
		t.Run(c.file, func(t *testing.T) {
			alice, bob := oldParties(t)
			d := must(Parse(oldFile(c.file)))
			if d.Stage() == Building {
				wantError(t, d.Prove(), nil)
			}
			for _, turn := range c.turns {
				d = map[rune]party{'a': alice, 'b': bob}[turn].sign(t, d)
			}
			must(d.Tx())
			if got := must(decode(d.Bytes())).Version; got != c.version {
				t.Errorf("it ends as version %d", got)
			}
			if c.version == 1 && !bytes.Equal(d.Bytes(), oldFile("complete.json")) {
				t.Error("it ends otherwise than it did in version 1")
			}
		})
	}
}

func TestAnOldNonceSignsInOneVersionOnly(t *testing.T) {
	alice, bob := oldParties(t)
	must(bob.sign(t, alice.sign(t, must(Parse(oldFile("committing.json"))))).Tx())
	wantError(t, must(Parse(oldFile("signing.json"))).Sign(bob.nonces, bob.key), ErrNonceUsed)
}

func TestRelabelling(t *testing.T) {
	relabel := func(data []byte, from, to string) (*Draft, error) {
		return Parse(bytes.Replace(data, []byte(`"version": `+from), []byte(`"version": `+to), 1))
	}
	_, err := relabel(halfSigned(t).Bytes(), "2", "1")
	wantError(t, err, ErrBadPartial)
	_, err = relabel(oldFile("signing.json"), "1", "2")
	wantError(t, err, ErrBadPartial)

	first := newParty(t)
	committed := first.sign(t, signedBy(t, first.key.Predicate(), zkvm.NewSecretKey().Predicate())).Bytes()
	if !bytes.Equal(must(relabel(committed, "2", "1")).Bytes(), committed) {
		t.Error("a draft without partial signatures kept the label")
	}
}

func TestMergingVersions(t *testing.T) {
	_, bob := oldParties(t)
	early, late := must(Parse(oldFile("committing.json"))), must(Parse(oldFile("signing.json")))
	for _, pair := range [][2]*Draft{{early, late}, {late, early}} {
		merged := must(Parse(pair[0].Bytes()))
		if wantError(t, merged.Merge(pair[1]), nil); !bytes.Equal(merged.Bytes(), oldFile("signing.json")) {
			t.Errorf("merged into %s", merged.Bytes())
		}
	}
	early.signers[0].Nonces = late.signers[0].Nonces
	wantError(t, bob.sign(t, early).Merge(late), ErrConflict)
}
