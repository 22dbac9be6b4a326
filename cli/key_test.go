package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type keyJSON struct {
	Name, Address, Identity, Phrase string
	Encrypted                       bool
}

func TestKeyCommands(t *testing.T) {
	home, elsewhere := t.TempDir(), t.TempDir()
	made := quintetJSON[keyJSON](t, "--home", home, "key", "new", "savings")
	if len(strings.Fields(made.Phrase)) != 24 || !strings.HasPrefix(made.Address, "qnt1") {
		t.Fatalf("made %+v", made)
	}
	if shown := quintetJSON[keyJSON](t, "--home", home, "key", "show", made.Address); shown.Name != "savings" || shown.Phrase != "" {
		t.Errorf("shown %+v", shown)
	}
	if listed := quintetJSON[struct{ Keys []keyJSON }](t, "--home", home, "key", "list").Keys; len(listed) != 1 || listed[0].Address != made.Address {
		t.Errorf("listed %+v", listed)
	}
	quintetFails(t, "exists", "--home", home, "key", "new", "savings")
	quintetFails(t, `did you mean "savings"`, "--home", home, "key", "show", "saving")
	quintetFails(t, "invalid name", "--home", home, "key", "new", "../up")
	quintetFails(t, "shell's history", "--home", home, "key", "recover", "copy", made.Phrase)
	quintetFails(t, "0 words", "--home", home, "key", "recover", "copy")
	quintetFails(t, passphraseVariable, "--home", home, "key", "new", "locked", "--encrypt")

	file := filepath.Join(home, "phrase.txt")
	if err := os.WriteFile(file, []byte(made.Phrase+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv(passphraseVariable, "right")
	quintetJSON[keyJSON](t, "--home", elsewhere, "key", "recover", "savings", file, "--encrypt")
	made.Encrypted = true
	if shown := quintetJSON[keyJSON](t, "--home", elsewhere, "key", "show", "savings", "--phrase"); shown != made {
		t.Errorf("recovered %+v", shown)
	}
	t.Setenv(passphraseVariable, "wrong")
	quintetFails(t, "wrong passphrase", "--home", elsewhere, "key", "show", "savings", "--phrase")
	t.Setenv(passphraseVariable, "")
	quintetFails(t, "is encrypted; set", "--home", elsewhere, "key", "show", "savings", "--phrase")
}
