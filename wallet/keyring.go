package wallet

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/source"
)

// Keyring keeps named keys, and what their wallets have learnt, under a home
// directory. Any number of goroutines and processes may share one.
type Keyring struct{ home string }

// KeyInfo is what a keyring tells of a key without its passphrase.
type KeyInfo struct {
	Name      string  `json:"name"`
	Address   Address `json:"address"`
	Encrypted bool    `json:"encrypted"`
}

// OpenKeyring returns the keyring in home. It creates nothing until a key is added.
func OpenKeyring(home string) (*Keyring, error) {
	if info, err := os.Stat(home); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("the home %s is not a directory", home)
	}
	absolute, err := filepath.Abs(home)
	if err != nil {
		return nil, err
	}
	return &Keyring{home: absolute}, nil
}

// Create adds a key with a new phrase. An empty passphrase leaves its file
// unencrypted. No key is ever overwritten.
func (r *Keyring) Create(name, passphrase string) (*Key, error) {
	return r.Recover(name, newPhrase(), passphrase)
}

// Recover adds the key that a phrase stands for.
func (r *Keyring) Recover(name, phrase, passphrase string) (*Key, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	key, err := KeyFromPhrase(phrase)
	if err != nil {
		return nil, err
	}
	err = privatefile.Create(r.keyPath(name), encodeJSON(newKeyFile(key, passphrase)))
	if errors.Is(err, os.ErrExist) {
		return nil, fmt.Errorf("%w: %q in %s; choose another name", ErrKeyExists, name, r.home)
	}
	if err != nil {
		return nil, err
	}
	return key, nil
}

// Key loads a key. The passphrase is ignored unless the key is encrypted.
func (r *Keyring) Key(name, passphrase string) (*Key, error) {
	file, err := r.read(name)
	if err != nil {
		return nil, err
	}
	key, err := file.key(passphrase)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.keyPath(name), err)
	}
	return key, nil
}

// Info describes one key.
func (r *Keyring) Info(name string) (KeyInfo, error) {
	file, err := r.read(name)
	return KeyInfo{Name: name, Address: file.Address, Encrypted: file.encrypted()}, err
}

// Address returns a key's address, which needs no passphrase.
func (r *Keyring) Address(name string) (Address, error) {
	info, err := r.Info(name)
	return info.Address, err
}

// List describes the keys in order of name. If some files cannot be read, it
// returns the others along with the error.
func (r *Keyring) List() ([]KeyInfo, error) {
	names, err := r.names()
	infos := make([]KeyInfo, 0, len(names))
	for _, name := range names {
		info, problem := r.Info(name)
		if problem != nil {
			err = errors.Join(err, problem)
			continue
		}
		infos = append(infos, info)
	}
	return infos, err
}

func (r *Keyring) keyPath(name string) string { return filepath.Join(r.home, "keys", name+".json") }

func (r *Keyring) names() ([]string, error) {
	return namesIn(filepath.Join(r.home, "keys"))
}

func (r *Keyring) read(name string) (keyFile, error) {
	if err := checkName(name); err != nil {
		return keyFile{}, err
	}
	data, err := os.ReadFile(r.keyPath(name))
	if errors.Is(err, os.ErrNotExist) {
		names, _ := r.names() // they only feed the suggestion
		return keyFile{}, fmt.Errorf("%w: %q in %s%s", ErrNoKey, name, r.home, source.Suggest(name, names))
	}
	if err != nil {
		return keyFile{}, err
	}
	file, err := decodeVersioned[keyFile](data)
	if err == nil && file.Address == (Address{}) {
		err = fmt.Errorf("%w: it holds no address", ErrDamaged)
	}
	if err != nil {
		return keyFile{}, fmt.Errorf("%s: %w", r.keyPath(name), err)
	}
	return file, nil
}

// namesIn lists the NAME.json files of a directory that may not exist yet.
func namesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".json"); ok && checkName(name) == nil {
			names = append(names, name)
		}
	}
	return names, err
}

// A name is too short to be taken for an address or an asset id, and is safe
// as a file name.
var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN._-]*$`)

func checkName(name string) error {
	if len(name) > MaxNameBytes || !namePattern.MatchString(name) {
		return fmt.Errorf("%w: %.80q; use up to %d bytes of letters, digits, '.', '_' and '-', starting with a letter or digit", ErrName, name, MaxNameBytes)
	}
	return nil
}

func encodeJSON[T any](file T) []byte {
	data, err := json.MarshalIndent(file, "", "  ")
	if err != nil {
		panic(err) // our file types hold nothing that JSON cannot
	}
	return append(data, '\n')
}
